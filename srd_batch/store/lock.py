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
from srd_batch.wording import notes
from srd_workers.folders import Folder, LocalFolder, S3Folder
from srd_workers.s3_objects import ConditionError, RefusedError, S3Objects

LOCK_FILE = ".lock"

LEASE_SECONDS = 60.0

Check = Callable[[], None]
"""Raises if the lock has been lost."""


def lock_folder(folder: Folder) -> AbstractContextManager[Check]:
    busy = f"{folder}: another run is writing to this folder. Wait for it, or choose another."
    if isinstance(folder, LocalFolder):
        return lock_file(folder.path / LOCK_FILE, busy)
    assert isinstance(folder, S3Folder)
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
def _lease(folder: S3Folder, busy: str) -> Iterator[Check]:
    """An object store has no locks, so the holder renews a lease, which lapses if it dies.

    Each write names the version that it replaces, so of two that race, one fails.
    """
    objects = folder.objects
    mine = {"token": secrets.token_hex(8), "machine": _machine(), "pid": os.getpid()}

    def write(tag: str | None) -> None:
        lease = mine | {"renewed": time.time()}
        try:
            objects.put_if(LOCK_FILE, json.dumps(lease).encode(), tag)
        except ConditionError:
            holder, now = _holder(objects)
            if holder == lease:  # a request that was sent twice fails against its own first copy
                return
            if tag is not None and now == tag:
                raise RefusedError(
                    "S3 does not renew the lease on this folder: it rejects If-Match with the "
                    "lease's own ETag. Run into a local folder, and copy that"
                ) from None
            raise

    holder, tag = _holder(objects)
    if holder and _is_alive(holder):
        raise BusyError(f"{busy} If it has died, its lease lapses in {LEASE_SECONDS:.0f} s.")
    try:
        write(tag)
    except ConditionError:
        raise BusyError(busy) from None
    ended, lost, renewing = threading.Event(), threading.Event(), threading.Lock()
    renewed = time.time()

    def renew() -> None:
        nonlocal renewed
        with renewing:
            began, (holder, tag) = time.time(), _holder(objects)
            try:
                if holder.get("token", mine["token"]) != mine["token"]:
                    raise ConditionError
                write(tag)
                renewed = began
            except ConditionError:
                lost.set()

    def keep_renewing() -> None:
        while not lost.is_set() and not ended.wait(LEASE_SECONDS / 6):
            try:
                renew()
            except OSError as error:  # `check` ends the run before the lease can lapse
                notes.warning(f"{folder}: the lease was not renewed. {error}.")

    def check() -> None:
        if time.time() - renewed > LEASE_SECONDS / 2:  # we were suspended, or cut off
            renew()
        if lost.is_set():
            raise RunError(f"{folder}: another run has taken this folder over.")

    thread = threading.Thread(target=keep_renewing, daemon=True)
    thread.start()
    try:
        yield check
    finally:
        ended.set()
        thread.join()
        with suppress(OSError):
            holder = _holder(objects)[0]
            if holder.get("token") == mine["token"] and _is_alive(holder):  # none can take it now
                objects.delete(LOCK_FILE)


def _holder(objects: S3Objects) -> tuple[dict[str, Any], str | None]:
    """The lease, and its version. One that makes no sense is nobody's."""
    try:
        data, tag = objects.get(LOCK_FILE)
    except FileNotFoundError:
        return {}, None
    with suppress(ValueError, TypeError):
        if (holder := dict(json.loads(data))).keys() >= {"renewed", "machine", "pid"}:
            return holder, tag
    return {}, tag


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
