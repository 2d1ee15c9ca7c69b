"""The lightest forest before any plan, from which those after one are worked out."""

import math
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.spanning.kruskal import Forest, Links
from srd_workers.core.model.graph import Graph


class TodaysForest(NamedTuple):
    links: Links
    weight: Floats
    order: Ints
    is_in: Flags
    """These are about links, of which each may have two ways."""

    @classmethod
    def of(cls, ways: Graph) -> "TodaysForest":
        links = Links.of(ways)
        order = np.argsort(weight := links.weights(ways.weight), kind="stable")
        return cls(links, weight, order, Forest.lightest(links, weight, order).is_in)

    def forest_with(self, weight: Floats) -> Forest:
        """Where links tie, one that has been raised comes last."""
        is_raised = (weight > self.weight)[self.order]
        order = np.append(self.order[~is_raised], self.order[is_raised])
        order = order[np.argsort(weight[order], kind="stable")]  # quick, as few are out of place
        return Forest.lightest(self.links, weight, order)

    def gain_with(self, weight: Floats, is_in: Flags | None = None) -> float:
        """`is_in` is the forest for those weights, if that is known."""
        is_in = self.forest_with(weight).is_in if is_in is None else is_in
        differs = (is_in != self.is_in) | (weight != self.weight)
        moved = np.append(weight[is_in & differs], -self.weight[self.is_in & differs])
        return math.fsum(moved.tolist())
