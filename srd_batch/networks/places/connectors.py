"""The junctions that a place is joined to. Each lies on a way round, so no one link cuts it off."""

import re
from collections import defaultdict

import numpy as np

from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.coordinates import as_pairs
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.links.lines.junctions import place_name
from srd_batch.inputs.links.lines.polylines import distinct
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.networks.places.attaching import Reach, main_piece
from srd_batch.networks.places.spurs import Spurs
from srd_batch.networks.places.values import Matched
from srd_batch.networks.places.zones import OF_ZONES
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.routing.topology import components, strong_components

_OF_A_POLYGON = 3


def connect(matched: list[Matched], spurs: Spurs, through: Flags, options: ReadOptions) -> None:
    """Give connectors to the places that are to have them, and change their `node` to suit."""
    given = options.connectors
    is_default = given is None and options.trips is not None and options.attach is None
    places = [x for x in matched if x.by_place and x.table.use is not Use.OWN]
    places = [x for x in places if given or (is_default and x.table.areas is not None)]
    if not places or spurs.locations is None:
        return
    within = Reach(options.attach_within, spurs.nodes, spurs.locations)
    junctions, count = _Junctions(within, spurs.links.both_ways, through), given or _OF_A_POLYGON
    node_at: dict[complex, int] = {}  # a layer may be given twice: for demand, and as zones
    for table, node, _ in places:
        assert table.at is not None
        row, junction = junctions.of(table, count, also_points=bool(given))
        points, ends = table.at[row].tolist(), defaultdict(set)
        for at, end in zip(points, junction.tolist(), strict=True):
            ends[at].add(end)
        node_at |= {at: min(own) for at, own in ends.items() if len(own) == 1}
        if new := {at: x for at, x in zip(points, row.tolist(), strict=True) if at not in node_at}:
            names = _place_names(table, np.array([*new.values()]))
            added = spurs.add_places(names, np.array([*new]), [ends[at] for at in new])
            node_at |= zip(new, added.tolist(), strict=True)
            joined = f"{counted(len(new), 'place')} joined to up to {count} junctions"
            notes.warning(f"{table.origin}: {joined}, by connectors of no length.")
        node[row] = [node_at[at] for at in points]


class _Junctions:
    def __init__(self, within: Reach, both_ways: Flags, through: Flags) -> None:
        nodes, count = within.nodes, len(within.nodes.names)
        self._within, self._locations = within, within.locations
        is_road = through[nodes.parent] & through[nodes.child] & (nodes.parent != nodes.child)
        tail, head = nodes.parent[is_road], nodes.child[is_road]
        low, high = np.divmod(
            distinct(np.minimum(tail, head) * count + np.maximum(tail, head)), count
        )
        self._mesh = _meshes(low, high, count)
        is_usable = (np.bincount(self._mesh)[self._mesh] > 1) & np.isfinite(self._locations.at)
        is_usable &= main_piece(tail, head, both_ways[is_road], count)
        self._node = np.flatnonzero(is_usable)
        self._is_junction = np.bincount(np.append(low, high), minlength=count) > 2

    def of(self, table: NodeTable, count: int, also_points: bool) -> tuple[Ints, Ints]:
        """Pairs of a row and a node. A row that finds none is left to go to its nearest node."""
        assert table.at is not None
        found, is_point = [(np.arange(0), np.arange(0))], np.isfinite(table.at)
        if table.areas is not None and len(self._node):
            found.append(self._inside(table, count))
            is_point &= np.equal(table.areas, np.array(None))
        if also_points and is_point.any() and len(self._node):
            found.append(self._nearest(table.at, np.flatnonzero(is_point), count))
        row, node = map(np.concatenate, zip(*found, strict=True))
        return row, node

    def _inside(self, table: NodeTable, count: int) -> tuple[Ints, Ints]:
        """Only those within the polygon, or a zone would reach across its river. They are of the
        mesh that has most of its nodes, so a village keeps the one road that leads to it."""
        import shapely

        assert table.at is not None
        at, crs = self._locations.at[self._node], self._locations.crs
        at = coordinates.transformed(at, crs, table.crs) if crs and table.crs else at
        row, own = shapely.STRtree(shapely.points(as_pairs(at))).query(table.areas, "intersects")
        node = self._node[own]
        _, mesh, size = np.unique(row * len(self._mesh) + self._mesh[node], False, True, True)
        gap = self._locations.distances(table.at[row], self._locations.at[node])
        order = np.lexsort(
            (at[own].imag, at[own].real, gap, ~self._is_junction[node], -size[mesh], row)
        )
        row, node, mesh = row[order], node[order], mesh[order]
        best = row.searchsorted(row)
        is_alike = (mesh == mesh[best]) & (self._is_junction[node] == self._is_junction[node[best]])
        return _shared_out(row[is_alike], node[is_alike], count)

    def _nearest(self, at: np.ndarray, rows: Ints, count: int) -> tuple[Ints, Ints]:
        from scipy.spatial import KDTree

        node, locations = self._node, self._locations
        node = node[self._is_junction[node]] if self._is_junction[node].any() else node
        node = node[np.argsort(locations.at[node], kind="stable")]  # so that rows break no tie
        rows = rows[np.isfinite(flat := locations.flattened(at[rows]))]
        index = KDTree(as_pairs(locations.flattened(locations.at[node])))
        ranks = [*range(1, min(count, len(node)) + 1)]
        node = node[index.query(as_pairs(flat[np.isfinite(flat)]), ranks)[1]].ravel()
        row = np.repeat(rows, len(ranks))
        is_near = self._within.allows(at[row], locations.distances(at[row], locations.at[node]))
        return row[is_near], node[is_near]


