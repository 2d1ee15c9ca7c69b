"""Go through the plans of whole items, depth first, and skip those that a ceiling rules out."""

import math
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints, indices
from srd_workers.core.measures.spanning.ceilings import Ceilings, Ordered, ceilings
from srd_workers.core.measures.spanning.kruskal import Sets, join, tops_of
from srd_workers.core.measures.spanning.replacing import Rooted, cover, hang
from srd_workers.core.measures.spanning.today import TodaysForest
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel
from srd_workers.core.search.lagrangian.goal import BasisGoal
from srd_workers.core.search.proof import Proof

_MOST_UNITS, _MOST_CELLS = 512, 4_000_000
"""A table of ceilings counts the budget in coarser units, if it would be larger than these."""
_DONE, _PAUSED, _FOUND = range(3)


class _Spending(NamedTuple):
    price: Floats
    budget: float
    by_price: Ceilings
    by_count: Ceilings
    """If only one of the two limits binds, these are the same."""
    are_links: bool


class _Offers(NamedTuple):
    """Each link at its weight, and again at its full weight, the lightest first."""

    link: Indices
    weight: Floats
    is_full: Flags
    today: Floats
    """The weights in today's forest, the lightest first."""


class _Path(NamedTuple):
    """The plan in hand. Entry d of the first five is about its first d items."""

    place: Ints
    """Of the next item to try after those; further up, of the one that was taken, plus 1."""
    gain: Floats
    cost: Floats
    units: Ints
    counted: Ints
    """These two are what has been spent, as each table of ceilings counts it."""
    raisers: Indices
    """For each link, how many of its ways are raised."""
    depth: Ints


class _PathForest(NamedTuple):
    """That of the plan in hand, unless `is_stale`."""

    is_in: Flags
    replacement: Floats
    sets: Sets
    rooted: Rooted
    is_stale: Flags


