"""Clears up after an embedded Ray, however its driver ends.

After `kill -9`, most of Ray's processes die with the driver, but its agents live on. So this runs
in a process of its own, and waits for the driver's end of a pipe to close.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


@contextmanager
def private_home() -> Iterator[Path]:
    """A new folder. It goes when we do, and so does every process that has it as its HOME."""
    # Ray's sockets lie in it, and a socket's path may have some 100 characters at most.
    usable = (x for x in (tempfile.gettempdir(), "/tmp", "/var/tmp") if os.access(x, os.W_OK))
    home = tempfile.mkdtemp(prefix="srd-", dir=next((x for x in usable if len(x) <= 20), None))
    command, nowhere = [sys.executable, "-P", __file__, home], subprocess.DEVNULL
    cleaner = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, start_new_session=True
    )
    try:
        yield Path(home)
    finally:
        cleaner.communicate(b".")


def _clear_up(home: str) -> None:
    for _ in range(20):  # one may start another just as it is ended
        found = False
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("HOME") == home:
                    process.kill()
                    found = True
        if not found:
            break
        time.sleep(0.02)
    shutil.rmtree(home, ignore_errors=True)


if __name__ == "__main__":
    os.read(0, 1)
    _clear_up(sys.argv[1])
