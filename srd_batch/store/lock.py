"""One writer per folder. A lock never outlives its holder for long, however that ends."""

import json
import os
import secrets
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from srd_batch.errors import BusyError, RunError
from srd_workers.folders import Folder, LocalFolder

LOCK_FILE = ".lock"

LEASE_SECONDS = 60.0
_SETTLE_SECONDS = 0.5

Check = Callable[[], None]
"""Raises if the lock has been lost."""


def lock_folder(folder: Folder) -> AbstractContextManager[Check]:
    busy = f"{folder}: another run is writing to this folder. Wait for it, or choose another."
    if isinstance(folder, LocalFolder):
        return lock_file(folder.path / LOCK_FILE, busy)
    return _lease(folder, busy)


@contextmanager
def lock_file(path: Path, busy: str) -> Iterator[Check]:
    """The operating system's lock, which ends with the process."""
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(path).acquire(timeout=0)
    except Timeout:
        raise BusyError(busy) from None
    with held:
        yield lambda: None


@contextmanager
def _lease(folder: Folder, busy: str) -> Iterator[Check]:
    """An object store has no locks, so the holder renews a lease, which lapses if it dies."""
    token = secrets.token_hex(8)
    mine = {"token": token, "machine": _machine(), "pid": os.getpid()}

    def renew() -> None:
        folder.write(LOCK_FILE, json.dumps(mine | {"renewed": time.time()}).encode())

    if (holder := _holder(folder)) and _is_alive(holder):
        raise BusyError(f"{busy} If it has died, its lease lapses in {LEASE_SECONDS:.0f} s.")
    renew()
    time.sleep(_SETTLE_SECONDS)  # of two that start together, the later write wins
    if _holder(folder).get("token") != token:
        raise BusyError(busy)
    ended, lost = threading.Event(), threading.Event()

    def keep_renewing() -> None:
        while not lost.is_set() and not ended.wait(LEASE_SECONDS / 6):
            with suppress(OSError):
                renew() if _holder(folder).get("token", token) == token else lost.set()

    def check() -> None:
        if lost.is_set():
            raise RunError(f"{folder}: another run has taken this folder over.")

    thread = threading.Thread(target=keep_renewing, daemon=True)
    thread.start()
    try:
        yield check
    finally:
        ended.set()
        thread.join()
        if not lost.is_set():
            with suppress(OSError):
                folder.delete(LOCK_FILE)


def _holder(folder: Folder) -> dict[str, Any]:
    with suppress(FileNotFoundError, ValueError):
        return dict(json.loads(folder.read(LOCK_FILE)))
    return {}


def _machine() -> str:
    """Tells apart hosts, and containers that share a host name but not their process ids."""
    with suppress(OSError):
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


def _is_alive(holder: dict[str, Any]) -> bool:
    import psutil

    if time.time() - holder["renewed"] > LEASE_SECONDS:
        return False
    if holder["machine"] != _machine():
        return True
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(holder["pid"]).status() != psutil.STATUS_ZOMBIE
    return False
