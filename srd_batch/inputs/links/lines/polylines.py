"""Many lines as one array of vertices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from srd_batch.inputs.cells import coordinates
from srd_workers.core.arrays import Flags, Floats, Ints

_DIGITS = 14
PRECISION = 2 * 10.0 ** (1 - _DIGITS)
"""A point that is worked out may be off by this share of the largest coordinate."""
_SCALE_SAMPLES = 200
_BATCH = 4096
"""So many shapes are looked up in an index at once, which bounds the pairs in memory."""


@dataclass(frozen=True)
class Polylines:
    """A segment goes by the number of its first vertex."""

    at: np.ndarray
    """Each vertex, as x + iy."""
    height: Floats
    """NaN where a line has none."""
    line: Ints
    """The line that each vertex belongs to, in rising order."""
    link: Ints
    """For each line, the link that it is part of."""
    crs: str | None

    @classmethod
    def of(cls, shapes: np.ndarray, crs: str | None) -> "Polylines":
        """From one shape per link, which may have several parts or be None."""
        import shapely

        link = np.flatnonzero(~shapely.is_missing(shapes))
        if (shapely.get_num_geometries(shapes) > 1).any():
            shapes, link = shapely.get_parts(shapes, return_index=True)
        else:
            shapes = shapes[link]
        xyz, line = shapely.get_coordinates(shapes, include_z=True, return_index=True)
        lines = cls(coordinates.as_points(xyz), xyz[:, 2], line, link, crs)
        repeats = (lines.at[1:] == lines.at[:-1]) & ~(abs(np.diff(lines.height)) > 0)
        kept = lines.is_end | np.append(True, ~repeats)
        return cls(lines.at[kept], lines.height[kept], line[kept], link, crs)

    @cached_property
    def segments(self) -> Ints:
        return np.flatnonzero(self.line[1:] == self.line[:-1])

    @cached_property
    def is_end(self) -> Flags:
        is_break = np.diff(self.line, prepend=-1, append=-1) != 0
        return np.asarray(is_break[:-1] | is_break[1:])

    @cached_property
    def steps(self) -> Floats:
        """On the ground, from each vertex to the next of its line. 0 at a line's last."""
        steps = np.zeros(len(self.at))
        steps[self.segments] = self.gaps(self.at[self.segments], self.at[self.segments + 1])
        return steps

    @cached_property
    def along(self) -> Floats:
        """Between two vertices of a line, the difference in this is the length of the way."""
        return np.cumsum(self.steps) - self.steps

    @cached_property
    def lengths(self) -> Floats:
        """Of each line, on the ground."""
        return np.asarray(np.bincount(self.line, self.steps), np.float64)

    def gaps(self, start: np.ndarray, end: np.ndarray) -> Floats:
        return coordinates.distances(start, end, self.crs)

    def tolerance(self, metres: float, share: float) -> float:
        """So many metres. Where the unit is not known, at most this share of the layer's size."""
        if self.crs:
            return metres
        return float(min(metres, share * max(np.ptp(self.at.real), np.ptp(self.at.imag))))

    def plane(self, at: np.ndarray) -> np.ndarray:
        """A plane on which segments stay straight, and nothing is farther than on the ground."""
        return np.asarray(self._eastward(at).real * self.scale[0] + 1j * at.imag * self.scale[1])

    @cached_property
    def scale(self) -> tuple[float, float]:
        """The least length on the ground of a unit of x, and of y."""
        far = [self.at.imag.argmin(), self.at.imag.argmax()]
        sample = np.append(self.at[:: len(self.at) // _SCALE_SAMPLES + 1], self.at[far])
        step = 1e-5 if coordinates.in_degrees(self.crs) else 1.0
        east, north = (np.nanmin(self.gaps(sample, sample + step * way)) / step for way in (1, 1j))
        return float(east), float(north)

    def _eastward(self, at: np.ndarray) -> np.ndarray:
        return at + 360 * (at.real < 0) if self._crosses_the_date_line else at

    @cached_property
    def _crosses_the_date_line(self) -> bool:
        x = self.at.real
        return coordinates.in_degrees(self.crs) and np.ptp(x) > 180 and abs(x).min() > 90

    def point_on(self, segment: Ints, share: Floats) -> np.ndarray:
        start, end = self._eastward(self.at[segment]), self._eastward(self.at[segment + 1])
        decimals = _DIGITS - math.ceil(math.log10(abs(self.at).max() or 1))
        at = (start + share * (end - start)).round(decimals)  # so 60, and not 60.00000000000001
        return np.asarray(at - 360 * (at.real > 180) if self._crosses_the_date_line else at)

    def with_vertices(self, segment: Ints, share: Floats) -> tuple["Polylines", Ints]:
        """With a new vertex at each share of a segment; and the numbers of those vertices."""
        order = np.lexsort((share, segment))
        segment, share, number = segment[order], share[order], np.empty(len(order), np.int64)
        number[order] = segment + 1 + np.arange(len(order))
        height = self.height[segment] + share * (self.height[segment + 1] - self.height[segment])
        more = replace(
            self,
            at=np.insert(self.at, segment + 1, self.point_on(segment, share)),
            height=np.insert(self.height, segment + 1, height),
            line=np.insert(self.line, segment + 1, self.line[segment]),
        )
        return more, number


def nearest_share(point: np.ndarray, start: np.ndarray, end: np.ndarray) -> Floats:
    """How far along each segment of a plane, from 0 to 1, it comes nearest to the point."""
    ratio = np.divide(point - start, end - start, out=np.zeros_like(point), where=end != start)
    return np.asarray(ratio.real.clip(0, 1))


def distinct(values: np.ndarray) -> np.ndarray:
    """In order. Without counts NumPy would hash them, which is far slower for millions."""
    return np.unique(values, return_counts=True)[0]


def pairs_in(
    index: Any, shapes: np.ndarray, predicate: str | None = None, distance: float | None = None
) -> Iterator[tuple[Ints, Ints]]:
    """In batches: the positions in `shapes` and in the STRtree of the pairs that it finds."""
    for first in range(0, max(len(shapes), 1), _BATCH):
        own, found = index.query(shapes[first : first + _BATCH], predicate, distance)
        yield own + first, found
