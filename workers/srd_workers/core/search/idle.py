"""Take out of a plan the links that add nothing, since traffic avoids them anyway."""

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.reduction import lead

FEW_LINKS = 40
"""So few are tried one by one, with a Dijkstra each."""
_ROUNDING = 1e-13
"""Two ways of summing one SRD differ by less than this share."""


def without_idle(network: Reduced, added: Floats) -> Floats:
    """In a plan that keeps more than `FEW_LINKS`, a few idle ones may stay."""
    if np.count_nonzero(added) > FEW_LINKS:
        added = without_most_idle(network, added)
    if not 0 < np.count_nonzero(added) <= FEW_LINKS:
        return added
    gain = network.worth(added)
    least = gain - 2 * np.spacing(gain + network.baseline)
    raised, added = np.flatnonzero(added), added.copy()
    for link in raised[::-1].tolist():
        kept, added[link] = added[link], 0.0
        if network.worth(added) < least:
            added[link] = kept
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
    fewer = added * (network.link_flow(needed, np.ones(len(needed))) > 0)
    gain = float((network.demand * (distance - network.distance)).sum())
    return fewer if network.worth(fewer) >= gain - _ROUNDING * (gain + network.baseline) else added
