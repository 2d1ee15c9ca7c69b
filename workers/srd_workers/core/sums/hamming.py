"""Weighted Hamming distance: a plan costs Σ c over its edges, and raises each of them fully.

That is a 0-1 knapsack. Where all c are equal it is a sort, and where they are whole and no limit
binds, a table. Otherwise each scenario takes a search.
"""

import math
from collections.abc import Iterable

import numpy as np

from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.model.answers import OPTIMAL, Answer, Answers, collect
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.method import PROVED_GAP, Profile, Solver
from srd_workers.core.model.pausing import pausable
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.entry_order import EntryOrder
from srd_workers.core.sums.knapsack import table
from srd_workers.core.sums.knapsack.packing import Knapsack
from srd_workers.core.sums.knapsack.search import search
from srd_workers.core.sums.knapsack.tabulated import Tabulated
from srd_workers.core.sums.ordered import OrderedMethod
from srd_workers.core.sums.steps import step_frontier

_FEW_COINS = 32
"""In the dearest edge's cost."""


class Hamming(OrderedMethod):
    def arrival(self, terms: Terms) -> Floats:
        return terms.cost

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        has_table = not profile.binds(max_edges) and table.fits(profile.useful_edges, profile.coins)
        return profile.equal_costs or has_table

    def has_spans(self, profile: Profile, max_edges: int | None) -> bool:
        return profile.equal_costs

    def curve_seconds(self, profile: Profile, max_edges: int | None) -> float:
        if profile.equal_costs or not self.has_frontier(profile, max_edges):
            return 0.0
        cells = min(profile.coins or 0, 1 << min(profile.useful_edges // 2 + 5, 60))
        return profile.useful_edges * (4e-6 + 4e-10 * cells)

    def more_breakpoints(self, profile: Profile) -> float:
        return 0.0 if profile.equal_costs else min(profile.coins or 0, profile.useful_edges**2)

    def entry_order(self, terms: Terms, limits: Iterable[int | None]) -> EntryOrder | None:
        return None if terms.has_equal_costs else super().entry_order(terms, limits)

    def on_terms(
        self, terms: Terms, entries: EntryOrder | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        edge, coin = terms.useful, Coin.of(terms)
        if terms.has_equal_costs:
            edge = edge[stable_order(-terms.full_gain[edge])[:max_edges]]
            enter = coin.value(coin.count(terms.cost[edge]) * np.arange(1, len(edge) + 1))
            return step_frontier(terms, edge, np.asarray(enter), np.arange(0))
        if entries is not None and max_edges is not None and max_edges < len(edge):
            # An edge with N rivals is never needed: one is free, and gains as much for less.
            return _Searched(terms, entries.contenders(max_edges), max_edges, coin, time_limit)
        if table.fits(len(edge), coin.total(terms)):
            edge = edge[stable_order(terms.cost[edge])]
            numbers = coin.count(terms.cost[edge]), terms.full_gain[edge], _doubt(terms, edge)
            if made := table.new_table(*numbers):
                return Tabulated(terms, edge, coin, *made)
        return _Searched(terms, edge, len(edge), coin, time_limit)


def _doubt(terms: Terms, edge: Ints) -> Floats:
    """How far the rounding of u − w may have taken each gain from its decimal."""
    return 4 * np.spacing(terms.traffic[edge] * np.maximum(terms.weight, terms.full_weight)[edge])


class _Searched:
    frontier = None

    def __init__(
        self, terms: Terms, contenders: Ints, max_edges: int, coin: Coin, time_limit: float
    ) -> None:
        self._terms, self._contenders, self._coin = terms, contenders, coin
        self._time_limit, gain, step = time_limit, terms.full_gain[contenders], 0.0
        if len(gain) and (whole := table.whole_gains(gain, _doubt(terms, contenders))):
            step = np.gcd.reduce(whole[0]) / whole[1]
        price = coin.count(terms.cost[contenders])
        self._knapsack = Knapsack(gain, price, max_edges, False, coin.exists, step)
        self._has_few_coins = coin.exists and 0 < price.max(initial=0) <= _FEW_COINS

    def for_budgets(self, budgets: Floats) -> Answers:
        top = self._knapsack.hull.top.price if len(self._contenders) else 0.0
        coins = np.minimum(self._coin.within(budgets), 2 * top)
        return collect(self._terms, [*map(self._for_coins, coins.tolist())])

    def for_targets(self, targets: Floats) -> Answers:
        needed = self._terms.least_gain(targets)
        return collect(self._terms, [*map(self._for_gain, needed.tolist())])

    @pausable
    def _for_coins(self, coins: float) -> Answer | None:
        """Neighbouring budgets often hold the same number of coins, and are then one scenario."""
        return self._search(coins, least_cost=False)

    @pausable
    def _for_gain(self, needed: float) -> Answer | None:
        """With few coins, many targets cost the same: the first budget that reaches them."""
        if self._has_few_coins and 0 < needed < self._knapsack.hull.top.gain * (1 - PROVED_GAP):
            chord = self._knapsack.hull.edge_at(needed, of_gain=True)
            least = max(math.ceil((needed - chord.most) / chord.rate - 1e-6), 1)
            for coins in range(least, least + 2 * _FEW_COINS):
                plan = self._for_coins(float(coins))
                if not plan or plan.status != OPTIMAL:
                    break
                if plan.gain >= needed:
                    return plan
                if plan.gain >= needed * (1 - PROVED_GAP):  # its proof leaves room for the target
                    break
        return self._search(needed, least_cost=True)

    def _search(self, goal: float, least_cost: bool) -> Answer | None:
        terms, coin, knapsack = self._terms, self._coin, self._knapsack
        if (best := search(knapsack, goal, least_cost, self._time_limit)) is None:
            return None
        edge = self._contenders[best.chosen]
        gain, cost = (math.fsum(x[best.chosen].tolist()) for x in (knapsack.gain, knapsack.price))
        bound = float(coin.value(best.bound)) if least_cost else terms.level(best.bound)
        cost = float(coin.value(cost))
        return Answer(
            edge, terms.full_weight[edge], gain, cost, marginal=0.0, bound=bound, status=best.status
        )
