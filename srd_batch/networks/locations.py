"""Where a network lies."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from srd_batch.inputs import coordinates
from srd_batch.inputs.geometry import end_points, points, to_shapes, without_measures
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.tables import Tables
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import counted, notes, number
from srd_workers.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Locations:
    x: Floats
    y: Floats
    """Of each node, and NaN where that is not known."""
    lines: pa.Array | None
    """Each link's own geometry as WKB, where it has one."""
    crs: str | None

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

    def nearest(self, x: Floats, y: Floats) -> tuple[Ints, Floats]:
        """The node nearest to each point, or -1 if it is no point, and how far it is."""
        from scipy.spatial import KDTree

        placed, known = np.flatnonzero(np.isfinite(self.x)), np.isfinite(x + y)
        scale = self.x_scale
        index = KDTree(np.stack([self.x[placed] * scale, self.y[placed]], axis=1))
        node, gap = np.full(len(x), -1), np.zeros(len(x))
        node[known] = placed[index.query(np.stack([x[known] * scale, y[known]], axis=1))[1]]
        found = (self.x + 1j * self.y)[node[known]]
        gap[known] = coordinates.distances((x + 1j * y)[known], found, self.crs)
        return node, gap

    @property
    def x_scale(self) -> float:
        """How long a unit of x is, in units of y. Degrees of longitude shrink towards the poles."""
        if not coordinates.in_degrees(self.crs):
            return 1.0
        return float(np.cos(np.radians((np.nanmin(self.y) + np.nanmax(self.y)) / 2)))

    def length_in_words(self, length: float) -> str:
        return number(float(length), 3) + (" m" if self.crs else "")


def locate_nodes(tables: Tables, nodes: Nodes, options: ReadOptions) -> Locations | None:
    """By the node tables, and otherwise by the ends of the lines."""
    place = np.full(len(nodes.names), complex(np.nan, np.nan))
    lines, crs, origin = tables.links.geometry, tables.sheet.crs, tables.sheet.origin
    if (end_places := tables.links.end_places) is not None:
        place[nodes.parent], place[nodes.child] = end_places.T
    elif lines is not None:
        shapes = to_shapes(lines)
        at = points(shapes)  # in a table of nodes and their parents, each row is a point
        at_point = np.isfinite(at)
        place[nodes.child[at_point]] = at[at_point]
        _place_ends(place, nodes, *end_points(shapes))
        lines = lines.take(pa.array(np.arange(len(at)), mask=at_point))
        lines = lines if lines.null_count < len(lines) else None
    if np.isfinite(place).any():
        crs = crs or "none"
    for table in tables.nodes if not tables.named_by_place else ():
        if "x" not in table.numbers or table.name is None:
            continue
        node, x, y = nodes.lookup(table.name), table.numbers["x"], table.numbers["y"]
        if not (known := (node >= 0) & np.isfinite(x + y)).any():
            continue
        if not np.isfinite(place).any():
            crs = (
                coordinates.settle_crs(
                    table.crs or crs, options.crs, x + 1j * y, table.faults.origin
                )
                or "none"
            )
        elif table.crs and crs and crs != "none":
            at = coordinates.transformed(x + 1j * y, table.crs, crs)
            x, y = at.real, at.imag
        elif table.crs:
            continue  # there is no telling how its system relates to that of the lines
        place[node[known]] = (x + 1j * y)[known]
    if not (placed := np.isfinite(place)).any():
        return None
    if not placed.all():
        notes.warning(f"{origin}: {counted(int((~placed).sum()), 'node')} without coordinates.")
    place[~placed] = complex(np.nan, np.nan)
    return Locations(place.real.copy(), place.imag.copy(), lines, None if crs == "none" else crs)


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
