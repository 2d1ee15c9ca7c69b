"""Shortest routes in a kernel, and their repair after some arcs have become longer.

Only the nodes below a raised arc in the tree of routes can get farther. `repair` runs Dijkstra on
those, by their delay rather than their distance. Once a node is settled, all that is still open
below it has the same delay, so few nodes pass through the heap.
"""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Indices, indices, order_within
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import kernel
from srd_workers.core.routing.heap import drop_least, push


class Wiring(NamedTuple):
    """`Arcs` as kernels take them."""

    tail: Indices
    head: Indices
    first_out: Indices
    """Node i's arcs are those from `first_out[i]` up to `first_out[i + 1]`."""
    entering: Indices
    """The arcs, sorted by their heads."""
    first_in: Indices
    roots: Indices


class Routes(NamedTuple):
    """A tree of shortest routes."""

    distance: Floats
    arrival: Indices
    """The last arc of each node's route, or -1."""
    order: Indices
    """The nodes that are reached, each directly before all those below it. For each other node
    a root stands at the end, and loops pass over it since it has no arrival."""
    place: Indices
    """Where each node is in `order`."""
    size: Indices
    """How many nodes lie below each, with itself."""


class Raises(NamedTuple):
    """What each item adds to each arc, as a sparse matrix that is stored both ways."""

    first: Indices
    arc: Indices
    rise: Floats
    """Item i has the entries of these two from `first[i]` up to `first[i + 1]`."""
    length_before: Floats
    """Kept while the item is raised, since subtracting a huge rise would not give it back."""
    first_of_arc: Indices
    item: Indices
    rise_of_item: Floats
    """Likewise for each arc."""


class Scratch(NamedTuple):
    keys: Floats
    values: Indices
    """These two are a heap with room for every arc."""
    changed: Indices
    """The nodes that the last repair was about."""
    per_node: Indices
    """Each kernel that needs it gives it a name for its own use."""


def wiring_of(arcs: Arcs) -> Wiring:
    first_in = np.append(0, np.cumsum(np.bincount(arcs.head, minlength=arcs.nodes)))
    entering = order_within(arcs.head, np.arange(len(arcs.head)))
    return Wiring(*map(indices, (arcs.tail, arcs.head, arcs.first, entering, first_in, arcs.roots)))


def raises_of(by_arc: Any) -> Raises:
    """From a CSR matrix of arcs by items."""
    by_item = by_arc.tocsc()
    return Raises(
        first=indices(by_item.indptr),
        arc=indices(by_item.indices),
        rise=by_item.data.astype(np.float64),
        length_before=np.empty(by_arc.nnz),
        first_of_arc=indices(by_arc.indptr),
        item=indices(by_arc.indices),
        rise_of_item=by_arc.data.astype(np.float64),
    )


def empty_routes(*shape: int) -> Routes:
    return Routes(np.empty(shape), *(np.empty(shape, np.int32) for _ in range(4)))


def scratch_for(arcs: Arcs) -> Scratch:
    room = len(arcs.head) + 2
    nodes = (np.empty(arcs.nodes, np.int32) for _ in range(2))
    return Scratch(np.empty(room), np.empty(room, np.int32), *nodes)


@kernel
def route(wiring: Wiring, length: Floats, routes: Routes, copy: Routes, scratch: Scratch) -> None:
    """Fill `routes` from nothing, and `copy` from them."""
    nodes = len(routes.distance)
    for node in range(nodes):
        routes.distance[node], routes.arrival[node], scratch.changed[node] = np.inf, -1, node
        copy.distance[node] = 0.0  # a delay from there is a distance
    for root in wiring.roots:
        routes.distance[root] = 0.0
    _settle(wiring, length, copy.distance, routes, nodes, scratch)
    copy_routes(routes, copy)
    lay_out(wiring, routes, scratch)


@kernel
def raise_item(raises: Raises, item: int, length: Floats) -> None:
    for entry in range(raises.first[item], raises.first[item + 1]):
        raises.length_before[entry] = length[raises.arc[entry]]
        length[raises.arc[entry]] += raises.rise[entry]


@kernel
def lower_item(raises: Raises, item: int, length: Floats) -> None:
    """Undo `raise_item`. The item that was raised last must be lowered first."""
    for entry in range(raises.first[item], raises.first[item + 1]):
        length[raises.arc[entry]] = raises.length_before[entry]


