"""The enumeration's loop: depth first, with one level for each item of the plan in hand.

A level lists the items in use by falling ceiling, tries each in turn, and then bars it from the
branches that follow. All its state is in arrays, so that Python can stop it and go on. A plan's
*slots* are the items that it can still take, within N and the budget.

An item is tried by repairing the routes of the next level. So whenever a level takes its next item,
the next level holds a copy of its routes. The cutoff needs no care here: the reduction has made it
an arc from a root to each destination.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Indices
from srd_workers.core.routing.compiling import entry, kernel
from srd_workers.core.routing.heap import drop_least, push
from srd_workers.core.routing.repair import (
    Raises,
    Routes,
    Scratch,
    Wiring,
    copy_routes,
    lay_out,
    lower_item,
    raise_item,
    repair,
    route,
    take_back,
)
from srd_workers.core.search.enumeration.ceilings import Outlook, Stakes, weigh
from srd_workers.core.search.enumeration.spares import Spares

OPEN, RAISED, BARRED = 0, 1, 2
"""An item's state."""
FOUND, PAUSED, FINISHED = 0, 1, 2
"""Why `advance` has returned."""
UNROUTED, UNORDERED, UNLISTED = -3, -2, -1
"""In place of a level's `tried`, until it has its routes, their order, and its list."""


class Offer(NamedTuple):
    """An entry per item."""

    price: Floats
    better: Indices
    """An item on the very same arcs that costs no more and adds no less, or -1."""
    state: NDArray[np.int8]
    ceiling: Floats
    in_use: Indices
    """These two are for making a list. Between lists, every ceiling is 0."""
    least_price: float


class Levels(NamedTuple):
    """A row per level."""

    routes: Routes
    gain: Floats
    spent: Floats
    item: Indices
    ceiling: Floats
    """These two are the list. After its last ceiling comes the largest of any item not listed."""
    listed: Indices
    tried: Indices
    """How long the list is, and how much of it has been tried; or `UNROUTED`, or `UNLISTED`."""


class Workspace(NamedTuple):
    wiring: Wiring
    length: Floats
    raises: Raises
    stakes: Stakes
    spares: Spares
    offer: Offer
    levels: Levels
    plan: Indices
    """The `given` items, and then one for each level."""
    depth: Indices
    """One number: the level in hand."""
    scratch: Scratch


@entry
def advance(
    space: Workspace, given: int, most_items: int, budget: float, wanted: float, allowed: int
) -> tuple[int, int, int, float]:
    """Go on until a plan gains what is `wanted`, or the work is more than `allowed`.

    Returns the reason, the work, and the size and gain of a plan that was found. Between two
    calls, the budget may fall and what is wanted may rise.
    """
    wiring, length, raises, stakes, spares, offer, levels, plan, depth, scratch = space
    work = 0
    while work <= allowed:
        level = depth[0]
        size = given + level
        missing, left = wanted - levels.gain[level], budget - levels.spent[level]
        slots = _free_slots(most_items - size, left, offer.least_price)
        routes, after = _routes_at(levels.routes, level), _routes_at(levels.routes, level + 1)
        if levels.tried[level] == UNROUTED:
            route(wiring, length, routes, after, scratch)
            levels.tried[level] = UNLISTED
        if levels.tried[level] == UNORDERED:
            lay_out(wiring, routes, scratch)
            levels.tried[level] = UNLISTED
        if levels.tried[level] == UNLISTED:
            outlook = Outlook(routes, plan[:size], slots, missing)
            more = weigh(wiring, raises, spares, stakes, outlook, allowed, scratch)
            work += more + len(routes.order)
            if more > allowed:
                break
            _list_items(space, level, routes.arrival, slots, left, missing)
            copy_routes(routes, after)
        item = _next_item(offer, levels, level, slots, left, missing)
        if item < 0:
            # The level is done: go back up, and bar the item that led here.
            for item in levels.item[level, : levels.listed[level]]:
                offer.state[item] = OPEN
            if not level:
                return FINISHED, work, 0, 0.0
            lower_item(raises, plan[size - 1], length)
            offer.state[plan[size - 1]], depth[0] = BARRED, level - 1
            copy_routes(_routes_at(levels.routes, level - 1), routes)
            continue

        # Raise the item. Then go down a level if the plan has room, and otherwise lower it again.
        plan[size], gain = item, levels.gain[level]
        raise_item(raises, item, length)
        changed = scratch.changed[: repair(wiring, length, raises, item, routes, after, scratch)]
        for node in changed:
            gain += stakes.demand[node] * (after.distance[node] - routes.distance[node])
        work += 1 + len(changed)
        if _free_slots(slots - 1, left - offer.price[item], offer.least_price):
            lay_out(wiring, after, scratch)
            offer.state[item], depth[0], levels.tried[level + 1] = RAISED, level + 1, UNLISTED
            levels.gain[level + 1] = gain
            levels.spent[level + 1] = levels.spent[level] + offer.price[item]
        else:
            take_back(routes, after, changed)
            lower_item(raises, item, length)
        if gain >= wanted:
            return FOUND, work, size + 1, gain
    return PAUSED, work, 0, 0.0


