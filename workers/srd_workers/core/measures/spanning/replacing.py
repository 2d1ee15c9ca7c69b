"""For each link of a minimum forest, the lightest link that could take its place.

Each link outside the forest replaces those between its ends that have no lighter replacement yet.
Stretches that have one are skipped, so it takes about one step for each link.
"""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints
from srd_workers.core.measures.spanning.kruskal import Links
from srd_workers.core.routing.compiling import entry, kernel


class Rooted(NamedTuple):
    """The forest, with each tree hung from one of its nodes."""

    up: Indices
    """The end by which a node hangs from the one above, or -1."""
    rank: Indices
    """A node has a higher one than any above it."""
    skip: Indices
    """It leads up, past links that have a replacement."""
    queue: Indices

    @classmethod
    def blank(cls, nodes: int) -> "Rooted":
        return cls(*np.empty((4, nodes), np.int32))


def replacements(links: Links, weight: Floats, is_in: Flags) -> Floats:
    """The weight of each. It is infinite where there is none, and outside the forest."""
    others, found = np.flatnonzero(~is_in), np.empty(len(weight))
    others = others[np.argsort(weight[others])]
    _replacements(links, is_in, others, weight[others], Rooted.blank(links.nodes), found)
    return found


@entry
def _replacements(
    links: Links, is_in: Flags, others: Ints, weight: Floats, rooted: Rooted, found: Floats
) -> None:
    hang(links, is_in, rooted, found)
    for place in range(len(others)):
        cover(links, rooted, others[place], weight[place], found)


@kernel
def hang(links: Links, is_in: Flags, rooted: Rooted, found: Floats) -> None:
    """Get ready for `cover`."""
    found[:] = np.inf
    rooted.rank[:] = -1
    size = done = 0
    for root in range(links.nodes):
        if rooted.rank[root] < 0:
            rooted.up[root], rooted.rank[root], rooted.queue[size] = -1, size, root
            size += 1
        while done < size:
            node = rooted.queue[done]
            rooted.skip[node] = node
            done += 1
            for end in links.end[links.first[node] : links.first[node + 1]]:
                below = links.node_at[end ^ 1]
                if is_in[end >> 1] and rooted.rank[below] < 0:
                    rooted.up[below], rooted.rank[below], rooted.queue[size] = end, size, below
                    size += 1


@kernel
def cover(links: Links, rooted: Rooted, link: int, weight: float, found: Floats) -> None:
    """Call it for the links outside the forest, the lightest first."""
    one = _skipping(rooted.skip, links.node_at[2 * link])
    other = _skipping(rooted.skip, links.node_at[2 * link + 1])
    while one != other:
        if rooted.rank[one] < rooted.rank[other]:
            one, other = other, one
        found[rooted.up[one] >> 1], rooted.skip[one] = weight, links.node_at[rooted.up[one]]
        one = _skipping(rooted.skip, one)


@kernel
def _skipping(skip: Indices, node: int) -> int:
    while skip[node] != node:
        skip[node] = skip[skip[node]]
        node = skip[node]
    return node
