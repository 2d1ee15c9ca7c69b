"""Expand a study's grids, so that each scenario appears once."""

from collections.abc import Iterable
from functools import cache
from itertools import product

from srd_batch.inputs.arguments.amounts import resolve_limit
from srd_batch.study.grid import Grid, merge_axes
from srd_workers.axis import Axis
from srd_workers.blocks import Sweep
from srd_workers.core.model.norms import NORMS


def sorted_limits(limits: Iterable[int | None]) -> list[int | None]:
    """Each N once, in rising order. None, which is no limit, comes last."""
    return sorted(set(limits), key=lambda n: (n is None, n))


class Sweeps:
    def __init__(self, grids: list[Grid]) -> None:
        self._grids = grids
        self._limits = [grid.limits() for grid in grids]
        self._protections = [grid.protections() or {0} for grid in grids]
        self._protects = any(grid.protect for grid in grids)
        self._relative = any(n and n.percent for limits in self._limits for n in limits)
        self._axes = cache(self._merged)
        self._expanded = cache(self._expand)

    def of(self, edge_count: int) -> tuple[Sweep, ...]:
        """The sweeps for a tree. Its size matters only if some N is a percentage."""
        return self._expanded(edge_count if self._relative else 0)

    def _expand(self, edge_count: int) -> tuple[Sweep, ...]:
        sweeps = []
        for norm, protect in product(NORMS, sorted(set().union(*self._protections))):
            grids_of: dict[int | None, set[int]] = {}
            for number, grid in enumerate(self._grids):
                asked = norm in grid.norm and protect in self._protections[number]
                for limit in self._limits[number] if asked else ():
                    grids_of.setdefault(resolve_limit(limit, edge_count), set()).add(number)
            limits_of: dict[frozenset[int], list[int | None]] = {}
            for max_edges in sorted_limits(grids_of):
                limits_of.setdefault(frozenset(grids_of[max_edges]), []).append(max_edges)
            for grids, ns in limits_of.items():
                stated = protect if self._protects else None
                sweeps.append(Sweep(norm, tuple(ns), self._axes(grids), protect=stated))
        return tuple(sweeps)

    def _merged(self, grids: frozenset[int]) -> tuple[Axis, ...]:
        return merge_axes(self._grids[number] for number in grids)
