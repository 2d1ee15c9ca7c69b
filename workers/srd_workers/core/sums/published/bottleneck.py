"""The paper's formula and Algorithms 4 to 6, for the weighted bottleneck Hamming distance."""

from bisect import bisect_left

import numpy as np

from srd_workers.core.arrays import Ints, largest
from srd_workers.core.model.answers import Answer
from srd_workers.core.model.edges import Edges


def max_srd(edges: Edges, budget: float) -> Answer:
    """The formula for SDIPT_BH: raise every edge with c ≤ K to its upper bound. O(n)."""
    return _raise(edges, _affordable(edges, budget))


def max_srd_limited(edges: Edges, budget: float, max_edges: int) -> Answer:
    """Algorithm 4: of those edges, keep the N that gain the most. O(n).

    Mended: gains are taken from u, and of gains that tie only as many are kept as fit.
    """
    return _raise(edges, _top(edges, _affordable(edges, budget), max_edges))


def min_cost(edges: Edges, target: float) -> Answer | None:
    """Algorithm 5: bisect for the shortest run of cheapest edges that is enough. O(n log n).

    Mended: the search starts with no edge, so it finds a target that the first edge reaches.
    """
    edge, enough = _by_cost(edges), edges.least_gain(target)
    gain = edges.full_gain[edge]
    k = bisect_left(range(len(edge) + 1), enough, key=lambda k: gain[:k].sum())
    return _raise(edges, edge[:k]) if k <= len(edge) else None


def min_cost_limited(edges: Edges, target: float, max_edges: int) -> Answer | None:
    """Algorithm 6: if that takes more than N edges, bisect on the N best of a run. O(n log n).

    Mended: costs are sorted rising, and the search includes the run of all edges.
    """
    unlimited = min_cost(edges, target)
    if unlimited is None or len(unlimited.edge) <= max_edges:
        return unlimited
    edge = _by_cost(edges)

    def gain(k: int) -> float:
        return float(edges.full_gain[_top(edges, edge[:k], max_edges)].sum())

    k = bisect_left(range(len(edge) + 1), edges.least_gain(target), lo=max_edges, key=gain)
    return _raise(edges, _top(edges, edge[:k], max_edges)) if k <= len(edge) else None


def _affordable(edges: Edges, budget: float) -> Ints:
    return edges.useful[edges.cost[edges.useful] <= budget]


def _by_cost(edges: Edges) -> Ints:
    return edges.useful[np.argsort(edges.cost[edges.useful], kind="stable")]


def _top(edges: Edges, edge: Ints, count: int) -> Ints:
    return edge[largest(edges.full_gain[edge], count)]


def _raise(edges: Edges, edge: Ints) -> Answer:
    gain, cost = edges.full_gain[edge].sum(), edges.cost[edge].max(initial=0.0)
    return Answer(edge, edges.upper[edge], float(gain), float(cost))
