"""The longest way that one closed link leaves, which the default cutoff must not be below.

To scan every link from every origin would take as long as a ranking. But a route can go round a
link by that link's own detour, so most links cannot leave a long way, and only the rest is scanned.
"""

import numpy as np

from srd_workers.core.arrays import Flags
from srd_workers.core.evaluation.scanning import harms
from srd_workers.core.model.graph import NO_ROUTE, Graph
from srd_workers.core.model.impact import Moves

_QUICKLY_SCANNED = 100_000
"""From a root, so many links take less time to scan than to sift."""


def longest_way_left(graph: Graph, today: float, above: float) -> float:
    """If no closure leaves a way `above` this, any that is not.

    The graph has no cutoff yet, and `today` is its longest way.
    """
    may_matter = np.isinf(graph.full_weight)
    if graph.origins > 1 or len(graph) > _QUICKLY_SCANNED:
        may_matter &= _may_add(graph, above - today)
    if not len(link := np.flatnonzero(may_matter)):
        return 0.0
    whole = graph.with_same_routes(
        cutoff=NO_ROUTE, cutoff_is_default=True, demand=graph.is_destination.astype(np.float64)
    )
    found = harms(
        whole, Moves(np.arange(len(link)), link, graph.full_weight[link]), len(link), True
    )
    return float(found.farthest.max())


def _may_add(graph: Graph, room: float) -> Flags:
    """For each link: whether a journey may be longer by more than `room` without it."""
    from srd_workers.core.routing.detours import detours

    arcs, may_add = graph.arcs, np.zeros(len(graph), np.bool_)
    length, through = graph.weight[arcs.link], np.ones(arcs.nodes, np.bool_)
    arc = np.flatnonzero(np.isinf(graph.full_weight[arcs.link]))
    detour = detours(arcs.tail, arcs.head, np.zeros(len(length), np.bool_), length, through, arc)
    may_add[arcs.link[arc[np.isfinite(detour) & (detour - length[arc] > room)]]] = True

    # An arc with no detour of its own may still lie on routes that have one, as a one-way street
    # does. That is not so if there is no way round even against the directions.
    low, high = np.sort([arcs.tail, arcs.head], axis=0)
    _, first, street = np.unique(low * arcs.nodes + high, return_index=True, return_inverse=True)
    arc, two_way = arc[np.isinf(detour)], np.ones(len(first), np.bool_)
    way_round = detours(low[first], high[first], two_way, length[first], through, street[arc])
    may_add[arcs.link[arc[np.isfinite(way_round)]]] = True
    return may_add
