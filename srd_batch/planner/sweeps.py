"""Expand a study's grids, so that each scenario appears once."""

from collections.abc import Iterable
from functools import cache
from itertools import product

from srd_batch.inputs.arguments.amounts import resolve_funds, resolve_limit
from srd_batch.study.grid import Grid, defence_of, merge_axes
from srd_batch.study.summaries import TreeSummary
from srd_workers.axis import Axis
from srd_workers.blocks import Sweep
from srd_workers.core.model.funds import Protection
from srd_workers.core.model.norms import NORMS


def sorted_limits(limits: Iterable[int | None]) -> list[int | None]:
    """Each N once, in rising order. None, which is no limit, comes last."""
    return sorted(set(limits), key=lambda n: (n is None, n))


class Sweeps:
    def __init__(self, grids: list[Grid]) -> None:
        self._grids = grids
        self._limits = [grid.limits() for grid in grids]
        self._defence = defence_of(grids)
        self._is_share = any(x.percent for grid in grids for x in grid.B or ())
        self._relative = any(n and n.percent for limits in self._limits for n in limits)
        self._axes = cache(self._merged)
        self._expanded = cache(self._expand)

    def of(self, tree: TreeSummary) -> tuple[Sweep, ...]:
        """Its size matters only if some N is a percentage, and its prices only if some B is."""
        return self._expanded(tree.items * self._relative, tree.full_price * self._is_share)

    def _expand(self, edge_count: int, full_price: float) -> tuple[Sweep, ...]:
        sweeps: list[Sweep] = []
        protections: list[set[Protection]] = [
            {resolve_funds(x, full_price) for x in grid.protections()}
            if self._defence == "B"
            else {int(x.value) for x in grid.protections()}
            for grid in self._grids
        ]
        for norm, protect in product(NORMS, sorted(set().union(*protections))):
            grids_of: dict[int | None, set[int]] = {}
            for number, grid in enumerate(self._grids):
                asked = norm in grid.norm and protect in protections[number]
                for limit in self._limits[number] if asked else ():
                    grids_of.setdefault(resolve_limit(limit, edge_count), set()).add(number)
            limits_of: dict[frozenset[int], list[int | None]] = {}
            for max_edges in sorted_limits(grids_of):
                limits_of.setdefault(frozenset(grids_of[max_edges]), []).append(max_edges)
            for grids, ns in limits_of.items():
                stated = protect if self._defence else None
                sweeps.append(Sweep(norm, tuple(ns), self._axes(grids), protect=stated))
        return tuple(sweeps)

    def _merged(self, grids: frozenset[int]) -> tuple[Axis, ...]:
        return merge_axes(self._grids[number] for number in grids)
