"""Arcs on which traffic takes the shortest routes, and the edges or units that lengthen them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.instance import Instance
from srd_workers.core.routing.arcs import Arcs


class Ways(NamedTuple):
    """Where units are raised: each way is `base + rise × the weight of its unit` long."""

    unit: Ints
    base: Floats
    rise: Floats


@dataclass(frozen=True)
class Routed(Instance):
    """An infinite upper bound means that raising the link closes it."""

    routes = "divert"

    arcs: Arcs
    """Each stands for a link or, if there are `ways`, for one of those."""
    demand: Floats
    """For each node. It is 0 at the roots, and where no route leads."""
    cutoff: float = np.inf
    """No destination counts as farther than this."""
    ways: Ways | None = None
    floor: float | None = None
    is_destination: Flags | None = None
    """With a floor: it holds for those with no demand too."""

    @cached_property
    def destinations(self) -> Ints:
        return np.flatnonzero(self.demand if self.is_destination is None else self.is_destination)

    @cached_property
    def as_closed(self) -> Floats:
        return as_closed(self.weight, self.upper, self.cutoff)

    @cached_property
    def room(self) -> Floats:
        return self.as_closed - self.weight

    @cached_property
    def useful(self) -> Ints:
        return np.flatnonzero(self.room > 0)

    @cached_property
    def upper_srd(self) -> float:
        return self.baseline_srd + self.gain(self.upper)

    def lengths(self, weight: Floats) -> Floats:
        """Of what the arcs stand for."""
        weight = np.minimum(weight, self.as_closed)
        if self.ways is None:
            return weight
        return self.ways.base + self.ways.rise * weight[self.ways.unit]

    def distances(self, weight: Floats) -> Floats:
        return self.arcs.distances(self.lengths(weight)[self.arcs.link])

    def gain(self, weight: Floats) -> float:
        delay = self._counted(weight) - self._today
        return float((self.demand[self.destinations] * delay).sum())

    @cached_property
    def _today(self) -> Floats:
        return self._counted(self.weight)

    def _counted(self, weight: Floats) -> Floats:
        return np.minimum(self.distances(weight)[self.destinations], self.cutoff)

    def _own_srd(self) -> float:
        return float((self.demand[self.destinations] * self._today).sum())


def as_closed(weight: Floats, upper: Floats, cutoff: float) -> Floats:
    """The upper bounds, all finite: a link as long as the cutoff is as good as closed."""
    return np.where(np.isinf(upper), np.maximum(cutoff, weight), upper)
