"""The paper's formula and Algorithms 1 to 3, for the weighted l∞ norm."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from srd_workers.core.arrays import Floats, Ints, largest
from srd_workers.core.model.answers import Answer
from srd_workers.core.model.terms import Terms


def max_srd(terms: Terms, budget: float) -> Answer:
    """The formula for SDIPT∞: raise each edge by min(K/c, u − w). O(n)."""
    return _spend(terms, terms.useful, budget)


def max_srd_limited(terms: Terms, budget: float, max_edges: int) -> Answer:
    """Algorithm 1: of those raises, keep the N that gain the most. O(n).

    Mended: where gains tie with the N-th largest, only as many are kept as fit.
    """
    edge = terms.useful
    return _spend(terms, edge[largest(_gains(terms, edge, budget), max_edges)], budget)


def min_cost(terms: Terms, target: float) -> Answer | None:
    """Algorithm 2: bisect the budgets at which edges fill up, then interpolate. O(n log n)."""
    cost = _least_budget(terms, terms.useful, target)
    return None if cost is None else _spend(terms, terms.useful, cost)


def min_cost_limited(terms: Terms, target: float, max_edges: int) -> Answer | None:
    """Algorithm 3: start from the N largest full gains, and exchange edges. O(N·n²)."""
    best = min(exchange_rounds(terms, target, max_edges), key=lambda tried: tried[1], default=None)
    return None if best is None else _spend(terms, *best)


def exchange_rounds(terms: Terms, target: float, max_edges: int) -> Iterator[tuple[Ints, float]]:
    """The edge set and its cost at the start of each round of Algorithm 3.

    Mended: the gains S^τ are computed in each round, from that round's cost. Floats are compared
    with room for rounding, and the rounds end when a set comes up again.
    """
    edge = terms.useful
    rate = terms.traffic[edge] / terms.cost[edge]
    order = np.argsort(-rate, kind="stable")
    edge, rate = edge[order], rate[order]
    inside = np.zeros(len(edge), np.bool_)
    inside[largest(terms.full_gain[edge], max_edges)] = True
    rounding = 1e-14 * abs(target)
    seen = set()
    while inside.tobytes() not in seen:
        seen.add(inside.tobytes())
        if (cost := _least_budget(terms, edge[inside], target)) is None:
            return
        yield edge[inside], cost
        gain = _gains(terms, edge, cost)
        at_cost = terms.full_gain[edge] >= rate * cost - rounding
        outside_gain = np.where(inside, -np.inf, gain)
        for i in np.flatnonzero(inside):
            if at_cost[i]:
                better = (outside_gain >= gain[i] - rounding) & (rate > rate[i])
            else:
                better = outside_gain > gain[i] + rounding
            if better[j := better.argmax()]:
                inside[i], inside[j] = False, True
                outside_gain[i], outside_gain[j] = gain[i], -np.inf


def _least_budget(terms: Terms, edge: Ints, target: float) -> float | None:
    """Algorithm 2 on some edges. Mended: the search starts at budget 0, not at the first edge."""
    needed, enough = target - terms.baseline, terms.least_gain(target)
    fills = terms.cost[edge] * terms.room[edge]
    budgets = np.concatenate([[0.0], np.sort(fills)])
    k = bisect_left(budgets, enough, key=lambda budget: _gains(terms, edge, budget).sum())
    if k in (0, len(budgets)):
        return None if k else 0.0
    rising = edge[fills > budgets[k - 1]]
    slope = (terms.traffic[rising] / terms.cost[rising]).sum()
    missing = needed - _gains(terms, edge, budgets[k - 1]).sum()
    return float(min(budgets[k - 1] + missing / slope, budgets[k]))


def _gains(terms: Terms, edge: Ints, budget: float) -> Floats:
    return terms.traffic[edge] * np.minimum(budget / terms.cost[edge], terms.room[edge])


def _spend(terms: Terms, edge: Ints, budget: float) -> Answer:
    edge = edge if budget > 0 else edge[:0]
    fills = terms.cost[edge] * terms.room[edge]
    partly = terms.bought(edge, np.full(len(edge), budget))
    new_weight = np.where(fills <= budget, terms.full_weight[edge], partly)
    cost = min(budget, float(fills.max(initial=0.0)))
    return Answer(edge, new_weight, float(_gains(terms, edge, budget).sum()), cost)
