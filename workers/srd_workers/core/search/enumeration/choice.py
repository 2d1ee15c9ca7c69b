"""Which goals are enumerated. That depends on their numbers alone, never on the clock."""

import numpy as np

from srd_workers.core.arrays import entries
from srd_workers.core.search.reduction.goal import RoutedGoal

_FEW_ITEMS = 24
"""The branch and cut is done with so few before the kernel could be loaded."""


def is_enumerated(goal: RoutedGoal) -> bool:
    """Ask before the goal is trimmed, which may leave a closure with little room."""
    return can_be_enumerated(goal) and _is_like_closures(goal)


def can_be_enumerated(goal: RoutedGoal) -> bool:
    """Items must be all or nothing, and there must be no floor."""
    return not goal.divisible and goal.network.floor <= 0


def _is_like_closures(goal: RoutedGoal) -> bool:
    """Whether an item in use rises by as much as a whole route is long. Both are means."""
    network = goal.network
    mean_route = network.baseline / network.demand.sum()
    if np.count_nonzero(goal.room) <= _FEW_ITEMS or goal.room.max() < mean_route:
        return False
    node = np.flatnonzero(network.arrival >= 0)
    traffic = network.flow(network.arrival)[node]
    arc, at = entries(terms := network.terms, network.arrival[node])
    rise = np.zeros(len(node))  # by one item, where an arc is a chain of them
    np.maximum.at(rise, arc, terms.data[at] * goal.room[terms.indices[at]])
    return bool((traffic * rise).sum() >= mean_route * traffic[rise > 0].sum())
