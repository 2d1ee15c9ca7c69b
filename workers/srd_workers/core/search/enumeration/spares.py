"""Spare routes: several to one node, no two of which have an item in common.

Raising k items spoils at most k of them. So whatever k items are raised, the node is no farther
than the longest of its k + 1 shortest spare routes that are still whole. They are found when they
are first wanted: take the shortest route, ban its items, and repeat.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Indices
from srd_workers.core.routing.compiling import kernel
from srd_workers.core.routing.heap import drop_least, push
from srd_workers.core.routing.repair import Raises, Scratch, Wiring
from srd_workers.core.search.reduction.reduced import Reduced

MOST_ROUTES = 8
"""For one node. They are the bits of a byte."""
BUCKETS = 1024
"""Items whose numbers differ by a multiple of this are taken for one. That only loosens a bound."""
_MOST_NODES = 50_000


class Spares(NamedTuple):
    row: Indices
    """For each node, its row in the next two, or -1."""
    distance: Floats
    """A row has the lengths of the routes, from the shortest, and then infinities."""
    spoilt_by: NDArray[np.uint8]
    """A row has a byte for each bucket of items, with a bit for each route that they are on."""
    rows_used: Indices
    """One number."""
    wanted: int
    """How many routes are looked for."""

    today: Floats
    slack: Floats

    banned_for: Indices
    """For each arc, the last node for which it was banned."""
    delay: Floats
    onward: Indices
    """These two are a search's labels: the slack from a node to the end, and the first arc."""


def no_spares_yet(network: Reduced, most_items: int) -> Spares:
    nodes, rows = network.arcs.nodes, min(network.arcs.nodes, _MOST_NODES)
    return Spares(
        row=np.full(nodes, -1, np.int32),
        distance=np.full((rows, MOST_ROUTES), np.inf),
        spoilt_by=np.zeros((rows, BUCKETS), np.uint8),
        rows_used=np.zeros(1, np.int32),
        wanted=min(most_items + 1, MOST_ROUTES),
        today=network.distance.copy(),
        slack=network.slack.copy(),
        banned_for=np.full(len(network.length), -1, np.int32),
        delay=np.full(nodes, np.inf),
        onward=np.empty(nodes, np.int32),
    )


@kernel
def find_spares(
    wiring: Wiring, raises: Raises, spares: Spares, end: int, farthest: float, scratch: Scratch
) -> int:
    """Give `end` a row, with its routes that are shorter than `farthest`. Returns the work."""
    row, work = spares.rows_used[0], 0
    spares.row[end], spares.rows_used[0] = row, row + 1
    for route in range(spares.wanted):
        node, delay, visited = _search_back(wiring, spares, end, farthest, scratch)
        work += visited
        if node < 0:
            break
        spares.distance[row, route] = spares.today[end] + delay
        while node != end:
            arc = spares.onward[node]
            for item in raises.item[raises.first_of_arc[arc] : raises.first_of_arc[arc + 1]]:
                spares.spoilt_by[row, item % BUCKETS] |= 1 << route
                for entry in range(raises.first[item], raises.first[item + 1]):
                    spares.banned_for[raises.arc[entry]] = end
            node = wiring.head[arc]
    return work


@kernel
def _search_back(
    wiring: Wiring, spares: Spares, end: int, farthest: float, scratch: Scratch
) -> tuple[int, float, int]:
    """The root of the shortest route that is not banned, or -1; its delay; and the nodes visited.

    With slacks as lengths, the search heads for the roots.
    """
    tail, _, _, entering, first_in, _ = wiring
    keys, nodes, visited, _ = scratch
    delay, onward, slack, banned_for = spares.delay, spares.onward, spares.slack, spares.banned_for
    delay[end], visited[0], count = 0.0, end, 1
    root, least, waiting = -1, farthest - spares.today[end], push(keys, nodes, 0, 0.0, end)
    while waiting and keys[0] < least:
        so_far, node = keys[0], nodes[0]
        waiting = drop_least(keys, nodes, waiting)
        if so_far > delay[node]:
            continue
        if first_in[node] == first_in[node + 1]:  # no arc enters a root
            root, least = node, so_far
        for place in range(first_in[node], first_in[node + 1]):
            arc = entering[place]
            back = tail[arc]
            if so_far + slack[arc] < delay[back] and banned_for[arc] != end:
                if delay[back] == np.inf:
                    visited[count] = back
                    count += 1
                delay[back], onward[back] = so_far + slack[arc], arc
                waiting = push(keys, nodes, waiting, delay[back], back)
    for node in visited[:count]:
        delay[node] = np.inf
    return root, least, count
