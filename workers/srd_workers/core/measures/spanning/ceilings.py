"""What the later items of a plan can add at most, given what the earlier ones have cost.

Items are taken in a fixed order, and a plan's gain is the sum of what each adds to those before it.
A link adds no more than the way round it is heavier. The earlier items may have raised that way
too, but with s spent they cannot have raised all of several ways that take more than s to reach.
So ways round are collected, the lightest first, until they do. A knapsack over these limits gives
the ceiling. The idea is that of Weninger and Fukasawa (2024), who use a minimum cut for each link.
"""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Indices, Ints
from srd_workers.core.measures.spanning.kruskal import Links
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel
from srd_workers.core.routing.heap import drop_least, push


class Ordered(NamedTuple):
    """The items that may be raised go by their *place* in the order."""

    links: Links
    weight: Floats
    full_weight: Floats
    """These two have an entry per link."""
    place: Indices
    """For each way. It is past the last for one that cannot move."""
    first: Ints
    way: Indices
    """Place i has the ways from `first[i]` up to `first[i + 1]`, the lightest first."""


class Ceilings(NamedTuple):
    """For one thing that is limited, in whole units: the budget, or the number of items."""

    price: Ints
    own: Floats
    """`own[i, s]` is the most that place i adds, once s has been spent."""
    rest: Floats
    """`rest[i, s]` is the same for all the places from i on, within the limit."""


class _Buffers(NamedTuple):
    left: Ints
    """What is left of each item's price, after the ways round that go through it."""
    threats: Indices
    listed_in: Ints
    """The items on each of those ways; and for each item, the last search that listed it."""
    seen_in: Ints
    """For each node: twice the number of the last search, plus the side that reached it."""
    arrival: Indices
    """For each node, its end of the link by which it was reached, or -1."""
    queue: Indices
    keys: Floats
    values: Indices
    sizes: Ints
    """These four have a row for each side. Of `sizes`: nodes reached, nodes left, and the heap."""
    counts: Ints
    """Of the searches, and of the nodes reached in all."""


def ceilings(items: Ordered, price: Ints, limit: int, deadline: Deadline) -> Ceilings | None:
    """None if time runs out."""
    links, count = items.links, len(price)
    work = _Buffers(
        left=price.copy(),
        threats=np.empty(count * (limit + 1), np.int32),
        listed_in=np.zeros(count, np.int64),
        seen_in=np.zeros(links.nodes, np.int64),
        arrival=np.empty(links.nodes, np.int32),
        queue=np.empty((2, links.nodes), np.int32),
        keys=np.empty((2, len(links.end) + 1)),
        values=np.empty((2, len(links.end) + 1), np.int32),
        sizes=np.zeros((2, 3), np.int64),
        counts=np.zeros(2, np.int64),
    )
    found = Ceilings(price, np.zeros((count, limit + 1)), np.zeros((count + 1, limit + 1)))
    place = count
    while place:
        if deadline.has_passed:
            return None
        place = _fill(items, found, work, place)
    return found


@entry
def _fill(items: Ordered, found: Ceilings, work: _Buffers, place: int) -> int:
    """From the last place down. Returns the first that is done."""
    work.counts[1], limit = 0, found.own.shape[1] - 1
    while place and work.counts[1] < WORK_PER_CALL:
        place -= 1
        price, own, after = found.price[place], found.own[place], found.rest[place + 1]
        for at in range(items.first[place], items.first[place + 1]):
            _add_limits(items, found, work, place, items.way[at] % len(items.weight))
        for spent in range(limit + 1):
            with_it = own[spent] + after[spent + price] if spent + price <= limit else 0.0
            found.rest[place, spent] = max(after[spent], with_it)
    return place


