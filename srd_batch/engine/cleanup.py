"""Clears up after an embedded Ray, however its driver ends.

After `kill -9`, most of Ray's processes die with the driver, but its agents live on. So this runs
in a process of its own, and waits for the driver's end of a pipe to close.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


@contextmanager
def private_home() -> Iterator[Path]:
    """A new folder. It goes when we do, and so does every process that has it as its HOME."""
    home = tempfile.mkdtemp(prefix="srd-")
    command, nowhere = [sys.executable, "-P", __file__, home], subprocess.DEVNULL
    cleaner = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, start_new_session=True
    )
    try:
        yield Path(home)
    finally:
        cleaner.communicate(b".")


def _clear_up(home: str) -> None:
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("HOME") == home:
                process.kill()
    shutil.rmtree(home, ignore_errors=True)


if __name__ == "__main__":
    os.read(0, 1)
    _clear_up(sys.argv[1])
