"""CSV that is safe to open in a spreadsheet."""

import codecs
from collections.abc import Iterable
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from srd_batch.inputs.geometry import to_shapes
from srd_batch.networks.tree import with_labels

_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r\n])"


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


def spread_labels(table: pa.Table, labels: Iterable[str]) -> pa.Table:
    """`table` with one column per label in place of its `labels` map."""
    columns = dict(zip(table.column_names, table.columns, strict=True))
    if (maps := columns.pop("labels", None)) is None:
        return table
    return pa.table(with_labels(columns, {k: pc.map_lookup(maps, k, "first") for k in labels}))


def _defused(table: pa.Table, labels: list[str]) -> pa.Table:
    def defuse(text: pa.Array) -> pa.Array:
        return pc.replace_substring_regex(text, _FORMULA, r"'\1")

    if "geometry" in table.column_names:
        import shapely

        text = shapely.to_wkt(to_shapes(table["geometry"].combine_chunks()), -1)
        position = table.column_names.index("geometry")
        table = table.set_column(position, "geometry", pa.array(text, pa.string()))
    table = spread_labels(table, labels)
    columns = [defuse(c) if c.type == pa.string() else c for c in table.columns]
    return pa.table(columns, names=defuse(pa.array(table.column_names)).to_pylist())
