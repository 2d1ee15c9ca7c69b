"""Which scenarios are enumerated. That depends on their numbers alone, never on the clock."""

import numpy as np

from srd_workers.core.arrays import entries
from srd_workers.core.search.scenario import Scenario

_FEW_LINKS = 24
"""The branch and cut is done with so few before the kernel could be loaded."""
_LARGE_RISE = 0.5
"""A rise is like a closure if it is this share of a whole route. Both are means, by traffic."""


def is_enumerated(scenario: Scenario) -> bool:
    return can_be_enumerated(scenario) and _is_like_closures(scenario)


def can_be_enumerated(scenario: Scenario) -> bool:
    """Links must be all or nothing, and there must be no floor."""
    return not scenario.divisible and scenario.network.floor <= 0 and bool(scenario.room.any())


def _is_like_closures(scenario: Scenario) -> bool:
    network = scenario.network
    if np.count_nonzero(scenario.room) <= _FEW_LINKS:
        return False
    node = np.flatnonzero(network.arrival >= 0)
    traffic = network.flow(network.arrival)[node]
    arc, at = entries(terms := network.terms, network.arrival[node])
    rise = np.zeros(len(node))  # by one link, where an arc is a chain of them
    np.maximum.at(rise, arc, terms.data[at] * scenario.room[terms.indices[at]])
    mean_route = network.baseline / network.demand.sum()
    return bool((traffic * rise).sum() >= _LARGE_RISE * mean_route * traffic[rise > 0].sum())
