"""Where a network lies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.coordinates import as_pairs
from srd_batch.inputs.cells.geometry import end_points, points, to_shapes, without_measures
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.networks.nodes import Nodes
from srd_workers.core.arrays import Flags, Floats, Ints

_NEVER_ELSEWHERE = 10_000
"""In metres. However small a network is, a point this near may belong to it."""
_SIZES_OF_A_DRAWING = 100
"""If the unit is not known, that limit is at most so many times the network's size."""


@dataclass(frozen=True)
class Locations:
    x: Floats
    y: Floats
    """Of each node, and NaN where that is not known."""
    lines: pa.Array | None
    """Each link's own geometry as WKB, where it has one."""
    crs: str | None

    @classmethod
    def of(cls, at: np.ndarray, lines: pa.Array | None, crs: str | None) -> "Locations | None":
        """From each node's x + iy. None if no node has a place."""
        at = np.where(placed := np.isfinite(at), at, coordinates.NOWHERE)
        return cls(at.real.copy(), at.imag.copy(), lines, crs) if placed.any() else None

    @cached_property
    def at(self) -> np.ndarray:
        return self.x + 1j * self.y

    def shapes(self, link: Ints, tail: Ints, head: Ints) -> np.ndarray:
        """These links' lines: their own, or else straight ones. None where an end has no place."""
        import shapely

        shapes = np.full(len(link), None)
        if self.lines is not None:  # a folder of an earlier release may hold measures
            shapes = without_measures(to_shapes(self.lines.take(link)))
        ends = np.stack([self.x[tail], self.y[tail], self.x[head], self.y[head]], axis=1)
        straight = shapely.is_missing(shapes) & np.isfinite(ends).all(axis=1)
        shapes[straight] = shapely.linestrings(ends[straight].reshape(-1, 2, 2))
        return shapes

    def misfits(self, nodes: Nodes, start: np.ndarray, end: np.ndarray) -> tuple[Floats, Floats]:
        """How far each line's ends are from its link's nodes: as it is drawn, and turned round."""
        tail, head = self.at[nodes.parent], self.at[nodes.child]
        return abs(start - tail) + abs(end - head), abs(end - tail) + abs(start - head)

    def nearest(self, at: np.ndarray, among: Flags | bool = True) -> tuple[Ints, Floats]:
        """The node nearest to each point and how far it is, or -1 and infinity."""
        from scipy.spatial import KDTree

        own, flat = self.flattened(self.at), self.flattened(at)
        placed, known = np.flatnonzero(np.isfinite(own) & among), np.isfinite(flat)
        node, gap = np.full(len(at), -1), np.full(len(at), np.inf)
        node[known] = placed[KDTree(as_pairs(own[placed])).query(as_pairs(flat[known]))[1]]
        gap[known] = self.distances(at[known], self.at[node[known]])
        return node, gap

    def distances(self, start: np.ndarray, end: np.ndarray) -> Floats:
        return coordinates.distances(start, end, self.crs)

    def flattened(self, at: np.ndarray) -> np.ndarray:
        return coordinates.flattened(at, self._centre, self.crs)

    @cached_property
    def _centre(self) -> complex:
        """The node nearest to the middle."""
        return complex(self.at[np.nanargmin(abs(self.at - np.nanmean(self.at)))])

    @cached_property
    def size(self) -> float:
        """From corner to corner."""
        flat = as_pairs(self.flattened(self.at))
        return float(np.hypot(*np.ptp(flat[np.isfinite(flat).all(axis=1)], axis=0)))

    @property
    def reach(self) -> float:
        """A point that is farther away is plainly elsewhere."""
        if self.crs or not self.size:
            return max(self.size, _NEVER_ELSEWHERE)
        return max(self.size, min(_NEVER_ELSEWHERE, _SIZES_OF_A_DRAWING * self.size))

    def is_around(self, at: np.ndarray) -> Flags:
        """Whether each point may be within `reach`. A rough test, which needs no index."""
        return self.distances(at, np.full(len(at), self._centre)) <= self.size + self.reach

    @property
    def x_scale(self) -> float:
        """How long a unit of x is, in units of y. Degrees of longitude shrink towards the poles."""
        if not coordinates.in_degrees(self.crs):
            return 1.0
        return float(np.cos(np.radians((np.nanmin(self.y) + np.nanmax(self.y)) / 2)))


def by_geometry(links: EdgeList, nodes: Nodes, crs: str | None) -> Locations | None:
    if (lines := links.geometry) is None:
        return None
    place = np.full(len(nodes.names), coordinates.NOWHERE)
    if links.end_places is not None:
        place[nodes.parent], place[nodes.child] = links.end_places.T
        return Locations.of(place, lines, crs)
    shapes = to_shapes(lines)
    at = points(shapes)  # in a table of nodes and their parents, each row is a point
    at_point = np.isfinite(at)
    place[nodes.child[at_point]] = at[at_point]
    _place_ends(place, nodes, *end_points(shapes))
    lines = lines.take(pa.array(np.arange(len(at)), mask=at_point))
    return Locations.of(place, lines if lines.null_count < len(lines) else None, crs)


def _place_ends(place: np.ndarray, nodes: Nodes, start: np.ndarray, end: np.ndarray) -> None:
    """A line may be drawn against its link, so each node takes the end that its links share."""
    drawn = np.flatnonzero(np.isfinite(start))
    tail, head, start, end = nodes.parent[drawn], nodes.child[drawn], start[drawn], end[drawn]
    spot = np.unique(np.append(start, end), return_inverse=True)[1].reshape(2, -1)
    pairs = np.array([tail, head, tail, head]) * spot.size + spot[[0, 1, 1, 0]]
    _, pair, count = np.unique(pairs.ravel(), return_inverse=True, return_counts=True)
    votes = count[pair].reshape(4, -1)
    against = votes[2] + votes[3] > votes[0] + votes[1]
    place[tail], place[head] = np.where(against, end, start), np.where(against, start, end)
