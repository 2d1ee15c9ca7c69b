"""Small files that begin with a line that holds their checksum."""

import hashlib
from contextlib import suppress

from srd_workers.folders import Folder


def write_checked(folder: Folder, name: str, data: bytes) -> None:
    folder.write(name, _checksum(data) + b"\n" + data)


def read_checked(folder: Folder, name: str) -> bytes | None:
    """None if it is absent or damaged."""
    with suppress(FileNotFoundError):
        checksum, _, data = folder.read(name).partition(b"\n")
        return data if _checksum(data) == checksum else None
    return None


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()
