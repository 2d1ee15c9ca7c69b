"""What each item costs if it alone is raised: one repair of the routes for each that is in use."""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel
from srd_workers.core.routing.repair import (
    Raises,
    Routes,
    Scratch,
    Wiring,
    empty_routes,
    lower_item,
    raise_item,
    raises_of,
    repair,
    route,
    scratch_for,
    take_back,
    wiring_of,
)

_ROUNDING = 1e-13
"""A route that is longer by no more than this share ties with today's."""


class Scan(NamedTuple):
    gain: Floats
    cut_off: Floats
    delayed: Floats
    """These three have an entry per item, and the next two one per node."""
    traffic: Floats
    arrival: Indices


class Demand(NamedTuple):
    amount: Floats
    """At each node."""
    cutoff: float
    cut_off_from: float
    """A destination counts as cut off from this distance, which is the cutoff but for rounding."""


class _Network(NamedTuple):
    wiring: Wiring
    length: Floats
    raises: Raises
    demand: Demand
    has_units: bool


def scan(arcs: Arcs, length: Floats, by_arc: Any, demand: Demand, has_units: bool) -> Scan:
    """`by_arc` is a CSR matrix of what each item adds to each arc. No arc has two items."""
    items, before, after = by_arc.shape[1], empty_routes(arcs.nodes), empty_routes(arcs.nodes)
    gain, cut_off, delayed = np.zeros((3, items))
    found = Scan(gain, cut_off, delayed, traffic=demand.amount.copy(), arrival=before.arrival)
    own = Demand(demand.amount.copy(), float(demand.cutoff), float(demand.cut_off_from))
    network = _Network(wiring_of(arcs), length.copy(), raises_of(by_arc), own, has_units)
    place, is_done, scratch = 0, np.zeros(items, np.bool_), scratch_for(arcs)
    while place < arcs.nodes:
        place = _scan_from(place, network, before, after, found, is_done, scratch)
    return found


@entry
def _scan_from(
    start: int,
    network: _Network,
    before: Routes,
    after: Routes,
    found: Scan,
    is_done: Flags,
    scratch: Scratch,
) -> int:
    """Go down the tree of routes from a place in its order. Returns the place to go on at."""
    wiring, length, raises, (demand, cutoff, cut_off_from), has_units = network
    gain, cut_off, delayed, traffic, arrival = found
    if start == 0:
        route(wiring, length, before, after, scratch)
        for node in before.order[::-1]:
            if arrival[node] >= 0:
                traffic[wiring.tail[arrival[node]]] += traffic[node]
    work = 0
    for place in range(start, len(before.order)):
        if work > WORK_PER_CALL:
            return place
        arc = arrival[before.order[place]]
        item = _item_on(raises, arc)
        if item < 0 or is_done[item] or traffic[before.order[place]] == 0:
            continue
        is_done[item] = True
        if not has_units and _continues_a_chain(network, arrival, arc):
            above = _item_on(raises, arrival[wiring.tail[arc]])
            gain[item], cut_off[item], delayed[item] = gain[above], cut_off[above], delayed[above]
            continue
        raise_item(raises, item, length)
        changed = scratch.changed[: repair(wiring, length, raises, item, before, after, scratch)]
        for node in changed:
            was, now = before.distance[node], min(after.distance[node], cutoff)
            if demand[node] > 0 and now > was * (1 + _ROUNDING):
                gain[item] += demand[node] * (now - was)
                if was < cut_off_from <= now:
                    cut_off[item] += demand[node]
                else:
                    delayed[item] += demand[node]
        take_back(before, after, changed)
        lower_item(raises, item, length)
        work += len(changed)
    return len(before.order)


@kernel
def _item_on(raises: Raises, arc: int) -> int:
    if arc < 0 or raises.first_of_arc[arc] == raises.first_of_arc[arc + 1]:
        return -1
    return int(raises.item[raises.first_of_arc[arc]])


@kernel
def _continues_a_chain(network: _Network, arrival: Indices, arc: int) -> bool:
    """Whether raising an arc does just what raising the one before it does. Most streets are so."""
    tail, head, first_out, entering, first_in, _ = network.wiring
    first, rise = network.raises.first_of_arc, network.raises.rise_of_item
    node = tail[arc]
    above = arrival[node]
    if _item_on(network.raises, above) < 0 or network.demand.amount[node] > 0:
        return False
    is_plain = rise[first[arc]] == rise[first[above]]
    for other in entering[first_in[node] : first_in[node + 1]]:
        is_plain &= other == above or tail[other] == head[arc]
    for other in range(first_out[node], first_out[node + 1]):
        is_plain &= other == arc or head[other] == tail[above]
    return bool(is_plain)
