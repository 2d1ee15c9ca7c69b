"""Gather rows from many small arrays, and encode them as one Parquet part."""

from collections import Counter
from collections.abc import Mapping
from itertools import compress
from operator import methodcaller
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from srd_workers.columns import number_column, text_column
from srd_workers.core.model.answers import STATUSES
from srd_workers.picks import all_taken

ROW_GROUP = 2**17

Rows = Mapping[str, Any]
"""Column → one value for all rows, a NumPy array, an Arrow array or a `Pick`. A column left out is
null, and so is None, NaN and a negative whole number.
`status` holds positions in `STATUSES`."""

_ARRAYS = np.ndarray, pa.Array
_INDEXED = ["tree", "sample", "norm", "N", "protect", "B", "problem"]
_AFTER_VARIED = ("sample", "position")
CODED = ("tree", "norm", "problem", "status")
_REPETITIVE = (
    *CODED,
    "sample",
    "N",
    "protect",
    "B",
    "labels.key_value.key",
    "labels.key_value.value",
)


def parquet_writer(
    sink: pa.NativeFile, schema: pa.Schema, few_names: bool = False
) -> pq.ParquetWriter:
    """Columns of a dictionary type are stored coded, and read as plain text."""
    coded = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    varied = schema.names[1 : next(i for i, x in enumerate(schema.names) if x in _AFTER_VARIED)]
    encodings = {pa.float64(): "BYTE_STREAM_SPLIT", pa.int64(): "DELTA_BINARY_PACKED"}
    repetitive = [*_REPETITIVE, *varied, *coded]
    return pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=repetitive,
        column_encoding={
            field.name: encodings[field.type]
            for field in schema
            if field.type in encodings and field.name not in repetitive
        },
        write_statistics=[*(_INDEXED[:2] if few_names else _INDEXED), *varied],
        write_batch_size=2**16,
        max_rows_per_page=2**16,
        write_page_checksum=True,
        store_schema=False,
    )


class PartWriter:
    def __init__(
        self,
        schema: pa.Schema,
        few_names: bool = False,
        variants: Mapping[str, tuple[Any, ...]] | None = None,
    ) -> None:
        """`few_names` is for many small rows: their names come coded, and less is indexed.

        If a row's `tree` is one of the `variants`, that has its cells in the first columns.
        """
        self._variants = variants or {}
        self._first = schema.names[: len(next(iter(self._variants.values()), ()))]
        texts = [field.name for field in schema if field.type == pa.string()]
        self._coded = {name for name in texts if name in CODED or name in self._first}
        types = {name: pa.dictionary(pa.int32(), pa.string()) for name in texts if few_names}
        types |= {name: pa.dictionary(pa.int16(), pa.string()) for name in self._coded}
        self._schema = pa.schema([f.with_type(types.get(f.name, f.type)) for f in schema])
        self._sink = pa.BufferOutputStream()
        self._pending: list[Rows] = []
        self._counts: list[int] = []
        self._pending_rows = 0
        self._scratch: dict[str, NDArray[Any]] = {}
        self.rows = 0
        self.statuses: Counter[str] = Counter()
        self._writer = parquet_writer(self._sink, self._schema, few_names)

    def add(self, rows: Rows) -> None:
        if count := next(len(x) for x in rows.values() if isinstance(x, _ARRAYS)):
            self._pending.append(rows)
            self._counts.append(count)
            self._pending_rows += count
        if self._pending_rows >= ROW_GROUP:
            self._flush()

    def finish(self, footer: Mapping[str, str]) -> NDArray[np.uint8]:
        self._flush()
        self._writer.add_key_value_metadata(footer)
        self._writer.close()
        return np.frombuffer(self._sink.getvalue(), np.uint8)

    def _flush(self) -> None:
        if self._pending:
            columns = [self._column(field) for field in self._schema]
            self._writer.write_table(pa.Table.from_arrays(columns, schema=self._schema))
        self.rows += self._pending_rows
        self._pending, self._counts, self._pending_rows = [], [], 0

    def _column(self, field: pa.Field) -> pa.Array | pa.ChunkedArray:
        if field.name in self._first:
            place = self._first.index(field.name)
            pieces = [self._variants[rows["tree"]][place] for rows in self._pending]
        else:
            pieces = [*map(methodcaller("get", field.name), self._pending)]
        if all(piece is None for piece in pieces):
            return pa.nulls(self._pending_rows, field.type)
        if field.type == pa.float64():
            reals = self._join(field.name, pieces, np.float64, np.nan)
            return number_column(reals, ~np.isnan(reals) if field.nullable else None)
        if field.type == pa.int64():
            wholes = self._join(field.name, pieces, np.int64, -1)
            return number_column(wholes, wholes >= 0 if field.nullable else None)
        if field.type == pa.bool_():
            return number_column(self._join(field.name, pieces, np.uint8, 0)).cast(field.type)
        if field.name not in self._coded:
            pairs = zip(self._counts, pieces, strict=True)
            pieces = [pa.nulls(n, field.type) if x is None else x for n, x in pairs]
            chunks = pa.chunked_array([*all_taken(pieces)], field.type)
            return chunks.combine_chunks() if pa.types.is_dictionary(field.type) else chunks
        words: list[Any] = list(STATUSES)
        if field.name != "status":
            codes = {word: code for code, word in enumerate(dict.fromkeys(pieces))}
            words, pieces = list(codes), [codes[word] for word in pieces]
        indices = self._join(field.name, pieces, np.int16, 0)
        if field.name == "status":
            counts = {word: int(np.count_nonzero(indices == i)) for i, word in enumerate(words)}
            self.statuses += Counter(counts)
        return pa.DictionaryArray.from_arrays(
            number_column(indices), text_column(words), safe=False
        )

    def _join(self, name: str, pieces: list[Any], dtype: type, null: float) -> NDArray[Any]:
        # Each row group reuses the last one's memory: fresh pages cost more than filling them.
        if len(self._scratch.get(name, ())) < self._pending_rows:
            self._scratch[name] = np.empty(2 * self._pending_rows, dtype)
        joined, start = self._scratch[name][: self._pending_rows], 0
        kinds = {*map(type, pieces)}
        if kinds == {np.ndarray}:
            return np.concatenate(pieces, out=joined, casting="unsafe")
        if len(pieces) > 64:  # short ones, so a call for each would take longer than its rows
            is_array = [isinstance(x, np.ndarray) for x in pieces]
            singles = [
                null if x is None or own else x for x, own in zip(pieces, is_array, strict=True)
            ]
            joined = np.repeat(np.array(singles, dtype), self._counts)
            if arrays := [*compress(pieces, is_array)]:
                joined[np.repeat(is_array, self._counts)] = np.concatenate(arrays)
            return joined
        for count, piece in zip(self._counts, pieces, strict=True):
            joined[start : start + count] = null if piece is None else piece
            start += count
        return joined
