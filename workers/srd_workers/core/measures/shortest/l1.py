"""The whole frontier of the shortest distance under l₁, with no limit on the edges."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum, stable_order
from srd_workers.core.measures.shortest.slopes import COST, EDGES, SRD, START, Slopes
from srd_workers.core.measures.shortest.tree import Chains, Nearest
from srd_workers.core.model.answers import Changes
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.frontier import Curve, Extras, Frontier

_SAME_LEVEL = 2e-14
"""Levels that differ by this share of the highest count as one."""


@dataclass(frozen=True)
class LevelFrontier(Frontier):
    chains: Chains
    starts: dict[int, tuple[Ints, Floats]]
    """For each chain: its edges by rising cost, and the level from which each is raised."""
    lowest: list[float]
    """For each chain: the level from which anything in it, or below it, is raised."""
    levels: Floats
    srd: Floats
    """These two at each breakpoint."""

    def extras(self, cost: Floats) -> Extras:
        return np.interp(cost, self.curve.budget, self.srd) + 0 * cost, None  # NaN stays NaN

    def changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        scenarios = start + np.flatnonzero(budgets[start:stop] > 0)
        levels = np.interp(budgets[scenarios], self.curve.budget, self.levels)
        plans = [self._plan(level) for level in (-np.inf, *levels.tolist())]
        sizes = [len(edge) for edge, _ in plans[1:]]
        edge, added = map(np.concatenate, zip(*plans, strict=True))
        return Changes(np.repeat(scenarios, sizes), edge, self.items.moved_by(edge, added))

    def _plan(self, level: float) -> tuple[Ints, Floats]:
        """From the root down, each chain takes its part of the level, and passes on the rest."""
        chains, room, tolerance = self.chains, self.items.room, _SAME_LEVEL * self.chains.ceiling
        edges, amounts, waiting = [np.arange(0)], [np.zeros(0)], [(len(chains) - 1, level)]
        while waiting:
            chain, level = waiting.pop()
            if chain in self.starts:
                edge, start = self.starts[chain]
                edge = edge[: start.searchsorted(level - 2 * tolerance)]
                added = level - start[: len(edge)]
                edges.append(edge)
                amounts.append(np.where(added < room[edge] - 2 * tolerance, added, room[edge]))
                level -= float(amounts[-1].sum())
            waiting += [(x, level) for x in chains.below[chain] if self.lowest[x] < level]
        order = np.argsort(edge := np.concatenate(edges))
        return edge[order], np.concatenate(amounts)[order]


def l1_frontier(case: Case, deadline: Deadline) -> LevelFrontier | None:
    """None if the deadline passes. That takes a large tree with many destinations equally near."""
    tree, items, traffic = case.derived(Nearest), case.items, case.graph.traffic
    assert traffic is not None
    chains = tree.chains(ceiling := tree.extreme)
    tolerance, starts, lowest = _SAME_LEVEL * ceiling, {}, list(chains.distance)
    waiting: dict[int, Slopes] = {}
    for chain, below in enumerate(chains.below):
        if deadline.has_passed:
            return None
        branches = sorted(map(waiting.pop, below), key=len)
        slopes = branches.pop() if below else Slopes(min(lowest[chain], ceiling), tolerance)
        for branch in branches:
            slopes.add(branch)
        lowest[chain] = min([lowest[x] for x in below], default=lowest[chain])
        edge = chains.edge[chains.first[chain] : chains.first[chain + 1]]
        if len(edge := edge[items.room[edge] > 4 * tolerance]):
            edge = edge[stable_order(items.cost[edge])] if len(edge) > 1 else edge
            numbers = items.cost[edge], items.room[edge], traffic[edge]
            starts[chain] = edge, slopes.insert(*numbers, ceiling)
        waiting[chain] = slopes

    segments = slopes.segments()
    levels = np.append(segments[START], slopes.end)
    length = np.maximum(np.diff(levels), 0)
    budget = np.maximum.accumulate(running_sum(length * segments[COST]))
    srd = case.other_after(np.arange(0), np.zeros(0)) + running_sum(length * segments[SRD])
    count = np.append(0, np.rint(segments[EDGES]).astype(np.int64))
    last = run_ends(budget)
    gain = np.maximum.accumulate(levels[last] - levels[0])
    cost, after = np.append(segments[COST], np.inf)[last], count.take(last + 1, mode="clip")
    sliver = np.where(np.isinf(cost), 0, cost) * 2 * tolerance
    curve = Curve(budget[last], gain, 1 / cost, count[last], after, sliver)
    return LevelFrontier(items, curve, chains, starts, lowest, levels[last], srd[last])
