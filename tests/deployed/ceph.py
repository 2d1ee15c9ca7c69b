"""Ceph's S3 gateway on loopback: one monitor, and one store that keeps its objects in memory."""

import socket
import uuid
from contextlib import ExitStack, contextmanager

from tests.deployed.commands import call, server
from tests.processes import wait_until
from tests.s3 import free_port

_SETTINGS = """
[global]
fsid = {cluster}
mon host = {monitor}
public addr = 127.0.0.1
auth cluster required = none
auth service required = none
auth client required = none
# The gateway asks for encryption by default, which takes authentication.
ms mon client mode = crc
run dir = {folder}
crash dir = {folder}/crash
admin socket = {folder}/$name.asok
log file = {folder}/$name.log
mon cluster log file = {folder}/cluster.log
keyring = {folder}/keyring
mon data = {folder}/mon
mon data avail crit = 1
osd data = {folder}/osd
osd objectstore = memstore
osd crush chooseleaf type = 0
osd pool default size = 1
osd pool default pg num = 4
osd pool default pgp num = 4
osd pool default pg autoscale mode = off
rgw data = {folder}/rgw
rgw frontends = beast endpoint=127.0.0.1:{port}
"""


@contextmanager
def ceph_gateway(folder, port, users):
    """Each of `users` has its name as its access key and as its secret."""
    cluster, monitor = uuid.uuid4(), f"[v2:127.0.0.1:{free_port()}]"
    text = _SETTINGS.format(folder=folder, port=port, cluster=cluster, monitor=monitor)
    (settings := folder / "ceph.conf").write_text(text)
    for name in ("mon", "osd", "rgw"):
        (folder / name).mkdir()
    (folder / "keyring").touch()

    def tool(program, *arguments):
        return call(program, "--conf", settings, *arguments, timeout=120)

    def daemon(program, *arguments):
        return server(folder / f"{program}.out", program, "--conf", settings, "-f", *arguments)

    with ExitStack() as stack:
        monitors = folder / "monmap"
        tool("monmaptool", "--create", "--fsid", cluster, "--addv", "a", monitor, monitors)
        tool("ceph-mon", "--id", "a", "--mkfs", "--monmap", monitors)
        stack.enter_context(daemon("ceph-mon", "--id", "a"))
        tool("ceph", "osd", "new", store := uuid.uuid4())
        tool("ceph-osd", "--id", 0, "--mkfs", "--osd-uuid", store)
        stack.enter_context(daemon("ceph-osd", "--id", 0))
        for user in users:
            keys = [f"--{name}={user}" for name in ("uid", "display-name", "access-key", "secret")]
            tool("radosgw-admin", "user", "create", *keys)
        stack.enter_context(daemon("radosgw"))
        wait_until(lambda: _is_listening(port))
        yield


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
