"""Minimum spanning forests, on sets of nodes that remember the weight at which they were joined."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints, indices, order_within
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing.compiling import entry, kernel


class Links(NamedTuple):
    """End 2i of link i is its tail, and end 2i + 1 its head."""

    node_at: Indices
    first: Ints
    end: Indices
    """Node v has the ends from `end[first[v]]` up to `end[first[v + 1]]`."""
    nodes: int
    sides: int
    """How many ways each link has. Way i + k × links is its side k."""

    @classmethod
    def of(cls, ways: Graph) -> "Links":
        """Every link is two-way, unless nodes as units have split each into a way per end."""
        sides, nodes = 1 if ways.both_ways.all() else 2, len(ways.through)
        assert sides == 1 or np.array_equal(ways.tail, np.roll(ways.head, len(ways) // 2))
        node_at = np.stack([ways.tail, ways.head], axis=1)[: len(ways) // sides].ravel()
        return cls(
            node_at=indices(node_at),
            first=np.append(0, np.cumsum(np.bincount(node_at, minlength=nodes))),
            end=indices(order_within(node_at.astype(np.int64), np.arange(len(node_at)))),
            nodes=nodes,
            sides=sides,
        )

    def weights(self, of_ways: Floats) -> Floats:
        """Either end can raise a link."""
        return np.asarray(of_ways.reshape(self.sides, -1).max(axis=0))


class Sets(NamedTuple):
    """Each is a tree of nodes. The smaller goes under the larger, so that none is deep."""

    above: Indices
    """At the top of a set, its size negated."""
    joined_at: Floats
    """The weight at which a node went under the one above. Infinite at the top."""

    @classmethod
    def apart(cls, nodes: int) -> "Sets":
        return cls(np.full(nodes, -1, np.int32), np.full(nodes, np.inf))


class Forest(NamedTuple):
    is_in: Flags
    sets: Sets

    @classmethod
    def lightest(cls, links: Links, weight: Floats, order: Ints) -> "Forest":
        """`order` is by weight, and decides the ties."""
        forest = cls(np.zeros(len(weight), np.bool_), Sets.apart(links.nodes))
        _grow(links, np.array(weight), order, forest.sets, forest.is_in)
        return forest


def joining_weights(links: Links, sets: Sets) -> Floats:
    """For each link, the weight at which its ends were joined: the heaviest between them."""
    found = np.empty(len(links.node_at) // 2)
    _joining_weights(links, sets, found)
    return found


@kernel
def top_of(sets: Sets, node: int) -> int:
    while sets.above[node] >= 0:
        node = sets.above[node]
    return node


@kernel
def tops_of(sets: Sets, links: Links, link: int) -> tuple[int, int]:
    return top_of(sets, links.node_at[2 * link]), top_of(sets, links.node_at[2 * link + 1])


@kernel
def join(sets: Sets, one: int, other: int, weight: float) -> int:
    """Takes the tops of two sets, and returns that of both."""
    if sets.above[one] > sets.above[other]:
        one, other = other, one
    sets.above[one] += sets.above[other]
    sets.above[other], sets.joined_at[other] = one, weight
    return one


@entry
def _grow(links: Links, weight: Floats, order: Ints, sets: Sets, is_in: Flags) -> None:
    for link in order:
        one, other = tops_of(sets, links, link)
        if one != other:
            join(sets, one, other, weight[link])
            is_in[link] = True


@entry
def _joining_weights(links: Links, sets: Sets, found: Floats) -> None:
    for link in range(len(found)):
        one, other, weight = links.node_at[2 * link], links.node_at[2 * link + 1], 0.0
        while one != other:
            if _is_later(sets, one, other):
                one, other = other, one
            weight, one = sets.joined_at[one], sets.above[one]
        found[link] = weight


@kernel
def _is_later(sets: Sets, one: int, other: int) -> bool:
    """Whether one node went under another after the other did."""
    if sets.joined_at[one] != sets.joined_at[other]:
        return bool(sets.joined_at[one] > sets.joined_at[other])
    return _depth(sets, one) < _depth(sets, other)


@kernel
def _depth(sets: Sets, node: int) -> int:
    depth = 0
    while sets.above[node] >= 0:
        node, depth = sets.above[node], depth + 1
    return depth
