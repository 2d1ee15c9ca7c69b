"""Directed arcs, stored by their tails, and the shortest routes over them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, Shipped, order_within, with_values


@dataclass(frozen=True)
class Arcs(Shipped):
    """Arcs may be parallel, and may have no length. The roots are where all routes start."""

    link: Ints
    """What each arc stands for. A link that runs both ways has two."""
    tail: Ints
    head: Ints
    first: Ints
    """Node i's arcs are those from `first[i]` up to `first[i + 1]`."""
    roots: Ints

    @classmethod
    def of(cls, link: Ints, tail: Ints, head: Ints, nodes: int, roots: Ints) -> "Arcs":
        order, leaving = (
            order_within(tail, np.arange(len(tail))),
            np.bincount(tail, minlength=nodes),
        )
        first = np.concatenate([[0], np.cumsum(leaving)])
        return cls(link[order], np.repeat(np.arange(nodes), leaving), head[order], first, roots)

    @property
    def nodes(self) -> int:
        return len(self.first) - 1

    def only(self, arcs: Ints) -> "Arcs":
        return Arcs.of(self.link[arcs], self.tail[arcs], self.head[arcs], self.nodes, self.roots)

    def distances(self, length: Floats) -> Floats:
        """From the nearest root to each node; infinite where no route leads."""
        distance: Floats = self._dijkstra(length)
        return distance

    def routes(self, length: Floats) -> tuple[Floats, Ints]:
        """The distances, and the arc by which a shortest route arrives at each node, or -1."""
        distance, before, _ = self._dijkstra(length, return_predecessors=True)
        used = np.flatnonzero(before[self.head] == self.tail)
        used = used[distance[self.tail[used]] + length[used] <= distance[self.head[used]]]
        arrival = np.full(self.nodes, -1)
        arrival[self.head[used[::-1]]] = used[::-1]
        return distance, arrival

    def _dijkstra(self, length: Floats, **options: bool) -> Any:
        from scipy.sparse.csgraph import dijkstra

        matrix = with_values(self._matrix, length)
        return dijkstra(matrix, indices=self.roots, min_only=True, **options)

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        # Built from its parts, the matrix keeps parallel arcs apart, and zeros as arcs.
        parts = np.zeros(len(self.head)), self.head.astype(np.int32), self.first.astype(np.int32)
        return csr_array(parts, shape=(self.nodes, self.nodes))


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
