"""Weighted Hamming distance: a plan costs Σ c over its edges, and raises each of them fully.

That is a 0-1 knapsack, so each scenario takes a search. Where all c are equal it is a sort.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from srd_workers.core.answers import Answers, Plan, collect
from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.coins import Coin
from srd_workers.core.edges import Edges
from srd_workers.core.interface import Profile, Solver
from srd_workers.core.sums.knapsack.scenario import Scenario
from srd_workers.core.sums.knapsack.search import search
from srd_workers.core.sums.ranked import RankedMethod
from srd_workers.core.sums.ranking import Ranking
from srd_workers.core.sums.steps import step_frontier


class Hamming(RankedMethod):
    def arrival(self, edges: Edges) -> Floats:
        return edges.cost

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        return profile.equal_costs

    def ranking(self, edges: Edges, limits: Iterable[int | None]) -> Ranking | None:
        return None if edges.has_equal_costs else super().ranking(edges, limits)

    def on_edges(
        self, edges: Edges, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        edge, coin = edges.useful, Coin.of(edges)
        if edges.has_equal_costs:
            edge = edge[stable_order(-edges.full_gain[edge])[:max_edges]]
            enter = coin.value(coin.count(edges.cost[edge]) * np.arange(1, len(edge) + 1))
            return step_frontier(edges, edge, np.asarray(enter), np.arange(0))
        if ranking is None or max_edges is None or max_edges >= len(edge):
            return _Knapsack(edges, edge, len(edge), coin, time_limit)
        # An edge with N rivals is never needed: one of them is free, and gains as much for less.
        return _Knapsack(edges, ranking.contenders(max_edges), max_edges, coin, time_limit)


class _Knapsack:
    frontier = None

    def __init__(
        self, edges: Edges, contenders: Ints, max_edges: int, coin: Coin, time_limit: float
    ) -> None:
        self._edges, self._contenders, self._max_edges = edges, contenders, max_edges
        self._coin, self._time_limit = coin, time_limit
        self._gain = edges.full_gain[contenders]
        self._price = coin.count(edges.cost[contenders])

    def for_budgets(self, budgets: Floats) -> Answers:
        return self._answers(self._coin.within(budgets), least_cost=False)

    def for_targets(self, targets: Floats) -> Answers:
        return self._answers(self._edges.least_gain(targets), least_cost=True)

    def _answers(self, goals: Floats, least_cost: bool) -> Answers:
        # Neighbouring budgets often hold the same number of coins, and are then one scenario.
        solve = lru_cache(maxsize=None)(self._search)
        return collect(self._edges, [solve(goal, least_cost) for goal in goals])

    def _search(self, goal: float, least_cost: bool) -> Plan | None:
        edges, coin = self._edges, self._coin
        scenario = Scenario(
            self._gain, self._price, self._max_edges, goal, least_cost, False, coin.exists
        )
        if (best := search(scenario, self._time_limit)) is None:
            return None
        edge = self._contenders[best.chosen]
        gain = math.fsum(self._gain[best.chosen].tolist())
        cost = float(coin.value(math.fsum(self._price[best.chosen].tolist())))
        bound = best.bound(scenario, edges)
        if least_cost:
            bound = float(coin.value(bound))
        return Plan(edge, edges.upper[edge], gain, cost, marginal=0.0, bound=bound)
