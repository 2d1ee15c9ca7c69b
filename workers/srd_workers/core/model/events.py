"""Events: sets of links that are raised together, each to its bound or by a factor."""

from dataclasses import dataclass
from functools import cached_property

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
    days: Floats
    curve: Ints
    """These four have one per event. A size counts links on which no fixed route runs, too. Events
    with a return period lie on their hazard's curve, and any other has -1."""

    @cached_property
    def yearly(self) -> Floats:
        return yearly_weights(self.probability, self.curve)

    def __len__(self) -> int:
        return len(self.size)

    def moves(self, graph: Graph, event: int | None = None) -> Moves:
        """The hits of one event, or else of all, with a group for each."""
        first = self.first if event is None else self.first[event : event + 2]
        hits = slice(first[0], first[-1])
        group = np.repeat(np.arange(len(first) - 1), np.diff(first))
        link, factor = self.link[hits], self.factor[hits]
        return Moves(group, link, weights_when_hit(graph, link, factor))


def weights_when_hit(graph: Graph, link: Ints, factor: Floats) -> Floats:
    return np.where(np.isnan(factor), graph.full_weight[link], factor * graph.weight[link])


def yearly_weights(probability: Floats, curve: Ints) -> Floats:
    """How often each event's harm counts in a year: its probability, or its part of the area under
    its hazard's curve of harm against 1 / return period.

    A curve is straight between its points. Rarer events do as much as its rarest one, and commoner
    events than its commonest do nothing.
    """
    weight = np.nan_to_num(probability)
    for event in (np.flatnonzero(curve == x) for x in range(curve.max(initial=-1) + 1)):
        frequency, point = np.unique(probability[event], return_inverse=True)
        middles = (frequency[1:] + frequency[:-1]) / 2
        weight[event] = np.diff([0.0, *middles, frequency[-1]])[point]
    return weight