class Enumeration:
    """For the most gain within a budget."""

    def __init__(self, today: TodaysForest, goal: BasisGoal, deadline: Deadline) -> None:
        self._today, self._goal, self._deadline, links = today, goal, deadline, today.links
        is_moving = goal.full_weight > goal.case.ways.weight
        way = (today.order[:, None] + len(today.weight) * np.arange(links.sides)).ravel()
        way = way[is_moving[way]]
        item = goal.case.item_of_way[way]
        self._item = item[np.sort(np.unique(item, return_index=True)[1])]
        place = np.full(len(goal.room), len(self._item))
        place[self._item] = np.arange(len(self._item))
        self._items = Ordered(
            links=links,
            weight=today.weight,
            full_weight=links.weights(goal.full_weight),
            place=indices(np.where(is_moving, place[goal.case.item_of_way], len(self._item))),
            first=np.append(0, np.cumsum(np.bincount(place[item]))),
            way=indices(way[np.argsort(place[item], kind="stable")]),
        )
        self._spending = self._with_ceilings(goal.price[self._item])

    @property
    def ceiling(self) -> float:
        """Before the search."""
        if (spending := self._spending) is None:
            return math.inf
        return float(min(spending.by_price.rest[0, 0], spending.by_count.rest[0, 0]))

    def run(self, proof: Proof) -> None:
        """The plans that the kernel has not come to stay open in the proof."""
        if (spending := self._spending) is None:
            return
        best, offers, path = proof.best, self._offers(), self._start()
        count, nodes = len(self._today.weight), self._today.links.nodes
        forest = _PathForest(
            is_in=np.zeros(count, np.bool_),
            replacement=np.empty(count),
            sets=Sets.apart(nodes),
            rooted=Rooted.blank(nodes),
            is_stale=np.ones(1, np.bool_),
        )
        while not self._deadline.has_passed:
            outcome = _search(self._items, spending, offers, path, forest, best.wanted)
            if outcome == _DONE:
                proof.lower_all(-math.inf)
                return
            if outcome == _FOUND:
                item = self._item[path.place[: path.depth[0]] - 1]
                best.offer(self._goal, item, np.ones(len(item)), float(path.gain[path.depth[0]]))
        open_ = slice(path.depth[0] + 1)
        by_price = spending.by_price.rest[path.place[open_], path.units[open_]]
        by_count = spending.by_count.rest[path.place[open_], path.counted[open_]]
        proof.lower_all(float((path.gain[open_] + np.minimum(by_price, by_count)).max()))

    def _with_ceilings(self, price: Floats) -> _Spending | None:
        goal, tables, count = self._goal, [], len(self._item)
        most = max(min(_MOST_UNITS, _MOST_CELLS // max(count, 1)), 1)
        amounts = [(price, goal.budget, goal.whole_prices)] * bool(price.any())
        if goal.limit_binds or not amounts:
            amounts.append((np.ones(count), goal.max_items, True))
        for each, limit, is_whole in amounts:
            # Rounded down, the prices of a plan still fit.
            units = int(limit) if is_whole and limit <= most else most
            own = each if units == limit and is_whole else each * (units / limit) * (1 - 1e-12)
            whole = np.minimum(own, units + 1).astype(np.int64)
            if (table := ceilings(self._items, whole, units, self._deadline)) is None:
                return None
            tables.append(table)
        return _Spending(price, float(goal.budget), tables[0], tables[-1], goal.case.units is None)

    def _offers(self) -> _Offers:
        today, full = self._today, self._items.full_weight
        link = np.append(today.order, np.flatnonzero(full > today.weight))
        is_full = np.arange(len(link)) >= len(today.order)
        weight = np.where(is_full, full[link], today.weight[link])
        order = np.argsort(weight, kind="stable")
        kept = np.sort(today.weight[today.is_in])
        return _Offers(indices(link[order]), weight[order], is_full[order], kept)

    def _start(self) -> _Path:
        today, rows = self._today, self._goal.most_items() + 1
        place, units, count = np.zeros((3, rows), np.int64)
        return _Path(
            place=place,
            gain=np.zeros(rows),
            cost=np.zeros(rows),
            units=units,
            counted=count,
            raisers=np.zeros(len(today.weight), np.int32),
            depth=np.zeros(1, np.int64),
        )


@entry
def _search(
    items: Ordered,
    spending: _Spending,
    offers: _Offers,
    path: _Path,
    forest: _PathForest,
    wanted: float,
) -> int:
    work = 0
    while work < 4 * WORK_PER_CALL:
        depth = path.depth[0]
        place, gain = path.place[depth], path.gain[depth]
        work += 1
        is_full = depth + 1 == len(path.place) or place == len(spending.price)
        if is_full or gain + _rest(spending, path, depth, place) < wanted:
            if not depth:
                return _DONE
            _move(items, path, forest, path.place[depth - 1] - 1, -1)
            continue
        path.place[depth] += 1
        if not _pay_for(spending, path, place):
            continue
        needed = wanted - _rest(spending, path, depth + 1, place + 1)
        by_price = spending.by_price.own[place, path.units[depth]]
        if gain + min(by_price, spending.by_count.own[place, path.counted[depth]]) < needed:
            continue
        work += len(offers.link) * (forest.is_stale[0] or not spending.are_links)
        if spending.are_links:
            gain += _rise(items, offers, path, forest, items.way[place])
            if gain < needed:
                continue
        _move(items, path, forest, place, 1)
        path.gain[depth + 1] = gain if spending.are_links else _gain(items, offers, path, forest)
        if path.gain[depth + 1] >= wanted:
            return _FOUND
    return _PAUSED


@kernel
def _rest(spending: _Spending, path: _Path, depth: int, place: int) -> float:
    by_price = spending.by_price.rest[place, path.units[depth]]
    return float(min(by_price, spending.by_count.rest[place, path.counted[depth]]))


@kernel
def _pay_for(spending: _Spending, path: _Path, place: int) -> bool:
    """Enter what has been spent if this item is next. Returns whether the budget allows that."""
    depth = path.depth[0]
    path.place[depth + 1] = place + 1
    path.cost[depth + 1] = path.cost[depth] + spending.price[place]
    path.units[depth + 1] = path.units[depth] + spending.by_price.price[place]
    path.counted[depth + 1] = path.counted[depth] + spending.by_count.price[place]
    return bool(path.cost[depth + 1] <= spending.budget * (1 + 1e-14))


@kernel
def _move(items: Ordered, path: _Path, forest: _PathForest, place: int, change: int) -> None:
    """Put an item into the plan, or take it out."""
    for way in items.way[items.first[place] : items.first[place + 1]]:
        path.raisers[way % len(items.weight)] += change
    path.depth[0] += change
    forest.is_stale[0] = True


@kernel
def _rise(items: Ordered, offers: _Offers, path: _Path, forest: _PathForest, link: int) -> float:
    """What one more link adds. It is -inf outside the forest, where no later link will bring it,
    since those are heavier."""
    if forest.is_stale[0]:
        _gain(items, offers, path, forest)
        hang(items.links, forest.is_in, forest.rooted, forest.replacement)
        for offer in range(len(offers.link)):
            other = offers.link[offer]
            if not forest.is_in[other] and offers.is_full[offer] == (path.raisers[other] > 0):
                cover(items.links, forest.rooted, other, offers.weight[offer], forest.replacement)
        forest.is_stale[0] = False
    rise = min(forest.replacement[link], items.full_weight[link]) - items.weight[link]
    return float(rise) if forest.is_in[link] else -np.inf


@kernel
def _gain(items: Ordered, offers: _Offers, path: _Path, forest: _PathForest) -> float:
    """Kruskal's algorithm. Each link is set against today's of its rank, so little cancels."""
    sets, is_in, gain, taken = forest.sets, forest.is_in, 0.0, 0
    sets.above[:] = -1
    is_in[:] = False
    for offer in range(len(offers.link)):
        if taken == len(offers.today):
            break
        link = offers.link[offer]
        if offers.is_full[offer] != (path.raisers[link] > 0):
            continue
        one, other = tops_of(sets, items.links, link)
        if one != other:
            join(sets, one, other, 0.0)
            gain += offers.weight[offer] - offers.today[taken]
            is_in[link] = True
            taken += 1
    return gain
