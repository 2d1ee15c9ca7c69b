"""Hashes of arrays, by their values rather than by how they are stored."""

import hashlib

import numpy as np
import pyarrow as pa

from srd_workers.core.keys import key_of


def content_digest(about: object, *columns: np.ndarray | pa.Array | None) -> str:
    """Arrow columns count as text, or as bytes. Stored folders rely on this staying as it is."""
    digest = hashlib.sha256(key_of(about).encode())
    for column in columns:
        if isinstance(column, np.ndarray):
            digest.update(np.ascontiguousarray(column).data)
        elif column is not None:
            is_bytes = column.type == pa.large_binary()
            text = column.fill_null(b"") if is_bytes else column.cast(pa.large_string())
            _, offsets, data = text.buffers()
            ends = np.frombuffer(offsets, np.int64)[text.offset :][: len(text) + 1]
            digest.update(np.diff(ends).data)
            digest.update(data[ends[0] : ends[-1]])
    return digest.hexdigest()
