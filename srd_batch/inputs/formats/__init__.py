"""Turn a file or a table of any supported kind into a `Sheet`. Content decides, not the name."""

import re
from os import PathLike, fspath

import pyarrow as pa

from srd_batch import wording
from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.encoding import to_utf8
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.formats.delimited import read_delimited
from srd_batch.inputs.formats.memory import read_object, table_sheet
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.paths import open_file
from srd_batch.inputs.sheet import Sheet

_CHUNK = 2**24


def read_sheet(source: object, options: ReadOptions) -> Sheet:
    if not isinstance(source, str | PathLike):
        return read_object(source, options)
    origin = fspath(source)
    try:
        with open_file(source) as file:
            mark = file.read(4)
            file.seek(0)
            if mark == b"PAR1":
                return _read_parquet(file, origin)
            if mark in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
                from srd_batch.inputs.formats.workbook import read_workbook

                return read_workbook(file.read(), origin, options)
            data = _read_bytes(file, mark.startswith(b"\x1f\x8b"), origin)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{origin}: the file is damaged or cut short ({error}).") from None
    remedy = f"Save it as UTF-8, or name its code page with {how_to_set('encoding', 'cp1250')}."
    return _read_text(to_utf8(data, origin, options.encoding, remedy), origin, options)


def _read_text(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    start = data[:4096].lstrip()
    if not start and not data.strip():
        raise InputError(f"{origin}: the file is empty. It needs a header and one row per edge.")
    if b"\0" in start:
        raise InputError(f"{origin}: this is not CSV, TSV, Parquet, xlsx, JSON or TNTP.")
    if re.match(rb'(//.*\s+)*(\{\s*["}\'/]|\[\s*[\[{\]/])', start):
        from srd_batch.inputs.formats.records import read_json

        return read_json(data.decode(), origin, options)
    if b"<END OF METADATA>" in start.upper() or origin.lower().endswith(".tntp"):
        from srd_batch.inputs.formats.tntp import read_tntp

        return read_tntp(data.decode(), origin)
    return read_delimited(data, origin, options)


def _read_parquet(file: pa.NativeFile, origin: str) -> Sheet:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(file)
    limits.check_edge_count(parquet.metadata.num_rows - 1, origin)
    return table_sheet(parquet.read(), origin)


def _read_bytes(file: pa.NativeFile, zipped: bool, origin: str) -> bytes:
    """The file's content. A large one is first measured, a chunk at a time."""
    if not zipped and file.size() <= 2 * limits.EDGES:
        return bytes(file.read())
    packed = file.read_buffer() if zipped else None

    def stream() -> pa.NativeFile:
        file.seek(0)
        return pa.CompressedInputStream(pa.BufferReader(packed), "gzip") if zipped else file

    size, lines, source = 0, 0, stream()
    while chunk := source.read(_CHUNK):
        size, lines = size + len(chunk), lines + chunk.count(b"\n")
        limits.check_edge_count(lines - 1000, origin)  # titles and empty lines are no edges
        if max(size, file.size()) > limits.TREE_FILE_BYTES:
            most = wording.size(limits.TREE_FILE_BYTES)
            raise InputError(f"{origin}: more than the limit of {most} of text. Use Parquet.")
    return bytes(stream().read(size))
