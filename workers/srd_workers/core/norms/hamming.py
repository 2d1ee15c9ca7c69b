"""Weighted Hamming distance: a plan costs Σ c over its edges, and raises each of them fully.

That is a 0-1 knapsack, so each scenario takes a search. Where all c are equal it is a sort.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from srd_workers.core.answers import Answers, Plan, Solver, collect
from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.edges import Edges
from srd_workers.core.norms.interface import Norm, Profile
from srd_workers.core.sums.knapsack.scenario import Scenario
from srd_workers.core.sums.knapsack.search import search
from srd_workers.core.sums.ranking import Ranking
from srd_workers.core.sums.steps import step_frontier


class Hamming(Norm):
    name = "hamming"
    spellings = ("h", "hammingdistance", "sumhamming", "l0")
    budget_means = "the total that may be spent, at c per raised edge"
    stepwise = True
    total = True

    def full_budget(self, edges: Edges) -> float:
        coin = _Coin.of(edges)
        return float(coin.value(math.fsum(coin.count(edges.cost[edges.room > 0]).tolist())))

    def arrival(self, edges: Edges) -> Floats:
        return edges.cost

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        return profile.equal_costs

    def prepare(self, edges: Edges, limits: Iterable[int | None]) -> Ranking | None:
        return None if Profile.of(edges).equal_costs else super().prepare(edges, limits)

    def solver(
        self, edges: Edges, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        edge, coin = edges.useful, _Coin.of(edges)
        if Profile.of(edges).equal_costs:
            edge = edge[stable_order(-edges.full_gain[edge])[:max_edges]]
            enter = coin.value(coin.count(edges.cost[edge]) * np.arange(1, len(edge) + 1))
            return step_frontier(edges, edge, np.asarray(enter), np.arange(0))
        if ranking is None or max_edges is None or max_edges >= len(edge):
            return _Knapsack(edges, edge, len(edge), coin, time_limit)
        # An edge with N rivals is never needed: one of them is free, and gains as much for less.
        return _Knapsack(edges, ranking.contenders(max_edges), max_edges, coin, time_limit)


@dataclass(frozen=True)
class _Coin:
    """The largest decimal that divides all costs, if there is one.

    Counted in coins, costs add up exactly (0.1 and 0.2 fit a budget of 0.3) and bounds tighten.
    """

    numerator: int = 1
    denominator: int = 1
    exists: bool = False

    @classmethod
    def of(cls, edges: Edges) -> "_Coin":
        cost = edges.cost[edges.room > 0]
        for denominator in (10**digits for digits in range(10)):
            if not len(cost) or cost.sum() * denominator >= 2**52:
                break
            whole = np.rint(cost * denominator)
            if (whole / denominator == cost).all():
                return cls(int(np.gcd.reduce(whole.astype(np.int64))), denominator, exists=True)
        return cls()

    def count(self, cost: Floats) -> Floats:
        return np.rint(cost * self.denominator / self.numerator) if self.exists else cost

    def within(self, budgets: Floats) -> Floats:
        coins = self.count(np.minimum(budgets, 2.0**53) if self.exists else budgets)
        return np.where(self.value(coins) > budgets, coins - 1, coins)

    def value(self, coins: Floats | float) -> Floats | float:
        return coins * self.numerator / self.denominator


class _Knapsack:
    frontier = None

    def __init__(
        self, edges: Edges, contenders: Ints, max_edges: int, coin: _Coin, time_limit: float
    ) -> None:
        self._edges, self._contenders, self._max_edges = edges, contenders, max_edges
        self._coin, self._time_limit = coin, time_limit
        self._gain = edges.full_gain[contenders]
        self._price = coin.count(edges.cost[contenders])

    def max_srd(self, budgets: Floats) -> Answers:
        return self._answers(self._coin.within(budgets), least_cost=False)

    def min_cost(self, targets: Floats) -> Answers:
        return self._answers(self._edges.least_gain(targets), least_cost=True)

    def _answers(self, goals: Floats, least_cost: bool) -> Answers:
        # Neighbouring budgets often hold the same number of coins, and are then one scenario.
        solve = lru_cache(maxsize=None)(self._search)
        return collect(self._edges.baseline_srd, [solve(goal, least_cost) for goal in goals])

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
        bound = best.bound(scenario, edges.baseline_srd)
        if least_cost:
            bound = float(coin.value(bound))
        return Plan(edge, edges.upper[edge], gain, cost, marginal=0.0, bound=bound)
