"""Bytes in memory as a file that Arrow's threads may read.

One of those threads can be the last to hold a buffer, well after the call that used it has
returned. To free memory that Python owns, it needs the interpreter. If the program is ending by
then, the process aborts, although its work is done.
"""

import pyarrow as pa


def file_of(data: bytes | memoryview) -> pa.NativeFile:
    """Over a copy of `data` that Arrow owns."""
    copy = pa.allocate_buffer(len(data))
    pa.FixedSizeBufferWriter(copy).write(data)
    return pa.BufferReader(copy)
