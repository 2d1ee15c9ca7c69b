"""The paper's formula and Algorithms 1 to 3, for the weighted l∞ norm."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from srd_workers.core.arrays import Floats, Ints, largest
from srd_workers.core.model.answers import Answer
from srd_workers.core.model.edges import Edges


def max_srd(edges: Edges, budget: float) -> Answer:
    """The formula for SDIPT∞: raise each edge by min(K/c, u − w). O(n)."""
    return _spend(edges, edges.useful, budget)


def max_srd_limited(edges: Edges, budget: float, max_edges: int) -> Answer:
    """Algorithm 1: of those raises, keep the N that gain the most. O(n).

    Mended: where gains tie with the N-th largest, only as many are kept as fit.
    """
    edge = edges.useful
    return _spend(edges, edge[largest(_gains(edges, edge, budget), max_edges)], budget)


def min_cost(edges: Edges, target: float) -> Answer | None:
    """Algorithm 2: bisect the budgets at which edges fill up, then interpolate. O(n log n)."""
    cost = _least_budget(edges, edges.useful, target)
    return None if cost is None else _spend(edges, edges.useful, cost)


def min_cost_limited(edges: Edges, target: float, max_edges: int) -> Answer | None:
    """Algorithm 3: start from the N largest full gains, and exchange edges. O(N·n²)."""
    best = min(exchange_rounds(edges, target, max_edges), key=lambda tried: tried[1], default=None)
    return None if best is None else _spend(edges, *best)


def exchange_rounds(edges: Edges, target: float, max_edges: int) -> Iterator[tuple[Ints, float]]:
    """The edge set and its cost at the start of each round of Algorithm 3.

    Mended: the gains S^τ are computed in each round, from that round's cost. Floats are compared
    with room for rounding, and the rounds end when a set comes up again.
    """
    edge = edges.useful
    rate = edges.leaves_below[edge] / edges.cost[edge]
    order = np.argsort(-rate, kind="stable")
    edge, rate = edge[order], rate[order]
    inside = np.zeros(len(edge), np.bool_)
    inside[largest(edges.full_gain[edge], max_edges)] = True
    rounding = 1e-14 * abs(target)
    seen = set()
    while inside.tobytes() not in seen:
        seen.add(inside.tobytes())
        if (cost := _least_budget(edges, edge[inside], target)) is None:
            return
        yield edge[inside], cost
        gain = _gains(edges, edge, cost)
        at_cost = edges.full_gain[edge] >= rate * cost - rounding
        outside_gain = np.where(inside, -np.inf, gain)
        for i in np.flatnonzero(inside):
            if at_cost[i]:
                better = (outside_gain >= gain[i] - rounding) & (rate > rate[i])
            else:
                better = outside_gain > gain[i] + rounding
            if better[j := better.argmax()]:
                inside[i], inside[j] = False, True
                outside_gain[i], outside_gain[j] = gain[i], -np.inf


def _least_budget(edges: Edges, edge: Ints, target: float) -> float | None:
    """Algorithm 2 on some edges. Mended: the search starts at budget 0, not at the first edge."""
    needed, enough = target - edges.baseline_srd, edges.least_gain(target)
    fills = edges.cost[edge] * edges.room[edge]
    budgets = np.concatenate([[0.0], np.sort(fills)])
    k = bisect_left(budgets, enough, key=lambda budget: _gains(edges, edge, budget).sum())
    if k in (0, len(budgets)):
        return None if k else 0.0
    rising = edge[fills > budgets[k - 1]]
    slope = (edges.leaves_below[rising] / edges.cost[rising]).sum()
    missing = needed - _gains(edges, edge, budgets[k - 1]).sum()
    return float(min(budgets[k - 1] + missing / slope, budgets[k]))


def _gains(edges: Edges, edge: Ints, budget: float) -> Floats:
    return edges.leaves_below[edge] * np.minimum(budget / edges.cost[edge], edges.room[edge])


def _spend(edges: Edges, edge: Ints, budget: float) -> Answer:
    edge = edge if budget > 0 else edge[:0]
    fills = edges.cost[edge] * edges.room[edge]
    partly = edges.raised(edge, np.full(len(edge), budget))
    new_weight = np.where(fills <= budget, edges.upper[edge], partly)
    cost = min(budget, float(fills.max(initial=0.0)))
    return Answer(edge, new_weight, float(_gains(edges, edge, budget).sum()), cost)
