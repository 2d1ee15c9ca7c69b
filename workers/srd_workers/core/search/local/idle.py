"""Take out of a plan the items that add nothing, since traffic avoids them anyway."""

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.search.reduction.pruning import lead
from srd_workers.core.search.reduction.reduced import Reduced
from srd_workers.core.tolerances import SUM_ERROR

FEW_ITEMS = 40
"""So few are tried one by one, with a Dijkstra each."""


def without_idle(network: Reduced, added: Floats) -> Floats:
    """In a plan that keeps more than `FEW_ITEMS`, a few idle ones may stay."""
    if np.count_nonzero(added) > FEW_ITEMS:
        added = without_most_idle(network, added)
    if not 0 < np.count_nonzero(added) <= FEW_ITEMS:
        return added
    gain = network.worth(added)
    least = gain - 2 * np.spacing(gain + network.baseline)
    raised, added = np.flatnonzero(added), added.copy()
    for item in raised[::-1].tolist():
        kept, added[item] = added[item], 0.0
        if network.worth(added) < least:
            added[item] = kept
    return added


def without_most_idle(network: Reduced, added: Floats) -> Floats:
    """In three Dijkstras, however large the plan.

    Give each node the earliest time at which it would bring no destination nearer. An arc that
    keeps to those times at its old length need not be raised, and all such can go together.
    """
    arcs, raised = network.arcs, network.length + network.terms @ added
    distance = arcs.distances(raised)
    early = np.maximum(-lead(arcs, raised, network.destinations, distance), network.distance)
    noise = 4 * np.spacing(distance[network.destinations].max())
    needed = np.flatnonzero(early[arcs.head] - early[arcs.tail] > network.length + noise)
    fewer = added * (network.item_flow(needed, np.ones(len(needed))) > 0)
    gain = float((network.demand * (distance - network.distance)).sum())
    return fewer if network.worth(fewer) >= gain - SUM_ERROR * (gain + network.baseline) else added
