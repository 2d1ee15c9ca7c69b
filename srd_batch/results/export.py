"""CSV that is safe to open in a spreadsheet, and to print."""

import codecs
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from srd_batch.inputs.cells.geometry import to_shapes
from srd_batch.inputs.files.formats.delimited import FORMULA
from srd_batch.inputs.files.paths import Location
from srd_batch.networks.labels import with_labels
from srd_batch.wording import printable
from srd_workers.folders import LocalFolder

_CONTROL = "[\x01-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]"
"""What a terminal would obey. Tabs and line feeds are harmless, and stay."""


def write_csv(batches: pa.RecordBatchReader, labels: Iterable[str], file: BinaryIO) -> int:
    """Write the rows, and return how many. Text that could run as a formula gets a ' before it."""
    labels = list(labels)
    file.write(codecs.BOM_UTF8)  # or Excel would read the names in a legacy code page
    csv.write_csv(_defused(batches.schema.empty_table(), labels), file)
    count = 0
    for batch in batches:
        table = _defused(pa.table(batch), labels)
        csv.write_csv(table, file, csv.WriteOptions(include_header=False))
        count += len(table)
    return count


def whole_or_absent(file: Location) -> AbstractContextManager[BinaryIO]:
    """A file that appears only once it is written. A device or a pipe is written as it is."""
    path = Path(file).expanduser()
    if path.exists() and not path.is_file():
        return path.open("wb")
    return LocalFolder(str(path.resolve().parent)).writing(path.resolve().name)


def spread_labels(table: pa.Table, labels: Iterable[str]) -> pa.Table:
    """`table` with one column per label in place of its `labels` map."""
    columns = dict(zip(table.column_names, table.columns, strict=True))
    if (maps := columns.pop("labels", None)) is None:
        return table
    return pa.table(with_labels(columns, {k: pc.map_lookup(maps, k, "first") for k in labels}))


def _defused(table: pa.Table, labels: list[str]) -> pa.Table:
    def defuse(text: pa.Array) -> pa.Array:
        if pc.any(pc.match_substring_regex(text.unique(), _CONTROL)).as_py():
            spelt = (x and re.sub(_CONTROL, lambda m: printable(m[0]), x) for x in text.to_pylist())
            text = pa.array(spelt, pa.string())
        return pc.replace_substring_regex(text, f"^{FORMULA}", r"'\1")

    if "geometry" in table.column_names:
        import shapely

        text = shapely.to_wkt(to_shapes(table["geometry"].combine_chunks()), -1)
        position = table.column_names.index("geometry")
        table = table.set_column(position, "geometry", pa.array(text, pa.string()))
    table = spread_labels(table, labels)
    columns = [defuse(c) if c.type == pa.string() else c for c in table.columns]
    return pa.table(columns, names=defuse(pa.array(table.column_names)).to_pylist())
