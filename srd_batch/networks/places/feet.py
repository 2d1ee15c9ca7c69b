"""The foot of a point: the spot on a line that is nearest to it."""

from typing import NamedTuple

import numpy as np

from srd_batch.inputs.cells.coordinates import as_pairs
from srd_batch.inputs.links.lines.polylines import Polylines
from srd_batch.networks.locations import Locations
from srd_workers.core.arrays import Flags, Floats, Ints


class Feet(NamedTuple):
    """One entry per foot."""

    point: Ints
    line: Ints
    segment: Ints
    share: Floats
    """How far along the segment it is, from 0 to 1."""
    way: Floats
    """How far along the line it is, on the ground."""
    at: np.ndarray

    def only(self, chosen: Flags | Ints) -> "Feet":
        return Feet._make(values[chosen] for values in self)


class FootFinder:
    """Works on a plane that keeps angles."""

    def __init__(self, lines: Polylines, locations: Locations) -> None:
        import shapely

        self._lines, self._flattened = lines, locations.flattened
        flat = locations.flattened(lines.at)
        self._shapes = shapely.linestrings(as_pairs(flat), indices=lines.line)
        self._along = np.append(0, np.cumsum(abs(np.diff(flat)) * (np.diff(lines.line) == 0)))
        self._first, self._last = np.flatnonzero(lines.is_end).reshape(-1, 2).T

    def on_nearest_lines(self, at: np.ndarray, among: Flags | bool = True) -> Feet:
        """One foot for each point that has a place."""
        import shapely

        known = np.flatnonzero(np.isfinite(flat := self._flattened(at)))
        point, line = shapely.STRtree(np.where(among, self._shapes, np.array(None))).query_nearest(
            shapely.points(as_pairs(flat[known]))
        )
        feet = self.on_lines(known[point], at[known[point]], line)
        # Of lines that are equally near, the order of the rows must not choose.
        westmost_first = np.argsort(feet.at, kind="stable")
        return feet.only(westmost_first[np.unique(point[westmost_first], return_index=True)[1]])

    def on_lines(self, point: Ints, at: np.ndarray, line: Ints) -> Feet:
        import shapely

        lines, along, first = self._lines, self._along, self._first[line]
        points = shapely.points(as_pairs(self._flattened(at)))
        position = along[first] + shapely.line_locate_point(self._shapes[line], points)
        segment = (along.searchsorted(position, "right") - 1).clip(first, self._last[line] - 1)
        past, length = position - along[segment], along[segment + 1] - along[segment]
        share = np.divide(past, length, out=np.zeros(len(past)), where=length > 0).clip(0, 1)
        way = lines.along[segment] - lines.along[first] + share * lines.steps[segment]
        return Feet(point, line, segment, share, way, lines.point_on(segment, share))
