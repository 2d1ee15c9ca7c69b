"""What each item costs if it alone is raised, summed over trees of routes.

A unit or an event takes a repair of the routes. Single links go to `link_scan`, which is quicker.
"""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints, indices
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry
from srd_workers.core.routing.harm import NO_HARM, Demand, Harm, add_harm, add_to_total
from srd_workers.core.routing.link_scan import in_order_for, scan_links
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


class Today(NamedTuple):
    """One tree of routes, with an entry per node. It holds until the next is scanned."""

    distance: Floats
    arrival: Indices
    traffic: Floats


class RouteScan:
    def __init__(self, arcs: Arcs, length: Floats, by_arc: Any, are_links: bool) -> None:
        """`by_arc` is a CSR matrix of what each item adds to each arc."""
        self._wiring, self._length, self._raises = wiring_of(arcs), length.copy(), raises_of(by_arc)
        self._before, self._after = empty_routes(arcs.nodes), empty_routes(arcs.nodes)
        self._scratch = scratch_for(arcs)
        self._ordered = in_order_for(self._wiring) if are_links else None
        self.total = Harm(*np.zeros((len(Harm._fields), by_arc.shape[1])))

    def add(self, roots: Ints, demand: Demand) -> Today:
        """Add to the `total` what each item costs the demand that is served from these roots."""
        wiring, before = self._wiring._replace(roots=indices(roots)), self._before
        traffic, total, scratch = demand.amount.copy(), self.total, self._scratch
        demand = Demand(traffic.copy(), float(demand.cutoff), float(demand.cut_off_from))
        _route(wiring, self._length, before, self._after, traffic, demand.cut_off_from, scratch)
        network = wiring, self._length, self._raises, demand, before
        place, is_done = 0, np.zeros(len(total.gain), np.bool_)
        while place < len(traffic):
            if self._ordered is not None:
                place = scan_links(place, *network, self._ordered, total, scratch)
            else:
                place = _repair_each(place, *network, self._after, traffic, is_done, total, scratch)
        return Today(before.distance, before.arrival, traffic)


@entry
def _route(
    wiring: Wiring,
    length: Floats,
    routes: Routes,
    copy: Routes,
    traffic: Floats,
    cut_off_from: float,
    scratch: Scratch,
) -> None:
    """`traffic` comes as each node's demand. What is cut off already takes no route."""
    route(wiring, length, routes, copy, scratch)
    for node in routes.order[::-1]:
        if routes.distance[node] >= cut_off_from:
            traffic[node] = 0.0
        elif routes.arrival[node] >= 0:
            traffic[wiring.tail[routes.arrival[node]]] += traffic[node]


@entry
def _repair_each(
    start: int,
    wiring: Wiring,
    length: Floats,
    raises: Raises,
    demand: Demand,
    before: Routes,
    after: Routes,
    traffic: Floats,
    is_done: Flags,
    total: Harm,
    scratch: Scratch,
) -> int:
    """Go down the tree of routes from a place in its order. Returns the place to go on at."""
    work = 0
    for place in range(start, len(before.order)):
        arc = before.arrival[before.order[place]]
        if arc < 0 or traffic[before.order[place]] == 0:
            continue
        for item in raises.item[raises.first_of_arc[arc] : raises.first_of_arc[arc + 1]]:
            if is_done[item]:
                continue
            if work > WORK_PER_CALL:
                return place
            raise_item(raises, item, length)
            count = repair(wiring, length, raises, item, before, after, scratch)
            harm = NO_HARM
            for node in scratch.changed[:count]:
                if demand.amount[node] > 0:
                    was, now = before.distance[node], after.distance[node]
                    harm = add_harm(harm, demand, demand.amount[node], was, now - was)
            add_to_total(total, item, harm)
            take_back(before, after, scratch.changed[:count])
            lower_item(raises, item, length)
            work, is_done[item] = work + count, True
    return len(before.order)
