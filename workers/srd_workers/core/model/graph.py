"""A network's links, as its file gives them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.instance import Instance
from srd_workers.core.model.routed import Routed
from srd_workers.core.routing.arcs import Arcs


@dataclass(frozen=True)
class Graph(Instance):
    """Its SRD is that of the shortest routes after any plan. See `Routed`."""

    routes = "divert"

    tail: Ints
    head: Ints
    both_ways: Flags
    roots: Ints
    through: Flags
    """For each node, whether routes may leave it."""
    demand: Floats
    cutoff: float = np.inf

    @cached_property
    def routed(self) -> Routed:
        arcs = usable_arcs(self.tail, self.head, self.both_ways, self.roots, self.through)
        return Routed(self.weight, self.upper, self.cost, arcs, self.demand, self.cutoff)

    @property
    def arcs(self) -> Arcs:
        return self.routed.arcs

    @property
    def room(self) -> Floats:
        return self.routed.room

    @property
    def useful(self) -> Ints:
        return self.routed.useful

    @property
    def upper_srd(self) -> float:
        return self.routed.upper_srd

    def distances(self, weight: Floats) -> Floats:
        return self.arcs.distances(weight[self.arcs.link])

    def with_one_destination(self, is_destination: Flags) -> "Graph":
        """All the destinations as one node, whose distance is that of the nearest."""
        node, one = np.arange(len(is_destination)), is_destination.argmax()
        merged, demand = np.where(is_destination, one, node), (node == one).astype(np.float64)
        tail, head, through = merged[self.tail], merged[self.head], self.through & ~is_destination
        return replace(self, tail=tail, head=head, through=through, demand=demand)

    def _own_srd(self) -> float:
        return self.routed.baseline_srd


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


def tree_as_graph(edges: Instance, above: Ints, demand: Floats) -> Graph:
    """Node 0 is every root, and edge i leads to node i + 1, which has `demand[i]`."""
    nodes, one_way = len(above) + 1, np.zeros(len(above), np.bool_)
    ends = above + 1, np.arange(1, nodes), one_way
    about_nodes = np.arange(1), np.ones(nodes, np.bool_), np.append(0.0, demand)
    return Graph(edges.weight, edges.upper, edges.cost, *ends, *about_nodes)
