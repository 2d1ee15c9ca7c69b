"""Events: sets of links that are raised together, each to its bound or by a factor."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints, Shipped
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Moves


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

    def moves(self, graph: Graph, event: int | None = None) -> Moves:
        """The hits of one event, or else of all, with a group for each."""
        first = self.first if event is None else self.first[event : event + 2]
        hits = slice(first[0], first[-1])
        group = np.repeat(np.arange(len(first) - 1), np.diff(first))
        link, factor = self.link[hits], self.factor[hits]
        weight = np.where(np.isnan(factor), graph.full_weight[link], factor * graph.weight[link])
        return Moves(group, link, weight)