@kernel
def repair(
    wiring: Wiring,
    length: Floats,
    raises: Raises,
    item: int,
    before: Routes,
    after: Routes,
    scratch: Scratch,
) -> int:
    """`item` has just been raised, and `after` has the distances and arrivals of `before`.

    Brings those two up to date, and returns how many nodes are listed in `scratch.changed`.
    """
    count, distance, order, changed = 0, after.distance, before.order, scratch.changed
    for entry in range(raises.first[item], raises.first[item + 1]):
        top = wiring.head[raises.arc[entry]]
        if before.arrival[top] == raises.arc[entry]:
            for place in range(before.place[top], before.place[top] + before.size[top]):
                node = order[place]
                if distance[node] < np.inf:
                    distance[node], changed[count] = np.inf, node
                    count += 1
    _settle(wiring, length, before.distance, after, count, scratch)
    return count


@kernel
def _settle(
    wiring: Wiring, length: Floats, was: Floats, routes: Routes, count: int, scratch: Scratch
) -> None:
    """Find the infinite distances among the first `count` changed nodes. None is below `was`."""
    tail, head, first_out, entering, first_in, _ = wiring
    keys, arcs, changed, settled = scratch
    distance, arrival = routes.distance, routes.arrival
    waiting = done = 0  # the heap holds arcs from settled nodes to open ones
    for node in changed[:count]:
        best, nearest = -1, np.inf
        for place in range(first_in[node], first_in[node + 1]):
            arc = entering[place]
            if distance[tail[arc]] + length[arc] < nearest:
                best, nearest = arc, distance[tail[arc]] + length[arc]
        if best >= 0:
            waiting = push(keys, arcs, waiting, nearest - was[node], best)
    while waiting:
        arc = arcs[0]
        waiting = drop_least(keys, arcs, waiting)
        node = head[arc]
        if distance[node] < np.inf:
            continue
        distance[node], arrival[node], settled[done] = distance[tail[arc]] + length[arc], arc, node
        start = place = done
        done += 1
        # An arc that was on a shortest route passes the delay on. One that the exact test misses
        # by rounding goes through the heap instead, which is slower but as right.
        while place < done:
            node = settled[place]
            place += 1
            for arc in range(first_out[node], first_out[node + 1]):
                onward = head[arc]
                if was[node] + length[arc] == was[onward] and distance[onward] == np.inf:
                    distance[onward], arrival[onward] = distance[node] + length[arc], arc
                    settled[done] = onward
                    done += 1
        if done == count:
            break
        for place in range(start, done):
            node = settled[place]
            for arc in range(first_out[node], first_out[node + 1]):
                if distance[head[arc]] == np.inf:
                    delay = distance[node] + length[arc] - was[head[arc]]
                    waiting = push(keys, arcs, waiting, delay, arc)


@kernel
def take_back(before: Routes, after: Routes, changed: Indices) -> None:
    """Undo a repair."""
    for node in changed:
        after.distance[node], after.arrival[node] = before.distance[node], before.arrival[node]


@kernel
def copy_routes(before: Routes, after: Routes) -> None:
    """Only the distances and the arrivals, which is what `repair` needs."""
    for node in range(len(before.distance)):
        after.distance[node], after.arrival[node] = before.distance[node], before.arrival[node]


@kernel
def lay_out(wiring: Wiring, routes: Routes, scratch: Scratch) -> None:
    """Fill in `order`, `place` and `size` from the arrivals."""
    _, arrival, order, place, size = routes
    tail, stack, sibling = wiring.tail, scratch.changed, scratch.per_node
    child = place  # each node's first child is kept there until the node has its place
    for node in range(len(arrival)):
        child[node], size[node] = -1, 1
    for node in range(len(arrival)):
        if arrival[node] >= 0:
            parent = tail[arrival[node]]
            sibling[node], child[parent] = child[parent], node
    reached = waiting = 0
    for root in wiring.roots:
        stack[waiting], sibling[root] = root, -1
        waiting += 1
    # Depth first. The top node gives way to its next sibling, and its first child goes above that.
    # Counting with comparisons, which are 0 or 1, drops a -1 from the stack without a branch.
    while waiting:
        node = stack[waiting - 1]
        stack[waiting - 1] = sibling[node]
        waiting -= sibling[node] < 0
        stack[waiting] = child[node]
        waiting += child[node] >= 0
        order[reached], place[node] = node, reached
        reached += 1
    for at in range(reached - 1, -1, -1):
        node = order[at]
        if arrival[node] >= 0:
            size[tail[arrival[node]]] += size[node]
    for at in range(reached, len(order)):
        order[at] = wiring.roots[0]
