"""Fixed routes where several are equally short. The order of a file's rows never decides."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.routing.arcs import Arcs

_TIE = 1e-12
"""Routes tie within this share of their length, so that 0.1 + 0.2 ties with 0.3."""


class Ties(NamedTuple):
    """All that it takes to find the same fixed routes again, whatever the weights have become."""

    weight: Floats
    """Of each link, as given."""
    node_rank: Ints
    """For each node of the arcs."""
    link_rank: Ints
    """Of tied arcs, that from the node of the lowest rank wins, and then that of such a link."""


def tight_arcs(arcs: Arcs, length: Floats) -> Ints:
    """Those that lie on a shortest route. They form no circle."""
    distance = arcs.distances(length)
    before, after = distance[arcs.tail], distance[arcs.head]
    tight = np.flatnonzero((before + length <= after * (1 + _TIE)) & (before <= after))
    tight = tight[np.isfinite(after[tight])]
    if (level := before[tight] == after[tight]).any():
        return _without_circles(arcs, tight, level)
    return tight


def fixed_arrivals(arcs: Arcs, ties: Ties) -> Ints:
    """The arc by which each node's route arrives, or -1."""
    tight, arrival = tight_arcs(arcs, ties.weight[arcs.link]), np.full(arcs.nodes, -1)
    arrival[head := arcs.head[tight]] = tight
    rivals = tight[np.bincount(head)[head] > 1]
    ranks = ties.link_rank[arcs.link[rivals]], ties.node_rank[arcs.tail[rivals]]
    last_first = rivals[np.lexsort(ranks)[::-1]]
    arrival[arcs.head[last_first]] = last_first
    return arrival


def _without_circles(arcs: Arcs, tight: Ints, level: Flags) -> Ints:
    """Links of no length could tie in a circle. Routes take as few of those as they can."""
    some = arcs.only(tight)  # in the same order, since `tight` is sorted
    steps = some.distances(level.astype(np.float64))
    fewest: Ints = tight[steps[some.tail] + level == steps[some.head]]
    return fewest
