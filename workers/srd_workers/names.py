"""What a tree's edges are called. Only tasks that write names receive these."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column, text_column
from srd_workers.core.arrays import Ints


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

    def columns(self, edge: Ints) -> dict[str, pa.Array]:
        """The `edge`, `parent` and `child` columns of some edges."""
        child = _pick(self.nodes, edge + 1)
        return {
            "edge": child if self.edges is None else _pick(self.edges, edge),
            "parent": _pick(self.nodes, self.above[edge] + 1),
            "child": child,
        }

    def label_columns(self, edge: Ints) -> dict[str, pa.Array]:
        return {name: _pick(values, edge) for name, values in self.labels.items()}

    def label_map(self, edge: Ints) -> pa.Array:
        """The labels as one map column, so that trees with different labels share a schema."""
        if not (width := len(self.labels)):
            return _empty_maps(len(edge))
        values = pa.concat_arrays(list(self.label_columns(edge).values()))
        by_row = np.arange(width * len(edge)).reshape(width, len(edge)).T.ravel()
        keys = _pick(text_column(list(self.labels)), np.tile(np.arange(width), len(edge)))
        offsets = number_column(np.arange(len(edge) + 1, dtype=np.int32) * width)
        return pa.MapArray.from_arrays(offsets, keys, _pick(values, by_row))


@lru_cache(maxsize=4)
def _empty_maps(count: int) -> pa.Array:
    nothing = text_column([])
    return pa.MapArray.from_arrays(number_column(np.zeros(count + 1, np.int32)), nothing, nothing)


def _pick(values: pa.Array, positions: Ints) -> pa.Array:
    return values.take(number_column(positions)).cast(pa.string())
