"""Weighted l₁: a plan costs Σ c·Δ.

Without a limit this is a continuous knapsack: fill the edges by falling gain per unit of cost. That
stays optimal under a limit N until it needs an edge more. Beyond, each scenario takes a search.
"""

from dataclasses import dataclass, replace

import numpy as np

from srd_workers.core.answers import Answers, Plan, collect, overlay
from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum
from srd_workers.core.edges import Edges
from srd_workers.core.frontier import Curve
from srd_workers.core.interface import Profile, Solver
from srd_workers.core.sums.knapsack.scenario import Scenario
from srd_workers.core.sums.knapsack.search import search
from srd_workers.core.sums.ranked import RankedMethod
from srd_workers.core.sums.ranking import Ranking, arrival_order
from srd_workers.core.sums.spans import SpanFrontier, Spans


class L1(RankedMethod):
    def arrival(self, edges: Edges) -> Floats:
        return -(edges.leaves_below / edges.cost)

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        return not profile.binds(max_edges)

    def on_edges(
        self, edges: Edges, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        if ranking is None or max_edges is None or max_edges >= len(edges.useful):
            edge = edges.useful
            order = arrival_order(edges.full_gain[edge], self.arrival(edges)[edge])
            return _fill(edges, edge[order])
        # An edge with N rivals is never needed: one of them is free, and gains as much for less.
        return _Limited(edges, ranking.contenders(max_edges), max_edges, time_limit)


def _fill(edges: Edges, edge: Ints) -> SpanFrontier:
    """The frontier of filling `edge` one after the other."""
    cost = edges.cost[edge]
    paid = np.maximum.accumulate(running_sum(cost * edges.room[edge]))
    paid[1:] = np.maximum(paid[1:], np.nextafter(0, 1))
    last = run_ends(paid)
    gain = np.maximum.accumulate(running_sum(edges.full_gain[edge])[last])
    slope = np.append(edges.leaves_below[edge] / cost, 0.0)[last]
    # Less than this cannot change the next edge's weight, or is left over only by rounding.
    sliver = np.append(cost * 2 * np.spacing(edges.weight[edge]), 0.0)[last] + 1e-13 * paid[last]
    curve = Curve(paid[last], gain, slope, last, np.minimum(last + 1, len(edge)), sliver)
    stays = np.full(len(edge), np.inf)
    return SpanFrontier(
        edges, curve, Spans(edge, paid[:-1], stays, origin=paid[:-1], full=paid[1:])
    )


@dataclass(frozen=True)
class _Limited:
    edges: Edges
    contenders: Ints
    max_edges: int
    time_limit: float
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        greedy = _fill(self.edges, self.contenders[: self.max_edges])
        hard = np.flatnonzero(budgets >= greedy.curve.budget[-1])
        plans = [self._search(budget, least_cost=False) for budget in budgets[hard]]
        return overlay(greedy.for_budgets(budgets), hard, collect(self.edges, plans))

    def for_targets(self, targets: Floats) -> Answers:
        easy = _fill(self.edges, self.contenders[: self.max_edges]).for_targets(targets)
        hard = np.flatnonzero(~(easy.marginal > 0))
        plans = [self._search(target, least_cost=True) for target in targets[hard]]
        found = collect(self.edges, plans)
        met = np.abs(found.level - targets[hard]) <= np.spacing(
            np.maximum(found.level, self.edges.baseline_srd)
        )
        return overlay(easy, hard, replace(found, level=np.where(met, targets[hard], found.level)))

    def _search(self, value: float, least_cost: bool) -> Plan | None:
        """Search for the best edges, then fill them exactly, outside the solver."""
        edges, edge = self.edges, self.contenders
        goal = edges.least_gain(value) if least_cost else value
        gain, price = edges.full_gain[edge], edges.cost[edge] * edges.room[edge]
        scenario = Scenario(gain, price, self.max_edges, goal, least_cost, divisible=True)
        if (best := search(scenario, self.time_limit)) is None:
            return None
        filled = _fill(edges, edge[best.chosen])
        answer = (filled.for_targets if least_cost else filled.for_budgets)(np.array([value]))
        changes = answer.plans(0, 1)
        bound = best.bound(scenario, edges)
        return Plan(changes.edge, changes.new_weight, answer.gain[0], answer.cost[0], bound=bound)
