"""Directed arcs, stored by their tails, and the shortest routes over them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, Shipped, order_within, with_values

_DISTANCES_AT_ONCE = 4_000_000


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
        return self.of(self.link[arcs], self.tail[arcs], self.head[arcs], self.nodes, self.roots)

    def without_lone_nodes(self) -> tuple["Arcs", Ints]:
        """The same arcs in the same order, and the old number of each node. Roots stay."""
        is_kept = np.diff(self.first) > 0
        is_kept[self.head] = is_kept[self.roots] = True
        node, number = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1
        first = self.first[np.append(node, self.nodes)]
        ends = {name: number[getattr(self, name)] for name in ("tail", "head", "roots")}
        return replace(self, first=first, **ends), node

    def starting_at(self, roots: Ints) -> "Arcs":
        other = replace(self, roots=roots)
        vars(other)["_matrix"] = self._matrix
        return other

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

    def between(self, length: Floats, starts: Ints, ends: Ints, limit: float) -> Floats:
        """The distances from each of some nodes to each of others; infinite past the `limit`."""
        from scipy.sparse.csgraph import dijkstra

        matrix = with_values(self._matrix, length)
        some = np.array_split(starts, 1 + len(starts) * self.nodes // _DISTANCES_AT_ONCE)
        return np.vstack([dijkstra(matrix, indices=x, limit=limit)[:, ends] for x in some])

    def before(self, arrival: Ints) -> Ints:
        """The node before each on its route, or -1, if routes arrive by these arcs."""
        return np.where(arrival < 0, -1, self.tail[arrival])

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
    link, tail, head = each_way(tail, head, both_ways)
    is_root = np.zeros(len(through), np.bool_)
    is_root[roots] = True
    usable = np.flatnonzero((through | is_root)[tail] & ~is_root[head] & (tail != head))
    return Arcs.of(link[usable], tail[usable], head[usable], len(through), roots)


def arcs_for_trips(tail: Ints, head: Ints, both_ways: Flags, origins: Ints, through: Flags) -> Arcs:
    """The same for trips. Each origin has a root, and routes start at one of those at a time.

    Only its own trips may leave an origin that no route passes. So its arcs start at a new node,
    which comes after the network's own, and which nothing enters.
    """
    link, tail, head = each_way(tail, head, both_ways)
    nodes, apart = len(through), origins[~through[origins]]
    leaving = np.where(through, np.arange(nodes), -1)
    leaving[apart] = nodes + np.arange(len(apart))
    usable = np.flatnonzero((leaving[tail] >= 0) & (tail != head))
    ends = leaving[tail[usable]], head[usable]
    return Arcs.of(link[usable], *ends, nodes + len(apart), leaving[origins])


def each_way(tail: Ints, head: Ints, both_ways: Flags) -> tuple[Ints, Ints, Ints]:
    """The link, tail and head of each direction of each link."""
    link = np.arange(len(tail))
    if not len(back := np.flatnonzero(both_ways)):
        return link, tail, head
    return np.append(link, back), np.append(tail, head[back]), np.append(head, tail[back])