def _shared_out(row: Ints, node: Ints, count: int) -> tuple[Ints, Ints]:
    """Up to `count` of each row's nodes, which come best first. The rows take turns to choose.

    Zones are often drawn along streets. Two that shared a junction would have no way between them
    to close, so a row shares one only if it has no other.
    """
    rows, first, size = np.unique(row, return_index=True, return_counts=True)
    choices = {
        int(rows[i]): iter(node[first[i] : first[i] + size[i]].tolist())
        for i in size.argsort(kind="stable")
    }
    row_of: dict[int, int] = {}
    for _ in range(count):
        for own, nodes in choices.items():
            if (free := next((x for x in nodes if x not in row_of), None)) is not None:
                row_of[free] = own
    sharing = first[~np.isin(rows, [*row_of.values()])]
    taken = np.array([[*row_of.values()], [*row_of]], np.int64)
    return np.append(taken[0], row[sharing]), np.append(taken[1], node[sharing])


def _meshes(low: Ints, high: Ints, count: int) -> Ints:
    """For each node, a number that it shares with those that no one street parts it from.

    Turn the streets of a depth-first search away from its start, and all others back towards it.
    Two nodes then reach each other exactly if no one street parts them (Robbins's theorem).
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import depth_first_order

    first = np.unique(components(low, high, count), return_index=True)[1]
    tail, head = np.append(low, first[:-1]), np.append(high, first[1:])  # one search serves all
    streets = csr_array((np.ones(len(tail)), (tail, head)), (count, count))
    order, before = depth_first_order(streets, 0, directed=False)
    upper, lower = np.where((rank := np.argsort(order))[low] < rank[high], [low, high], [high, low])
    tail, head = np.where(before[lower] == upper, [upper, lower], [lower, upper])
    return strong_components(tail, head, np.zeros(len(tail), np.bool_), count)


def _place_names(table: NodeTable, rows: Ints) -> list[str]:
    """By the column that is likeliest to name zones, or else by where they lie."""
    assert table.at is not None
    likely = (x for label, x in table.labels.items() if re.search(OF_ZONES, plain(label)))
    names = next(likely, table.name)
    texts = [""] * len(rows) if names is None else as_text(names.take(rows)).to_pylist()
    return [
        x or place_name(at) for x, at in zip(texts, table.at[rows].round(7).tolist(), strict=True)
    ]
