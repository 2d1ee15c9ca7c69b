"""A plan on the reduced network as one on the whole: without idle links, and scored once more."""

import math

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answer
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.routed import Routed
from srd_workers.core.search.levels import new_weights
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.reduction import needed_links

_TRIED_ONE_BY_ONE = 40


def whole_plan(graph: Routed, network: Reduced, added: Floats, norm: Norm) -> Answer:
    if norm.stepwise:
        added = np.where(added > 0, graph.room[network.link], 0.0)
    added = _without_idle(graph, network, added) if added.any() else added
    edge, weight = _raised(graph, network, added)
    marginal = 0.0 if norm.stepwise else math.nan
    return Answer(
        edge, weight[edge], graph.gain(weight), norm.price(graph, edge, weight[edge]), marginal
    )


def _raised(graph: Routed, network: Reduced, added: Floats) -> tuple[Ints, Floats]:
    """The links, and all the weights."""
    weight = graph.weight.copy()
    weight[network.link] = new_weights(graph, network.link, added)
    return np.flatnonzero(weight > graph.weight), weight


def _without_idle(graph: Routed, network: Reduced, added: Floats) -> Floats:
    gain = network.worth(added)
    least = gain - 2 * np.spacing(gain + network.baseline_srd)
    if np.count_nonzero(added) > _TRIED_ONE_BY_ONE:
        fewer = added * needed_links(graph, _raised(graph, network, added)[1])[network.link]
        added = fewer if network.worth(fewer) >= least - 1e-13 * network.baseline_srd else added
    raised, added = np.flatnonzero(added), added.copy()
    for link in raised[::-1].tolist() if len(raised) <= _TRIED_ONE_BY_ONE else ():
        kept, added[link] = added[link], 0.0
        if network.worth(added) < least:
            added[link] = kept
    return added
