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
    def room(self) -> Floats:
        """A link as long as the cutoff is as good as closed."""
        to_cutoff = np.maximum(self.cutoff - self.weight, 0.0)
        return np.where(np.isinf(self.upper), to_cutoff, self.upper - self.weight)

    @cached_property
    def useful(self) -> Ints:
        return np.flatnonzero(self.room > 0)

    @cached_property
    def baseline_srd(self) -> float:
        return self.srd(self.weight)

    @cached_property
    def upper_srd(self) -> float:
        return self.srd(self.upper)

    def distances(self, weight: Floats) -> Floats:
        return self.arcs.distances(weight[self.arcs.link])

    def srd(self, weight: Floats) -> float:
        """The SRD if the links had these weights."""
        distance = np.minimum(self.distances(weight)[self.destinations], self.cutoff)
        return float((self.demand[self.destinations] * distance).sum())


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
