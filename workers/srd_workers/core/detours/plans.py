"""A plan on the reduced network as one on the whole: without idle links, and scored once more."""

import math

import numpy as np

from srd_workers.core.answers import Plan
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.detours.reduction import Reduced, needed_links
from srd_workers.core.graph import Graph
from srd_workers.core.norms import Norm

_TRIED_ONE_BY_ONE = 40


def whole_plan(graph: Graph, network: Reduced, added: Floats, norm: Norm) -> Plan:
    if norm.stepwise:
        added = np.where(added > 0, graph.room[network.link], 0.0)
    added = _without_idle(graph, network, added)
    edge, weight = _raised(graph, network, added)
    marginal = 0.0 if norm.stepwise else math.nan
    return Plan(
        edge, weight[edge], graph.gain(weight), norm.price(graph, edge, weight[edge]), marginal
    )


def _raised(graph: Graph, network: Reduced, added: Floats) -> tuple[Ints, Floats]:
    """The links, and all the weights: rounded down, so that none costs more than it should."""
    weight, link = graph.weight.copy(), network.link
    new = weight[link] + added
    new = np.where(new - weight[link] > added, np.nextafter(new, 0), new)
    weight[link] = np.where(added >= graph.room[link], graph.upper[link], new)
    return np.flatnonzero(weight > graph.weight), weight


def _without_idle(graph: Graph, network: Reduced, added: Floats) -> Floats:
    gain = network.gain(added)
    least = gain - 2 * np.spacing(gain + network.baseline_srd)
    if np.count_nonzero(added) > _TRIED_ONE_BY_ONE:
        fewer = added * needed_links(graph, _raised(graph, network, added)[1])[network.link]
        added = fewer if network.gain(fewer) >= least - 1e-13 * network.baseline_srd else added
    raised, added = np.flatnonzero(added), added.copy()
    for link in raised[::-1].tolist() if len(raised) <= _TRIED_ONE_BY_ONE else ():
        kept, added[link] = added[link], 0.0
        if network.gain(added) < least:
            added[link] = kept
    return added
