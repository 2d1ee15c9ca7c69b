"""What a tree's edges are called. Only tasks that write names receive these."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column, text_column
from srd_workers.core.arrays import Ints
from srd_workers.core.model.units import Units

_TEXT = pa.string()
_FEW_ROWS = 256
"""With so few, the time goes on the calls to Arrow, and not on the rows."""


@dataclass(frozen=True)
class Names:
    nodes: pa.Array
    """The root, then each edge's child. Whole numbers stay numbers until they are written."""
    above: Ints
    """For each edge, the edge that leads to its parent, or -1 at the root."""
    edges: pa.Array | None = None
    """None if each edge is named after its child."""
    labels: dict[str, pa.Array] = field(default_factory=dict)
    """The other columns of the tree's file, as text."""
    parents: pa.Array | None = None
    """Each edge's parent, where `above` cannot tell: with several roots, and in a network."""
    units: pa.Array | None = None
    """Where nodes or groups are raised, what each is called."""
    events: pa.Array | None = None

    def of_ways(self, units: Units | None, way: Ints) -> tuple[Ints, dict[str, pa.Array]]:
        """The edge of each way, and its `columns` with the `unit`, in the way's own direction."""
        if units is None:
            return way, self.columns(way)
        columns = self.columns(edge := units.link_of(way))
        if (turned := way != edge).any():
            import pyarrow.compute as pc

            ends = columns["parent"], columns["child"]
            columns["parent"] = pc.if_else(turned, *ends[::-1])
            columns["child"] = pc.if_else(turned, *ends)
        return edge, columns | self.of_units(units.of_way[way])

    def of_units(self, unit: Ints) -> dict[str, pa.Array]:
        return {"unit": _pick(self.units, unit)}

    def columns(self, edge: Ints) -> dict[str, pa.Array]:
        """The `edge`, `parent` and `child` columns of some edges."""
        child = _pick(self.nodes, edge + 1)
        return {
            "edge": child if self.edges is None else _pick(self.edges, edge),
            "parent": _pick(self.nodes, self.above[edge] + 1)
            if self.parents is None
            else _pick(self.parents, edge),
            "child": child,
        }

    def label_columns(self, edge: Ints) -> dict[str, pa.Array]:
        return {name: _pick(values, edge) for name, values in self.labels.items()}

    def label_map(self, edge: Ints) -> pa.Array:
        return label_map(self.labels, edge)


def label_map(labels: Mapping[str, pa.Array], rows: Ints) -> pa.Array:
    """The labels as one map column, so that trees with different labels share a schema."""
    if not (width := len(labels)):
        return _empty_maps(len(rows))
    columns, layout = [*labels.values()], _layout if len(rows) > _FEW_ROWS else _small_layout
    offsets, keys, by_row = layout(tuple(labels), len(rows))
    if (size := len(columns[0])) <= _FEW_ROWS and len({x.type for x in columns}) == 1:
        values = _pick(pa.concat_arrays(columns), (rows[:, None] + size * np.arange(width)).ravel())
    else:
        values = _pick(pa.concat_arrays([_pick(column, rows) for column in columns]), by_row)
    return pa.MapArray.from_arrays(offsets, keys, values)


def _layout(labels: tuple[str, ...], rows: int) -> tuple[pa.Array, pa.Array, Ints]:
    """A map column's offsets and keys, and where each value is if they come label by label."""
    width = len(labels)
    offsets = number_column(np.arange(rows + 1, dtype=np.int32) * width)
    keys = _pick(text_column(labels), np.tile(np.arange(width), rows))
    return offsets, keys, np.arange(width * rows).reshape(width, rows).T.ravel()


_small_layout = lru_cache(maxsize=256)(_layout)


@lru_cache(maxsize=4)
def _empty_maps(count: int) -> pa.Array:
    nothing = text_column([])
    return pa.MapArray.from_arrays(number_column(np.zeros(count + 1, np.int32)), nothing, nothing)


def _pick(values: pa.Array, positions: Ints) -> pa.Array:
    picked = values.take(number_column(positions))
    return picked if picked.type == _TEXT else picked.cast(_TEXT)
