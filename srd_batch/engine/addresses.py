"""Say at once what is wrong with an address, where Ray would hang, or try for minutes."""

import os
import socket
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from srd_batch.errors import InputError, RunError


def check_joinable(address: str) -> None:
    if address == "auto":
        return
    url = urlsplit(address if "://" in address else f"//{address}")
    try:
        port = url.port or {"ray": 10001}[url.scheme]
    except (ValueError, KeyError):
        raise InputError(f"{address}: expected an address with a port, as in HOST:6379.") from None
    elsewhere = f"`srd-batch submit --address http://{url.hostname}:8265`"
    if _speaks_http(url.hostname, port, address):
        raise InputError(
            f"{address} is a dashboard's port. Use `srd-batch submit --address "
            f"http://{url.hostname}:{port}`, or give the cluster's own address, such as HOST:6379."
        )
    if url.scheme != "ray" and not _has_node_here(port):
        raise InputError(
            f"{address} can be joined only on one of the cluster's nodes, with its temporary "
            f"folder in sight (systemd's PrivateTmp hides it). From here, use {elsewhere}, or "
            f"--address ray://{url.hostname}:10001."
        )


def _speaks_http(host: str | None, port: int, address: str) -> bool:
    try:
        connection = socket.create_connection((host, port), timeout=5)
    except OSError as error:
        raise no_answer(address, error.strerror or str(error)) from None
    with connection, suppress(OSError):
        connection.sendall(b"GET /api/version HTTP/1.0\r\n\r\n")
        return connection.recv(6) == b"HTTP/1"
    return False


def no_answer(address: str, reason: str) -> RunError:
    return RunError(
        f"No Ray cluster answers at {address} ({reason}). "
        "Check the address, and that the cluster is running."
    )


def _has_node_here(port: int) -> bool:
    """A driver talks to a raylet on its own machine, through a socket in Ray's folder."""
    raylets = []
    for process in psutil.process_iter(["name"]):
        with suppress(psutil.Error):
            if process.info["name"] == "raylet":
                flags = (word.partition("=") for word in process.cmdline())
                raylets.append(
                    {name.replace("-", "_").lstrip("_"): value for name, _, value in flags}
                )
    if raylets:
        ours = [x for x in raylets if x.get("gcs_address", f":{port}").endswith(f":{port}")]
        return any(Path(x.get("raylet_socket_name", "")).exists() for x in ours)
    # Another container's processes are out of sight, though its folder may be shared.
    folder = Path(os.environ.get("RAY_TMPDIR") or tempfile.gettempdir(), "ray", "session_latest")
    return os.name == "nt" or _listens(folder / "sockets" / "raylet")


def _listens(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return len(str(path)) < 100 and probe.connect_ex(str(path)) == 0
