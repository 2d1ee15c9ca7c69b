"""Weighted l₁: a plan costs Σ c·Δ.

Without a limit this is a continuous knapsack: fill the edges by falling gain per unit of cost. That
stays optimal under a limit N until it needs an edge more. Beyond, each scenario takes a search.
"""

import math
from dataclasses import replace

import numpy as np

from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum
from srd_workers.core.model.answers import Answer, Answers, collect, overlay
from srd_workers.core.model.frontier import Curve
from srd_workers.core.model.method import Profile, Solver
from srd_workers.core.model.pausing import pausable
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.entry_order import EntryOrder, arrival_order
from srd_workers.core.sums.knapsack.packing import Knapsack, count_within
from srd_workers.core.sums.knapsack.search import search
from srd_workers.core.sums.ordered import OrderedMethod
from srd_workers.core.sums.spans import SpanFrontier, Spans


class L1(OrderedMethod):
    def arrival(self, terms: Terms) -> Floats:
        return -(terms.traffic / terms.cost)

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        return not profile.binds(max_edges)

    def on_terms(
        self, terms: Terms, entries: EntryOrder | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        if entries is None or max_edges is None or max_edges >= len(terms.useful):
            edge = terms.useful
            order = arrival_order(terms.full_gain[edge], self.arrival(terms)[edge])
            return _fill(terms, edge[order])
        # An edge with N rivals is never needed: one of them is free, and gains as much for less.
        return _Limited(terms, entries.contenders(max_edges), max_edges, time_limit)


def _fill(terms: Terms, edge: Ints) -> SpanFrontier:
    """The frontier of filling `edge` one after the other."""
    cost = terms.cost[edge]
    paid = np.maximum.accumulate(running_sum(cost * terms.room[edge]))
    paid[1:] = np.maximum(paid[1:], np.nextafter(0, 1))
    last = run_ends(paid)
    gain = np.maximum.accumulate(running_sum(terms.full_gain[edge])[last])
    slope = np.append(terms.traffic[edge] / cost, 0.0)[last]
    sliver = np.append(_sliver(terms, edge, paid[:-1]), 0.0)[last]
    curve = Curve(paid[last], gain, slope, last, np.minimum(last + 1, len(edge)), sliver)
    stays = np.full(len(edge), np.inf)
    return SpanFrontier(
        terms, curve, Spans(edge, paid[:-1], stays, origin=paid[:-1], full=paid[1:])
    )


def _sliver(terms: Terms, edge: Ints, paid: Floats | float) -> Floats:
    """Less than this cannot change an edge's weight, or is left over only by rounding."""
    return 2 * terms.cost[edge] * np.spacing(terms.weight[edge]) + 1e-13 * paid


class _Limited:
    frontier = None

    def __init__(self, terms: Terms, contenders: Ints, max_edges: int, time_limit: float) -> None:
        self._terms, self._contenders, self._time_limit = terms, contenders, time_limit
        self._greedy = _fill(terms, contenders[:max_edges])
        price = terms.cost[contenders] * terms.room[contenders]
        self._knapsack = Knapsack(terms.full_gain[contenders], price, max_edges, divisible=True)

    def for_budgets(self, budgets: Floats) -> Answers:
        hard = np.flatnonzero(budgets >= self._greedy.curve.budget[-1])
        top = self._knapsack.hull.top.price
        usable = np.where(budgets[hard] > top * (1 + 1e-9), 2 * top, budgets[hard])
        plans = [*map(self._for_budget, usable.tolist())]
        return overlay(self._greedy.for_budgets(budgets), hard, collect(self._terms, plans))

    def for_targets(self, targets: Floats) -> Answers:
        terms, easy = self._terms, self._greedy.for_targets(targets)
        hard = np.flatnonzero(~(easy.marginal > 0))
        found = collect(terms, [*map(self._for_target, targets[hard].tolist())])
        met = np.abs(found.level - targets[hard]) <= np.spacing(
            np.maximum(found.level, terms.baseline)
        )
        return overlay(easy, hard, replace(found, level=np.where(met, targets[hard], found.level)))

    @pausable
    def _for_budget(self, budget: float) -> Answer | None:
        return self._search(budget, least_cost=False)

    @pausable
    def _for_target(self, target: float) -> Answer | None:
        return self._search(target, least_cost=True)

    def _search(self, value: float, least_cost: bool) -> Answer | None:
        """Search for the best edges, and then fill them up to the budget or the target."""
        terms, knapsack = self._terms, self._knapsack
        goal = terms.least_gain(value) if least_cost else value
        if (best := search(knapsack, goal, least_cost, self._time_limit)) is None:
            return None
        bound = best.bound if least_cost else terms.level(best.bound)
        edge = self._contenders[best.chosen]
        gains, prices = knapsack.gain[best.chosen].tolist(), knapsack.price[best.chosen].tolist()
        count, needed = len(edge), terms.gain_at(value)
        if least_cost:  # the tolerance picks the edges. It never shifts a cost
            count = min(count_within(gains, math.nextafter(goal, 0)) + 1, count)
            whole = count - (count > 0 and needed < math.fsum(gains[:count]))
        else:
            whole = count_within(prices, value)
        gain, cost = math.fsum(gains[:whole]), math.fsum(prices[:whole])
        weight = terms.full_weight[edge[: whole + 1]]
        if whole < count:
            rate = terms.traffic[last := edge[whole]] / terms.cost[last]
            spend = (needed - gain) / rate if least_cost else value - cost
            if least_cost or spend > _sliver(terms, last, cost):
                weight[whole:] = terms.bought(edge[whole : whole + 1], spend)
                gain, cost = (needed, cost + spend) if least_cost else (gain + rate * spend, value)
                whole += 1
        return Answer(edge[:whole], weight[:whole], gain, cost, bound=bound, status=best.status)
