"""Some rows of columns of text, which are taken only when they are written.

For a small tree, a call to Arrow takes far longer than its rows. So the picks of many trees are
joined first, and take one call together.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column, text_column
from srd_workers.core.arrays import Indices, Ints

_TEXT = pa.string()
_MOST_CELLS, _CELLS_PER_ROW = 1024, 16
"""A column that is longer than either is not worth copying to join it with others."""


@dataclass(frozen=True)
class Pick:
    columns: tuple[pa.Array, ...]
    rows: Ints | Indices
    keys: tuple[str, ...] | None = None
    """With these, the columns become one map, so that trees with other labels share a schema."""

    @classmethod
    def of(cls, column: pa.Array, rows: Ints | Indices) -> "Pick":
        return cls((column,), rows)

    @classmethod
    def of_labels(cls, labels: Mapping[str, pa.Array], rows: Ints | Indices) -> "Pick":
        return cls(tuple(labels.values()), rows, tuple(labels))

    def __getitem__(self, some: slice) -> "Pick":
        return Pick(self.columns, self.rows[some], self.keys)

    def taken(self) -> pa.Array:
        if self.keys == ():
            return _empty_maps(len(self.rows))
        columns = [_taken(column, self.rows) for column in self.columns]
        if self.keys is None:
            return columns[0]
        width, count = len(columns), len(self.rows)
        offsets = number_column(np.arange(count + 1, dtype=np.int32) * width)
        keys = _taken(text_column(self.keys), np.tile(np.arange(width), count))
        by_row = np.arange(width * count).reshape(width, count).T.ravel()
        return pa.MapArray.from_arrays(offsets, keys, _taken(pa.concat_arrays(columns), by_row))


def all_taken(pieces: Sequence[Pick | pa.Array]) -> Iterator[pa.Array]:
    """The same cells, in fewer pieces."""
    for kind, run in groupby(pieces, _kind):
        if kind is None:
            yield from (x.taken() if isinstance(x, Pick) else x for x in run)
        else:
            yield _joined([*run]).taken()


def _kind(piece: Pick | pa.Array) -> object:
    """Equal for picks that can be joined."""
    if not isinstance(piece, Pick):
        return None
    if piece.columns and len(piece.columns[0]) > min(_MOST_CELLS, _CELLS_PER_ROW * len(piece.rows)):
        return None
    return piece.keys, [column.type for column in piece.columns]


def _joined(picks: list[Pick]) -> Pick:
    sizes = np.array([len(x.columns[0]) if x.columns else 0 for x in picks])
    starts = np.repeat(np.cumsum(sizes) - sizes, [len(x.rows) for x in picks])
    columns = tuple(map(pa.concat_arrays, zip(*(x.columns for x in picks), strict=True)))
    return Pick(columns, np.concatenate([x.rows for x in picks]) + starts, picks[0].keys)


@lru_cache(maxsize=4)
def _empty_maps(count: int) -> pa.Array:
    offsets = number_column(np.zeros(count + 1, np.int32))
    return pa.MapArray.from_arrays(offsets, text_column([]), text_column([]))


def _taken(values: pa.Array, positions: Ints | Indices) -> pa.Array:
    taken = values.take(number_column(positions))
    return taken if taken.type == _TEXT else taken.cast(_TEXT)
