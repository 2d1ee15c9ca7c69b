"""What a tree's edges are called. Only tasks that write names receive these."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from srd_workers.core.arrays import Ints
from srd_workers.core.model.units import Units
from srd_workers.picks import Pick


class Places(NamedTuple):
    """For each node of the solvers' graph."""

    names: pa.Array
    labels: dict[str, pa.Array]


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
    of_assets: "Names | None" = None
    """Where those are not just its edges or units."""
    places: Places | None = None
    """Only where a table tells of them."""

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
        return {"unit": Pick.of(self.units, unit).taken()}

    def picks(self, edge: Ints) -> dict[str, Pick]:
        """The `edge`, `parent` and `child` columns of some edges."""
        child = Pick.of(self.nodes, edge + 1)
        return {
            "edge": child if self.edges is None else Pick.of(self.edges, edge),
            "parent": Pick.of(self.nodes, self.above[edge] + 1)
            if self.parents is None
            else Pick.of(self.parents, edge),
            "child": child,
        }

    def columns(self, edge: Ints) -> dict[str, pa.Array]:
        picks = self.picks(edge)
        ends = {end: picks[end].taken() for end in ("parent", "child")}
        return {"edge": ends["child"] if self.edges is None else picks["edge"].taken(), **ends}

    def label_columns(self, edge: Ints) -> dict[str, pa.Array]:
        return {name: Pick.of(values, edge).taken() for name, values in self.labels.items()}
