"""Sets of scenarios, held as boxes, so that billions of them can be compared."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from srd_workers.axis import Axis, Listed, Problem, Spaced
from srd_workers.blocks import Block, SharedKey, Sweep
from srd_workers.core.model.funds import Protection

Points = Listed | Spaced

_ONE_POINT = Listed(np.zeros(1).tobytes())


class Line(NamedTuple):
    """One axis of one series. With no `problem` it is the series' curve, which is one point."""

    tree: str
    norm: str
    limit: int | None
    protect: Protection | None
    problem: Problem | None
    percent: bool


class Box(NamedTuple):
    line: Line
    samples: range
    points: Points


class Split(NamedTuple):
    inside: list[Box]
    outside: list[Box]


def boxes_of(blocks: Iterable[Block], curves: bool) -> Iterator[Box]:
    """The blocks' scenarios or, with `curves`, their curves."""
    for block in blocks:
        for sweep in block.sweeps:
            for limit in sweep.limits:
                series = block.tree, sweep.norm, limit, sweep.protect
                if curves and sweep.curves:
                    yield Box(Line(*series, None, False), block.samples, _ONE_POINT)
                for axis in () if curves else sweep.axes:
                    yield Box(Line(*series, axis.problem, axis.percent), block.samples, axis.points)


def blocks_of(boxes: Iterable[Box], shared: SharedKey | None = None) -> tuple[Block, ...]:
    axes: dict[tuple[str, range, str, int | None, Protection | None], list[Axis | None]] = {}
    for (tree, norm, limit, protect, problem, percent), samples, points in boxes:
        axis = None if problem is None else Axis(problem, points, percent)
        axes.setdefault((tree, samples, norm, limit, protect), []).append(axis)
    limits: dict[tuple[str, range], dict[Sweep, list[int | None]]] = {}
    for (tree, samples, norm, limit, protect), listed in axes.items():
        sweep = _sweep(norm, protect, tuple(listed))
        limits.setdefault((tree, samples), {}).setdefault(sweep, []).append(limit)
    return tuple(
        Block(*where, tuple(replace(x, limits=tuple(ns)) for x, ns in sweeps.items()), shared)
        for where, sweeps in limits.items()
    )


@lru_cache(maxsize=64, typed=True)
def _sweep(norm: str, protect: Protection | None, axes: tuple[Axis | None, ...]) -> Sweep:
    return Sweep(norm, (), tuple(axis for axis in axes if axis is not None), None in axes, protect)


class Coverage:
    def __init__(self, boxes: Iterable[Box] = ()) -> None:
        self._boxes: dict[Line, list[Box]] = {}
        self._extents: dict[Line, np.ndarray] = {}
        self.add(boxes)

    def __bool__(self) -> bool:
        return bool(self._boxes)

    def add(self, boxes: Iterable[Box]) -> None:
        for box in boxes:
            self._boxes.setdefault(box.line, []).append(box)

    def split(self, boxes: Iterable[Box]) -> Split:
        """What of these boxes is covered, and what is not. An undivided box stays as it is."""
        inside: list[Box] = []
        outside: list[Box] = []
        for box in boxes:
            near, whole = self._near(box), box.samples
            ends = {end for x in near for end in (x.samples.start, x.samples.stop) if end in whole}
            for start, stop in pairwise(sorted({whole.start, *ends, whole.stop})):
                over = tuple(other.points for other in near if start in other.samples)
                for side, points in zip((inside, outside), _divided(box.points, over), strict=True):
                    if points is None:
                        continue
                    if (
                        start > whole.start
                        and side
                        and side[-1]
                        == box._replace(samples=range(side[-1].samples.start, start), points=points)
                    ):
                        side[-1] = side[-1]._replace(samples=range(side[-1].samples.start, stop))
                    else:
                        side.append(Box(box.line, range(start, stop), points))
        return Split(inside, outside)

    def _near(self, box: Box) -> list[Box]:
        others = self._boxes.get(box.line, [])
        if len(others) > 32:  # a line that many tasks have shared
            extents = self._extents.get(box.line, np.zeros((0, 4)))
            if new := [_extent(other) for other in others[len(extents) :]]:
                self._extents[box.line] = extents = np.concatenate([extents, new])
            first, last, low, high = _extent(box)
            meets = (extents[:, 0] <= last) & (extents[:, 1] >= first)
            meets &= (extents[:, 2] <= high) & (extents[:, 3] >= low)
            return [others[i] for i in np.flatnonzero(meets)]
        samples = box.samples
        return [
            x for x in others if x.samples.start < samples.stop and samples.start < x.samples.stop
        ]


def _extent(box: Box) -> tuple[float, ...]:
    ends = (box.points.cut(i, i + 1).values()[0] for i in (0, len(box.points) - 1))
    return box.samples[0], box.samples[-1], *ends


@lru_cache(maxsize=64)
def _divided(points: Points, over: tuple[Points, ...]) -> tuple[Points | None, Points | None]:
    if not over or points in over:
        return (points, None) if over else (None, points)
    values = points.values()
    covered = np.logical_or.reduce([other.has(values) for other in over])
    if covered.all() or not covered.any():
        return (points, None) if covered.all() else (None, points)
    return Listed(values[covered].tobytes()), Listed(values[~covered].tobytes())
