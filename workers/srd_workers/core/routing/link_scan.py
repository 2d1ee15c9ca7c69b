"""What each link costs if it alone is raised, for one tree of routes.

Raising the link into a node delays only the nodes below it. Give each arc its *slack*, which is how
much longer the way over it is than today's route to its head. A node's delay is then its distance
by slacks, from outside that subtree or over the raised link. The tree's own arcs have no slack, so
to settle a node is to settle all that is still open below it.

With the nodes in the tree's depth-first order, every subtree is one run of each array. The work is
then plain passes over memory, and only the arcs that cross a border go through the heap.
"""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Indices
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel
from srd_workers.core.routing.harm import NO_HARM, Demand, Harm, OneHarm, add_harm, add_to_total
from srd_workers.core.routing.heap import drop_least, push
from srd_workers.core.routing.repair import Raises, Routes, Scratch, Wiring


class _Crossing(NamedTuple):
    """The arcs off the tree, by the place of one end."""

    first: Indices
    own_end: Indices
    other_end: Indices
    slack: Floats


class InOrder(NamedTuple):
    """A network by places in the order of a tree of routes."""

    entering: _Crossing
    leaving: _Crossing
    size: Indices
    settled_for: Indices
    """The place of the last subtree for which each was settled."""
    first_served: Indices
    amount: Floats
    distance: Floats
    """These two for each destination. `first_served` counts those before each place."""


def in_order_for(wiring: Wiring) -> InOrder:
    """Room for it."""
    places, arcs = len(wiring.first_out), len(wiring.head)

    def whole(count: int) -> Indices:
        return np.empty(count, np.int32)

    def crossing() -> _Crossing:
        return _Crossing(whole(places), whole(arcs), whole(arcs), np.empty(arcs))

    return InOrder(
        entering=crossing(),
        leaving=crossing(),
        size=whole(places),
        settled_for=whole(places),
        first_served=whole(places),
        amount=np.empty(places),
        distance=np.empty(places),
    )


@entry
def scan_links(
    start: int,
    wiring: Wiring,
    length: Floats,
    raises: Raises,
    demand: Demand,
    routes: Routes,
    ordered: InOrder,
    total: Harm,
    scratch: Scratch,
) -> int:
    """Add to each link's `total`, from a place in the order. Returns the place to go on at.

    No arc has two items, and no item two arcs of one tree.
    """
    if start == 0:
        _put_in_order(wiring, length, demand.amount, routes, ordered)
    # A link that only continues a chain keeps the `harm` of the place before, if that was scanned.
    work, harm, scanned = 0, NO_HARM, 0
    for top in range(start, len(routes.order)):
        if work > 16 * WORK_PER_CALL:  # a node takes far less here than in a repair
            return top
        arc = routes.arrival[routes.order[top]]
        if arc < 0:
            continue
        at, end = raises.first_of_arc[arc], top + ordered.size[top]
        is_used = ordered.first_served[end] > ordered.first_served[top]
        if not is_used or at == raises.first_of_arc[arc + 1]:
            continue
        if scanned != top or not _continues_a_chain(wiring, raises, demand, routes, arc):
            harm = _harm_below(top, raises.rise_of_item[at], ordered, demand, scratch)
            work += ordered.size[top]
        scanned = top + 1
        add_to_total(total, raises.item[at], harm)
    return len(routes.order)


@kernel
def _put_in_order(
    wiring: Wiring, length: Floats, amount: Floats, routes: Routes, ordered: InOrder
) -> None:
    tail, head, first_out, arcs_in, first_in, _ = wiring
    distance, arrival = routes.distance, routes.arrival
    entering, leaving = ordered.entering, ordered.leaving
    came = left = served = 0
    for place in range(len(routes.order)):
        node = routes.order[place]
        entering.first[place], leaving.first[place] = came, left
        ordered.first_served[place], ordered.settled_for[place] = served, -1
        ordered.size[place] = routes.size[node]
        if arrival[node] < 0:
            continue
        for arc in arcs_in[first_in[node] : first_in[node + 1]]:
            if arc != arrival[node] and distance[tail[arc]] < np.inf:
                entering.own_end[came], entering.other_end[came] = place, routes.place[tail[arc]]
                entering.slack[came] = max(distance[tail[arc]] + length[arc] - distance[node], 0.0)
                came += 1
        for arc in range(first_out[node], first_out[node + 1]):
            if arc != arrival[head[arc]]:
                leaving.other_end[left] = routes.place[head[arc]]
                leaving.slack[left] = max(distance[node] + length[arc] - distance[head[arc]], 0.0)
                left += 1
        if amount[node] > 0:
            ordered.amount[served], ordered.distance[served] = amount[node], distance[node]
            served += 1
    end = len(routes.order)
    entering.first[end], leaving.first[end], ordered.first_served[end] = came, left, served


@kernel
def _harm_below(
    top: int, rise: float, ordered: InOrder, demand: Demand, scratch: Scratch
) -> OneHarm:
    """Dijkstra by slacks in the subtree at `top`, until `top` itself is settled."""
    entering, leaving, size, settled_for, first_served, amount, distance = ordered
    keys, places, end = scratch.keys, scratch.values, top + size[top]
    waiting, harm = push(keys, places, 0, rise, top), NO_HARM
    for arc in range(entering.first[top], entering.first[end]):
        if _is_outside(entering.other_end[arc], top, end):
            waiting = push(keys, places, waiting, entering.slack[arc], entering.own_end[arc])
    while settled_for[top] != top:
        delay, first = keys[0], places[0]
        waiting = drop_least(keys, places, waiting)
        place, last = first, first + size[first]
        while place < last:
            if settled_for[place] == top:
                place += size[place]
                continue
            run = place
            while place < last and settled_for[place] != top:
                settled_for[place] = top
                place += 1
            for at in range(first_served[run], first_served[place]):
                harm = add_harm(harm, demand, amount[at], distance[at], delay)
            if first == top:
                continue
            for arc in range(leaving.first[run], leaving.first[place]):
                onward = leaving.other_end[arc]
                leaves = _is_outside(onward, first, last) and not _is_outside(onward, top, end)
                if leaves and settled_for[onward] != top:
                    waiting = push(keys, places, waiting, delay + leaving.slack[arc], onward)
    return harm


@kernel
def _is_outside(place: int, start: int, end: int) -> bool:
    """One comparison does for two, since a negative number is huge without its sign."""
    return bool(np.uint32(place - start) >= np.uint32(end - start))


@kernel
def _continues_a_chain(
    wiring: Wiring, raises: Raises, demand: Demand, routes: Routes, arc: int
) -> bool:
    """Whether raising an arc does just what raising the one before it does. Most streets are so."""
    tail, head, first_out, entering, first_in, _ = wiring
    first, rise, node = raises.first_of_arc, raises.rise_of_item, tail[arc]
    above = routes.arrival[node]
    if routes.place[node] + 1 != routes.place[head[arc]] or demand.amount[node] > 0:
        return False
    is_plain = rise[first[arc]] == rise[first[above]]
    for other in entering[first_in[node] : first_in[node + 1]]:
        is_plain &= other == above or tail[other] == head[arc]
    for other in range(first_out[node], first_out[node + 1]):
        is_plain &= other == arc or head[other] == tail[above]
    return bool(is_plain)
