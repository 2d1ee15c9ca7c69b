import gc
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import settings

from srd_batch.engine.privacy import private_environment
from tests.processes import wait_until
from tests.s3 import free_port, s3_environment, s3_server
from tests.scheduling import pytest_collection_modifyitems  # noqa: F401

pytest.register_assert_rewrite("tests.oracle")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_HOME = Path(tempfile.mkdtemp(prefix="srd-test-"))
_S3_PORT = free_port()


def pytest_configure():
    """Before Ray is imported: whatever a test starts stays on loopback."""
    for name in [name for name in os.environ if name.startswith(("RAY_", "AWS_"))]:
        del os.environ[name]
    os.environ.update(private_environment(_HOME) | s3_environment(_S3_PORT))
    os.environ["RAY_AUTH_MODE"] = "token"  # the default only in later releases
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin in each new process
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def pytest_collection_finish():
    """The libraries and the collected tests stay for good, so the collector need not visit them."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_unconfigure():
    shutil.rmtree(_HOME, ignore_errors=True)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def bucket():
    with s3_server(_S3_PORT) as (address, _):
        yield address


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="session")
def cluster():
    """One real Ray with a Jobs server and token authentication: its `address` and `url`."""
    port, dashboard, log = free_port(), free_port(), _HOME / "ray.log"
    flags = [f"--port={port}", f"--dashboard-port={dashboard}", f"--temp-dir={_HOME}/ray"]
    flags += ["--num-cpus=2", "--dashboard-host=127.0.0.1"]
    flags += [f"--dashboard-agent-listen-port={free_port()}"]
    flags += [f"--ray-client-server-port={(client := free_port())}"]
    with log.open("w") as file:
        head = subprocess.Popen(
            ["ray", "start", "--head", "--block", *flags],
            stdout=file,
            stderr=file,
            cwd=_HOME,
            env=os.environ | {"PYTHONUNBUFFERED": "1"},
        )
    try:
        wait_until(lambda: "block forever" in log.read_text() or head.poll() is not None)
        assert head.poll() is None, log.read_text()
        wait_until(lambda: _is_listening(client))  # Ray does not wait for its client server
        yield SimpleNamespace(
            address=f"127.0.0.1:{port}",
            url=f"http://127.0.0.1:{dashboard}",
            client=f"ray://127.0.0.1:{client}",
        )
    finally:
        if head.poll() is None:
            family = [psutil.Process(head.pid), *psutil.Process(head.pid).children(recursive=True)]
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        head.wait()
