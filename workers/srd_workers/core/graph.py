"""A network as the solvers see it: after any plan, traffic takes the shortest routes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arcs import Arcs
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.instance import Instance


@dataclass(frozen=True)
class Graph(Instance):
    """An infinite upper bound means that raising the link closes it."""

    routes = "divert"

    tail: Ints
    head: Ints
    both_ways: Flags
    roots: Ints
    through: Flags
    """For each node, whether routes may leave it."""
    demand: Floats
    """For each node. It is 0 at the roots, and where no route leads."""
    cutoff: float = np.inf
    """No destination counts as farther than this."""

    @cached_property
    def arcs(self) -> Arcs:
        return usable_arcs(self.tail, self.head, self.both_ways, self.roots, self.through)

    @cached_property
    def destinations(self) -> Ints:
        return np.flatnonzero(self.demand)

    @cached_property
    def as_closed(self) -> Floats:
        """The upper bounds, all finite: a link as long as the cutoff is as good as closed."""
        return np.where(np.isinf(self.upper), np.maximum(self.cutoff, self.weight), self.upper)

    @cached_property
    def room(self) -> Floats:
        return self.as_closed - self.weight

    @cached_property
    def useful(self) -> Ints:
        return np.flatnonzero(self.room > 0)

    @cached_property
    def baseline_srd(self) -> float:
        return float((self.demand[self.destinations] * self._today).sum())

    @cached_property
    def upper_srd(self) -> float:
        return self.baseline_srd + self.gain(self.upper)

    def distances(self, weight: Floats) -> Floats:
        return self.arcs.distances(weight[self.arcs.link])

    def losses(self, weight: Floats) -> Floats:
        """What each destination adds to the SRD, if the links have these weights."""
        return self.demand[self.destinations] * (self._counted(weight) - self._today)

    def gain(self, weight: Floats) -> float:
        return float(self.losses(weight).sum())

    @cached_property
    def _today(self) -> Floats:
        return self._counted(self.weight)

    def _counted(self, weight: Floats) -> Floats:
        distance = self.distances(np.minimum(weight, self.as_closed))
        return np.minimum(distance[self.destinations], self.cutoff)


def usable_arcs(tail: Ints, head: Ints, both_ways: Flags, roots: Ints, through: Flags) -> Arcs:
    """Each direction of each link, unless no route could take it."""
    link = np.arange(len(tail))
    if len(back := np.flatnonzero(both_ways)):
        link, tail, head = (
            np.append(a, b[back]) for a, b in ((link, link), (tail, head), (head, tail))
        )
    is_root = np.zeros(len(through), np.bool_)
    is_root[roots] = True
    usable = np.flatnonzero((through | is_root)[tail] & ~is_root[head] & (tail != head))
    return Arcs.of(link[usable], tail[usable], head[usable], len(through), roots)
