"""The lightest *fractional* forest, where only a part of each link can be had at its old weight.

The rest of it can be had at its full weight. As in Kruskal's algorithm, the offers are taken from
the lightest up, each as far as it fits: no k nodes may hold more than k − 1 links in all.

That is checked by the pebble game. Each node has one pebble, and pays with it for parts of the
links at it. More of a link fits while its two ends can free more than one pebble between them, by
having neighbours pay for their links instead. If they cannot, all the nodes that they have asked
are full. Those become one node, and are *joined* at the weight of the offer.
"""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints
from srd_workers.core.measures.spanning.kruskal import Links, Sets, join, top_of
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel


class _Game(NamedTuple):
    """Ends are as `Links` has them. A node is the top of a set."""

    end_node: Indices
    paid: Floats
    is_listed: Flags
    next_end: Indices
    """These four have an entry per end."""
    first_end: Indices
    """Of the list of ends that a node may be paying at."""
    free: Floats
    asked_by: Indices
    """The end at which another node would have this one pay instead."""
    asked_in: Ints
    """The number of the last round in which it was asked."""
    queue: Indices
    rounds: Ints


def joined_sets(links: Links, link: Ints, weight: Floats, part: Floats) -> Sets:
    """The offers are by rising `weight`: each of a `part` of a `link`."""
    sets, ends, nodes = Sets.apart(links.nodes), len(links.node_at), links.nodes
    game = _Game(
        end_node=links.node_at,
        paid=np.zeros(ends),
        is_listed=np.zeros(ends, np.bool_),
        next_end=np.empty(ends, np.int32),
        first_end=np.full(nodes, -1, np.int32),
        free=np.ones(nodes),
        asked_by=np.empty(nodes, np.int32),
        asked_in=np.zeros(nodes, np.int64),
        queue=np.empty(nodes, np.int32),
        rounds=np.zeros(1, np.int64),
    )
    done = 0
    while done < len(link):
        done = _take_offers(game, sets, link, weight, part, done)
    return sets


@entry
def _take_offers(game: _Game, sets: Sets, link: Ints, weight: Floats, part: Floats, at: int) -> int:
    """Returns the offer with which to go on."""
    work = 0
    while at < len(link) and work < WORK_PER_CALL:
        end = 2 * link[at]
        one, other = top_of(sets, game.end_node[end]), top_of(sets, game.end_node[end + 1])
        while one != other:
            lacking = 1 + part[at] - game.free[one] - game.free[other]
            if lacking <= 1e-15:
                from_one = min(game.free[one], part[at])
                _pay(game, one, end, from_one)
                _pay(game, other, end + 1, min(game.free[other], part[at] - from_one))
                break
            helper, asked = _ask(game, sets, one, other)
            work += asked
            if helper < 0:
                _merge(game, sets, asked, weight[at])
                break
            _shift(game, sets, helper, lacking)
        at += 1
    return at


@kernel
def _pay(game: _Game, node: int, end: int, amount: float) -> None:
    game.free[node] -= amount
    _record(game, node, end, amount)


@kernel
def _record(game: _Game, node: int, end: int, amount: float) -> None:
    game.paid[end] += amount
    if not game.is_listed[end]:
        game.next_end[end], game.first_end[node] = game.first_end[node], end
        game.is_listed[end] = True


@kernel
def _ask(game: _Game, sets: Sets, one: int, other: int) -> tuple[int, int]:
    """The nearest node that has something free, or -1; and how many are in the queue."""
    game.rounds[0] += 1
    now, queue, size, done = game.rounds[0], game.queue, 2, 0
    queue[0], queue[1] = one, other
    game.asked_in[one] = game.asked_in[other] = now
    game.asked_by[one] = game.asked_by[other] = -1
    while done < size:
        end = game.first_end[queue[done]]
        done += 1
        while end >= 0:
            node = top_of(sets, game.end_node[end ^ 1])
            if game.paid[end] > 0 and game.asked_in[node] != now:
                game.asked_in[node], game.asked_by[node], queue[size] = now, end, node
                size += 1
                if game.free[node] > 0:
                    return node, size
            end = game.next_end[end]
    return -1, size


@kernel
def _shift(game: _Game, sets: Sets, helper: int, most: float) -> None:
    """Each node on the way back from the helper takes over a payment from the one before it."""
    amount, node = min(most, game.free[helper]), helper
    while game.asked_by[node] >= 0:
        amount = min(amount, game.paid[game.asked_by[node]])
        node = top_of(sets, game.end_node[game.asked_by[node]])
    game.free[helper] -= amount
    game.free[node] += amount
    node = helper
    while game.asked_by[node] >= 0:
        end = game.asked_by[node]
        game.paid[end] -= amount
        _record(game, node, end ^ 1, amount)
        node = top_of(sets, game.end_node[end])


@kernel
def _merge(game: _Game, sets: Sets, count: int, weight: float) -> None:
    """The nodes in the queue pay only for links among them, which now lie within one node."""
    top = game.queue[0]
    for place in range(count):
        node = game.queue[place]
        end, game.first_end[node] = game.first_end[node], -1
        while end >= 0:
            game.is_listed[end], game.paid[end] = False, 0.0
            end = game.next_end[end]
        if place:
            top = join(sets, top, node, weight)
    game.free[top] = 1.0