@kernel
def _add_limits(items: Ordered, found: Ceilings, work: _Buffers, place: int, link: int) -> None:
    """Add to `own` what one link of an item can add."""
    own, most = found.own[place], found.own.shape[1] - 1 - found.price[place]
    level, spent, listed = items.weight[link], 0, 0
    while spent <= most:
        level, middle = _way_round(items, work, place, link, level)
        amount, before = most + 1 - spent, listed
        if middle >= 0:
            listed = _list_threats(items, work, place, middle, level, listed)
            listed = _list_threats(items, work, place, middle ^ 1, level, listed)
        for item in work.threats[before:listed]:
            amount = min(amount, work.left[item])
        for item in work.threats[before:listed]:
            work.left[item] -= amount
        for covered in range(spent, spent + amount):
            own[covered] += level - items.weight[link]
        spent += amount
    for item in work.threats[:listed]:
        work.left[item] = found.price[item]


@kernel
def _weight_of(items: Ordered, work: _Buffers, place: int, link: int, other: int) -> float:
    """What another link weighs, if all that could raise it within its limits has done so."""
    for way in range(other, len(items.place), len(items.weight)):
        item = items.place[way]
        is_spent = item < place and work.left[item] == 0
        is_before = (items.weight[other], other) <= (items.weight[link], link)
        if is_spent or (item == place and is_before):
            return float(items.full_weight[other])
    return float(items.weight[other])


@kernel
def _way_round(
    items: Ordered, work: _Buffers, place: int, link: int, level: float
) -> tuple[float, int]:
    """The least weight from `level` up at which a link's ends are joined, or its full weight.

    It searches from both ends, always on the side that has reached less. With the weight comes an
    end of the link on which the sides met, or -1.
    """
    links, sizes, most = items.links, work.sizes, items.full_weight[link]
    if level >= most or links.node_at[2 * link] == links.node_at[2 * link + 1]:
        return level, -1
    work.counts[0] += 1
    sizes[:] = 0
    for side in range(2):
        _reach(work, side, links.node_at[2 * link + side], -1)
    while True:
        side = int(sizes[1, 0] < sizes[0, 0])
        mark, keys, values = 2 * work.counts[0] + side, work.keys[side], work.values[side]
        if sizes[side, 1] < sizes[side, 0]:
            node = work.queue[side, sizes[side, 1]]
            sizes[side, 1] += 1
            ends = links.end[links.first[node] : links.first[node + 1]]
        elif sizes[side, 2]:
            level, values[-1] = max(level, keys[0]), values[0]  # the heap never needs that place
            sizes[side, 2] = drop_least(keys, values, sizes[side, 2])
            ends = values[-1:]
        else:
            return most, -1
        for end in ends:
            node = links.node_at[end ^ 1]
            if work.seen_in[node] == mark:
                continue
            weight = _weight_of(items, work, place, link, end >> 1)
            if weight <= level and work.seen_in[node] == mark ^ 1:
                return level, int(end)
            if weight <= level:
                _reach(work, side, node, end ^ 1)
            elif weight < most:
                sizes[side, 2] = push(keys, values, sizes[side, 2], weight, end)


@kernel
def _reach(work: _Buffers, side: int, node: int, arrival: int) -> None:
    work.seen_in[node], work.arrival[node] = 2 * work.counts[0] + side, arrival
    work.queue[side, work.sizes[side, 0]] = node
    work.sizes[side, 0] += 1
    work.counts[1] += 1


@kernel
def _list_threats(
    items: Ordered, work: _Buffers, place: int, end: int, level: float, listed: int
) -> int:
    """The earlier items that could raise one side of the way round past `level`.

    That side runs back from the link of this end. Returns the new length of the list.
    """
    while end >= 0:
        for way in range(end >> 1, len(items.place), len(items.weight)):
            item = items.place[way]
            is_threat = item < place and items.full_weight[end >> 1] > level
            if is_threat and work.listed_in[item] != work.counts[0]:
                work.threats[listed], work.listed_in[item] = item, work.counts[0]
                listed += 1
        end = work.arrival[items.links.node_at[end ^ 1]]
    return listed
