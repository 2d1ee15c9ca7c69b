"""What each edge of a plan adds to the SRD."""

import numpy as np

from srd_batch.networks.read import Solvable
from srd_batch.networks.tree import Tree
from srd_workers.core.arrays import Floats, Ints


class EdgeGains:
    """Call it with a plan's edges and their new weights. The gains add up to the plan's."""

    def __init__(self, source: Solvable) -> None:
        self._source = source
        if not isinstance(source, Tree):
            from srd_workers.core.detours.reduction import reduce

            self._reduced = reduce(source.graph)

    def __call__(self, edge: Ints, new_weight: Floats) -> Floats:
        source = self._source
        if isinstance(source, Tree):
            return source.leaves_below[edge] * (new_weight - source.w[edge])
        from srd_workers.core.detours.shares import link_gains

        graph, link = source.graph, self._reduced.link
        added, gains = np.zeros(len(graph)), np.zeros(len(graph))
        added[edge] = np.minimum(new_weight - graph.weight[edge], graph.room[edge])
        gains[link] = link_gains(self._reduced, added[link])
        return gains[edge]
