"""Turn a file or a table of any supported kind into a `Sheet`. Content decides, not the name."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from os import PathLike, fspath

import numpy as np
import pyarrow as pa

from srd_batch import wording
from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.geometry import with_geometry
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import without_empty_rows
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.files.encoding import to_utf8
from srd_batch.inputs.files.formats import gis, omx, osm
from srd_batch.inputs.files.formats.delimited import read_delimited
from srd_batch.inputs.files.formats.dimacs import is_dimacs, read_dimacs
from srd_batch.inputs.files.formats.foreign import refuse_foreign
from srd_batch.inputs.files.formats.memory import read_object, table_sheet
from srd_batch.inputs.files.paths import open_file, split_layer
from srd_batch.inputs.remembering import remembered

_CHUNK = 2**24
_START = 2**13
_DOCUMENT = rb"(\xef\xbb\xbf)?\s*(<[?!g]|[\[{](?![^\n]*\}\r?\n))"
"""XML, or JSON other than JSON Lines: an edge may take many lines."""
_EDGE_MARKS = [b"<edge", b'"Feature"', b'"source":', b'"parent":', b'"from":']
"""What such a document has once for each edge."""


def read_table(source: object, options: ReadOptions) -> Sheet:
    """Without its empty rows, and with its geometry apart from its columns."""

    def read() -> Sheet:
        return with_geometry(without_empty_rows(read_sheet(source, options)))

    if not isinstance(source, str | PathLike):
        return read()
    return remembered(lambda: (fspath(source), _what_files_heed(options)), read)


def _what_files_heed(options: ReadOptions) -> str:
    """All that a reader of a file takes from the options."""
    of_text = options.holds, options.sheet, options.encoding, options.usual_encoding
    of_graphs = options.undirected, bool(options.roots), options.routes, options.has_lengths
    of_layers = options.nodes is None, options.destinations is None, "w" in options.fill
    return repr(
        (of_text, of_graphs, of_layers, options.columns, options.defaults, options.of_trips)
    )


def read_sheet(source: object, options: ReadOptions) -> Sheet:
    if not isinstance(source, str | PathLike):
        return read_object(source, options)
    source, layer = split_layer(source)
    origin, options = fspath(source), replace(options, sheet=layer or options.sheet)
    try:
        with open_file(source) as file:
            start = file.read(_START)
            file.seek(0)
            if start.startswith(b"PAR1"):
                return _read_parquet(file, origin, options)
            if start.startswith((b"ARROW1", b"FEA1")):
                return _read_feather(file, origin)
            if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                return _read_archive(file.read(), origin, options)
            if gis.is_gis(origin, start):
                return gis.read_gis(origin, start, options)
            if start.startswith(omx.MARK):
                return omx.read_omx(origin, options)
            if kind := osm.kind_of(origin, start):
                return osm.read_osm(origin, kind, file.size(), options)
            refuse_foreign(start, origin)
            data = _read_bytes(file, start.startswith(b"\x1f\x8b"), origin)
    except (OSError, pa.ArrowException, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{origin}: the file is damaged or cut short ({error}).") from None
    naming = how_to_set("encoding", "cp1250")
    remedy = f"Save it as UTF-8, or name its code page with {naming}."
    text = to_utf8(data, origin, remedy, options.encoding, options.usual_encoding)
    return _read_text(text, origin, options)


def _read_text(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    start = data[:4096].lstrip().lstrip(b"\x1e")
    if not start and not data.strip():
        raise InputError(f"{origin}: the file is empty. {options.rows_needed}")
    refuse_foreign(data[:_START], origin)
    if b"\0" in start:
        raise InputError(
            f"{origin}: it has zero bytes, so it is not text, nor any format in docs/formats.md."
        )
    if re.match(rb'(//.*\s+)*(\{\s*["}\'/]|\[\s*[\[{\]/])', start):
        from srd_batch.inputs.files.formats.json_text import read_json

        return read_json(data.decode(), origin, options)
    if re.match(rb"(?i)<(\?xml|!doctype|!--|(\w+:)?graphml)", start):
        from srd_batch.inputs.files.formats.graphml import read_graphml

        return read_graphml(data, origin, options)
    is_tntp = origin.lower().endswith(".tntp") and options.holds != "nodes"
    is_tntp |= b"<END OF METADATA>" in start.upper()
    if is_tntp and options.holds == "trips":
        from srd_batch.inputs.files.formats.tntp_trips import read_tntp_trips

        return read_tntp_trips(data.decode(), origin)
    if is_tntp:
        from srd_batch.inputs.files.formats.tntp import read_tntp

        return read_tntp(data.decode(), origin)
    if origin.lower().endswith(".tntp"):
        from srd_batch.inputs.files.formats.tntp import with_node_header

        data = with_node_header(data)
    return read_dimacs(data, origin) if is_dimacs(data) else read_delimited(data, origin, options)


def _read_archive(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    from srd_batch.inputs.files.formats.workbook import read_workbook

    if zipfile.is_zipfile(io.BytesIO(data)):
        with (
            suppress(NotImplementedError, UnicodeError),
            zipfile.ZipFile(io.BytesIO(data)) as archive,
        ):
            if gis.has_shapefiles(archive):
                return gis.read_zipped(archive, origin, options)
    return read_workbook(data, origin, options)


def _read_parquet(file: pa.NativeFile, origin: str, options: ReadOptions) -> Sheet:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(file)
    limits.check_edge_count(parquet.metadata.num_rows - 1, origin)
    table = parquet.read()
    table = _with_index_first(table) if options.holds == "trips" else table
    return table_sheet(table, origin, parquet.schema)


def _with_index_first(table: pa.Table) -> pa.Table:
    """pandas stores the origins of a matrix after its columns or, if they count up, as a range."""
    for index in (table.schema.pandas_metadata or {}).get("index_columns", [])[:1]:
        if isinstance(index, str):
            return table.drop_columns(index).add_column(0, index, table[index])
        if len(numbers := range(index["start"], index["stop"], index["step"])) == len(table):
            return table.add_column(0, index["name"] or "", pa.array(np.asarray(numbers)))
    return table


def _read_feather(file: pa.NativeFile, origin: str) -> Sheet:
    from pyarrow import feather

    table = feather.read_table(file)
    limits.check_edge_count(len(table) - 1, origin)
    table.validate(full=True)  # nothing else checks its offsets
    return table_sheet(table, origin)


def _read_bytes(file: pa.NativeFile, zipped: bool, origin: str) -> bytes:
    """The file's content. A large one is first measured, a chunk at a time."""
    if not zipped and file.size() <= 2 * limits.EDGES:
        return bytes(file.read())
    packed = file.read_buffer() if zipped else None

    def stream() -> pa.NativeFile:
        file.seek(0)
        return pa.CompressedInputStream(pa.BufferReader(packed), "gzip") if zipped else file

    size, edges, source, marks = 0, 0, stream(), None
    while chunk := source.read(_CHUNK):
        marks = marks or (_EDGE_MARKS if re.match(_DOCUMENT, chunk) else [b"\n"])
        count, commonest = max((chunk.count(mark), mark) for mark in marks)
        marks = [commonest] if count else marks
        size, edges = size + len(chunk), edges + count
        limits.check_edge_count(edges - 1000, origin)  # titles and empty lines are no edges
        if max(size, file.size()) > limits.TREE_FILE_BYTES:
            most = wording.size(limits.TREE_FILE_BYTES)
            raise InputError(f"{origin}: more than the limit of {most} of text. Use Parquet.")
    return bytes(stream().read(size))
