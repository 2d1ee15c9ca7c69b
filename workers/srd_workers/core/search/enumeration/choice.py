"""Which scenarios are enumerated. That depends on their numbers alone, never on the clock."""

import numpy as np

from srd_workers.core.arrays import entries
from srd_workers.core.search.scenario import Scenario

_FEW_LINKS = 24
"""The branch and cut is done with so few before the kernel could be loaded."""


def is_enumerated(scenario: Scenario) -> bool:
    """Ask before the scenario is trimmed, which may leave a closure with little room."""
    return can_be_enumerated(scenario) and _is_like_closures(scenario)


def can_be_enumerated(scenario: Scenario) -> bool:
    """Links must be all or nothing, and there must be no floor."""
    return not scenario.divisible and scenario.network.floor <= 0


def _is_like_closures(scenario: Scenario) -> bool:
    """Whether a link in use rises by as much as a whole route is long. Both are means."""
    network = scenario.network
    mean_route = network.baseline / network.demand.sum()
    if np.count_nonzero(scenario.room) <= _FEW_LINKS or scenario.room.max() < mean_route:
        return False
    node = np.flatnonzero(network.arrival >= 0)
    traffic = network.flow(network.arrival)[node]
    arc, at = entries(terms := network.terms, network.arrival[node])
    rise = np.zeros(len(node))  # by one link, where an arc is a chain of them
    np.maximum.at(rise, arc, terms.data[at] * scenario.room[terms.indices[at]])
    return bool((traffic * rise).sum() >= mean_route * traffic[rise > 0].sum())