@kernel
def _routes_at(routes: Routes, level: int) -> Routes:
    distance, arrival, order, place, size = routes
    return Routes(distance[level], arrival[level], order[level], place[level], size[level])


@kernel
def _free_slots(most: int, budget: float, least_price: float) -> int:
    """How many more items a plan can have."""
    if budget < 0:
        return 0
    return most if budget >= most * least_price else int(budget / least_price)


@kernel
def _list_items(
    space: Workspace, level: int, arrival: Indices, slots: int, budget: float, missing: float
) -> None:
    """List the items of which `slots` could add what is `missing`. A better plan has one."""
    price, better, state, ceiling, in_use, _ = space.offer
    raises, levels, used = space.raises, space.levels, 0
    traffic, at_risk = space.stakes.traffic, space.stakes.at_risk
    for node in range(len(arrival)):
        arc = arrival[node]
        if at_risk[node] <= 0 or arc < 0:
            continue
        for at in range(raises.first_of_arc[arc], raises.first_of_arc[arc + 1]):
            item = raises.item[at]
            most = min(at_risk[node], traffic[node] * raises.rise_of_item[at])
            if most <= 0 or state[item] != OPEN or price[item] > budget:
                continue
            # A plan that has an item without its `better` does as well with the two swapped, so it
            # is not needed. If that one is barred, no needed plan has either. If it is open, it
            # will be listed. Its ceiling must also cover the plans that have both. It does if this
            # item alone could lose all that is at risk, since the two can then lose no more.
            if most == at_risk[node] and better[item] >= 0 and state[better[item]] != RAISED:
                continue
            if ceiling[item] == 0:
                in_use[used] = item
                used += 1
            ceiling[item] += most
    keys, items, count, unlisted = space.scratch.keys, space.scratch.values, 0, 0.0
    for item in in_use[:used]:
        if slots * ceiling[item] >= missing:
            count = push(keys, items, count, -ceiling[item], item)
        else:
            unlisted = max(unlisted, ceiling[item])
        ceiling[item] = 0.0
    levels.listed[level], levels.tried[level], levels.ceiling[level, count] = count, 0, unlisted
    for place in range(count):
        levels.item[level, place], levels.ceiling[level, place] = items[0], -keys[0]
        drop_least(keys, items, count - place)


@kernel
def _next_item(
    offer: Offer, levels: Levels, level: int, slots: int, budget: float, missing: float
) -> int:
    """The next on the list that, with the best after it, may add what is `missing`; or -1."""
    listed = levels.listed[level]
    for place in range(levels.tried[level], listed):
        item, levels.tried[level] = levels.item[level, place], place + 1
        offer.state[item] = BARRED
        if slots and offer.price[item] <= budget:
            others = _free_slots(slots - 1, budget - offer.price[item], offer.least_price)
            most = 0.0
            for later in range(place, place + others + 1):
                most += levels.ceiling[level, min(later, listed)]
            if most >= missing:
                return int(item)
    return -1
