"""Python values over a pipe. Arrays are written and read in place, beside the pickle."""

import pickle
import struct
from typing import IO, Any

from srd_batch.errors import RunError


class NotJoinedError(RunError):
    """An answer to `connect`: it failed, but another try may succeed."""


def send(pipe: IO[bytes], value: object) -> None:
    buffers: list[pickle.PickleBuffer] = []
    pieces = [memoryview(pickle.dumps(value, 5, buffer_callback=buffers.append))]
    pieces += [buffer.raw() for buffer in buffers]
    pipe.write(struct.pack(f"<{len(pieces) + 1}q", len(pieces), *map(len, pieces)))
    pipe.writelines(pieces)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """Raises `EOFError` once the other end has gone."""
    (count,) = struct.unpack("<q", _read(pipe, 8))
    first, *buffers = (
        _read(pipe, size) for size in struct.unpack(f"<{count}q", _read(pipe, 8 * count))
    )
    return pickle.loads(first, buffers=buffers)


def _read(pipe: IO[bytes], size: int) -> bytes:
    if len(data := pipe.read(size)) < size:
        raise EOFError
    return data
