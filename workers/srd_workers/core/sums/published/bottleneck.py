"""The paper's formula and Algorithms 4 to 6, for the weighted bottleneck Hamming distance."""

from bisect import bisect_left

import numpy as np

from srd_workers.core.arrays import Ints, largest
from srd_workers.core.model.answers import Answer
from srd_workers.core.model.terms import Terms


def max_srd(terms: Terms, budget: float) -> Answer:
    """The formula for SDIPT_BH: raise every edge with c ≤ K to its upper bound. O(n)."""
    return _raise(terms, _affordable(terms, budget))


def max_srd_limited(terms: Terms, budget: float, max_edges: int) -> Answer:
    """Algorithm 4: of those edges, keep the N that gain the most. O(n).

    Mended: gains are taken from u, and of gains that tie only as many are kept as fit.
    """
    return _raise(terms, _top(terms, _affordable(terms, budget), max_edges))


def min_cost(terms: Terms, target: float) -> Answer | None:
    """Algorithm 5: bisect for the shortest run of cheapest edges that is enough. O(n log n).

    Mended: the search starts with no edge, so it finds a target that the first edge reaches.
    """
    edge, enough = _by_cost(terms), terms.least_gain(target)
    gain = terms.full_gain[edge]
    k = bisect_left(range(len(edge) + 1), enough, key=lambda k: gain[:k].sum())
    return _raise(terms, edge[:k]) if k <= len(edge) else None


def min_cost_limited(terms: Terms, target: float, max_edges: int) -> Answer | None:
    """Algorithm 6: if that takes more than N edges, bisect on the N best of a run. O(n log n).

    Mended: costs are sorted rising, and the search includes the run of all edges.
    """
    unlimited = min_cost(terms, target)
    if unlimited is None or len(unlimited.item) <= max_edges:
        return unlimited
    edge = _by_cost(terms)

    def gain(k: int) -> float:
        return float(terms.full_gain[_top(terms, edge[:k], max_edges)].sum())

    k = bisect_left(range(len(edge) + 1), terms.least_gain(target), lo=max_edges, key=gain)
    return _raise(terms, _top(terms, edge[:k], max_edges)) if k <= len(edge) else None


def _affordable(terms: Terms, budget: float) -> Ints:
    return terms.useful[terms.cost[terms.useful] <= budget]


def _by_cost(terms: Terms) -> Ints:
    return terms.useful[np.argsort(terms.cost[terms.useful], kind="stable")]


def _top(terms: Terms, edge: Ints, count: int) -> Ints:
    return edge[largest(terms.full_gain[edge], count)]


def _raise(terms: Terms, edge: Ints) -> Answer:
    gain, cost = terms.full_gain[edge].sum(), terms.cost[edge].max(initial=0.0)
    return Answer(edge, terms.full_weight[edge], float(gain), float(cost))
