"""Events: sets of links that are raised together, each to its bound or by a factor."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints, Shipped
from srd_workers.core.model.graph import Graph


@dataclass(frozen=True, kw_only=True)
class Events(Shipped):
    first: Ints
    """Event i has the hits from `first[i]` up to `first[i + 1]`."""
    link: Ints
    factor: Floats
    """These two have an entry per hit. With a factor of NaN, the link goes to its full weight."""
    size: Ints
    probability: Floats
    """These two have one per event. A size counts links on which no fixed route runs, too."""

    def __len__(self) -> int:
        return len(self.size)

    def hits_of(self, some: range) -> slice:
        return slice(self.first[some.start], self.first[some.stop])

    def new_weights(self, graph: Graph, hits: slice) -> Floats:
        link, factor = self.link[hits], self.factor[hits]
        return np.where(np.isnan(factor), graph.full_weight[link], factor * graph.weight[link])
