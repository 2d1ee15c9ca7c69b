"""Kernels for the journeys that one event delays, on the small graph of its `Crossings`."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices
from srd_workers.core.routing.compiling import entry, kernel
from srd_workers.core.routing.heap import drop_least, push

_NO_DELAY = 1e-13
"""As a share of a journey's length. It is summed in another order here than it was for today."""

_NO_FLOW = 1e-9


class Crossings(NamedTuple):
    """Its nodes are the ends of the arcs that are hit. An arc is one of those as it is today, which
    is open only if its asset is hardened; or else a way round, which is always open."""

    first: Indices
    """Node i has the `touching` arcs from `first[i]` up to `first[i + 1]`."""
    touching: Indices
    tail: Indices
    head: Indices
    length: Floats
    asset: Indices
    """-1 for a way round. Those come last."""

    approach: Floats
    """From each origin to each node."""
    first_exit: Indices
    exit_node: Indices
    exit_length: Floats
    """For each destination, the nodes from which a way round leads to it."""


class Delayed(NamedTuple):
    """The journeys, by their origins."""

    first: Indices
    destination: Indices
    amount: Floats
    today: Floats
    detour: Floats
    """With nothing hardened. It is the cutoff at the most."""


class Room(NamedTuple):
    keys: Floats
    nodes: Indices
    """These two are a heap."""
    distance: Floats
    potential: Floats
    nearest: Floats
    arc: Indices
    """By which each node was reached."""
    flow: Floats
    between: Floats
    """From each node to each, if there are fewer of those than origins. Otherwise it is empty."""

    @classmethod
    def of(cls, graph: Crossings) -> "Room":
        nodes, arcs = len(graph.first) - 1, len(graph.head)
        heap = np.empty(2 * arcs + nodes + 2), np.empty(2 * arcs + nodes + 2, np.int32)
        distance, potential, nearest = np.empty((3, nodes))
        arc = np.empty(nodes, np.int32)
        between = np.empty((nodes if 2 * nodes < len(graph.approach) else 0, nodes))
        return cls(*heap, distance, potential, nearest, arc, np.empty(arcs), between)


@entry
def total_delays(
    graph: Crossings, delayed: Delayed, room: Room, tolls: Floats, total: Floats, each: Floats
) -> None:
    """For each row of `tolls`. `each` gets the journeys' own, in the last."""
    distance, between = room.distance, room.between
    for row in range(len(tolls)):
        for node in range(len(between)):
            distance[:] = np.inf
            distance[node] = 0.0
            _settle(graph, room, tolls[row])
            for other in range(len(distance)):
                between[node, other] = distance[other]
        for origin in range(len(delayed.first) - 1):
            if len(between):
                _look_up(graph.approach[origin], between, distance)
            else:
                _route(graph, room, origin, tolls[row])
            for journey in range(delayed.first[origin], delayed.first[origin + 1]):
                length, end = delayed.detour[journey], delayed.destination[journey]
                for way in range(graph.first_exit[end], graph.first_exit[end + 1]):
                    length = min(length, distance[graph.exit_node[way]] + graph.exit_length[way])
                delay = length - delayed.today[journey]
                each[journey] = delayed.amount[journey] * delay * (delay > length * _NO_DELAY)
                total[row] += each[journey]


@entry
def trace_routes(
    graph: Crossings,
    delayed: Delayed,
    room: Room,
    start: int,
    stop: int,
    toll: Floats,
    is_used: Flags,
    ends: Indices,
) -> None:
    """Mark the assets that the journeys from `start` up to `stop` take. `ends` gets each one's
    first asset, and its last."""
    for origin in range(len(delayed.first) - 1):
        first, last = max(delayed.first[origin], start), min(delayed.first[origin + 1], stop)
        if first < last:
            _route(graph, room, origin, toll)
        for journey in range(first, last):
            length, end, arc = delayed.detour[journey], delayed.destination[journey], -1
            for way in range(graph.first_exit[end], graph.first_exit[end + 1]):
                node = graph.exit_node[way]
                if room.distance[node] + graph.exit_length[way] < length:
                    length, arc = room.distance[node] + graph.exit_length[way], room.arc[node]
            own = ends[journey - start]
            while arc >= 0:
                asset = graph.asset[arc]
                if asset >= 0:
                    is_used[asset], own[0], own[1] = True, asset, asset if own[1] < 0 else own[1]
                arc = room.arc[graph.tail[arc]]


@kernel
def _look_up(approach: Floats, between: Floats, distance: Floats) -> None:
    distance[:] = np.inf
    for start in range(len(approach)):
        so_far, onward = approach[start], between[start]
        if so_far < np.inf:
            for node in range(len(distance)):
                length = so_far + onward[node]
                distance[node] = length if length < distance[node] else distance[node]


@kernel
def _route(graph: Crossings, room: Room, origin: int, toll: Floats) -> None:
    for node in range(len(room.distance)):
        room.distance[node] = graph.approach[origin, node]
    _settle(graph, room, toll)


@kernel
def _settle(graph: Crossings, room: Room, toll: Floats) -> None:
    """From the distances that are finite. An asset's toll is 0 if it is hardened, and else infinite
    or what it would be worth to harden."""
    keys, nodes, distance, waiting = room.keys, room.nodes, room.distance, 0
    for node in range(len(distance)):
        room.arc[node] = -1
        if distance[node] < np.inf:
            waiting = push(keys, nodes, waiting, distance[node], node)
    while waiting:
        so_far, node = keys[0], nodes[0]
        waiting = drop_least(keys, nodes, waiting)
        if so_far > distance[node]:
            continue
        for arc in graph.touching[graph.first[node] : graph.first[node + 1]]:
            head, asset = graph.head[arc], graph.asset[arc]
            onward = so_far + graph.length[arc] + (0.0 if asset < 0 else toll[asset])
            if onward < distance[head]:
                distance[head], room.arc[head] = onward, arc
                waiting = push(keys, nodes, waiting, distance[head], head)


@entry
def add_cuts(
    graph: Crossings,
    delayed: Delayed,
    room: Room,
    origin: int,
    stop: int,
    share: Floats,
    no_toll: Floats,
    part: Indices,
    level: Floats,
    saving: Floats,
) -> None:
    """For the origins up to `stop`: add each journey's cut to that of its `part`.

    Take any potentials that rise along no way round by more than its length. Then a journey is as
    long as its destination's potential, less what the hardened arcs that it takes are shorter than
    their rise. The best ones are those of the cheapest flow, if each arc carries its `share`.
    """
    potential = room.potential
    for own in range(origin, stop):
        _route(graph, room, own, no_toll)
        for node in range(len(potential)):
            room.nearest[node] = room.distance[node]
        for journey in range(delayed.first[own], delayed.first[own + 1]):
            delay = _cheapest_flow(graph, delayed, room, own, journey, share)
            if delay <= delayed.today[journey] * _NO_DELAY:
                continue
            level[part[journey]] += delayed.amount[journey] * delay
            for arc in range(len(graph.asset)):
                if graph.asset[arc] < 0:
                    break
                rise = potential[graph.head[arc]] - potential[graph.tail[arc]]
                if rise > graph.length[arc]:
                    saved = delayed.amount[journey] * min(rise - graph.length[arc], delay)
                    saving[part[journey], graph.asset[arc]] += saved


@kernel
def _cheapest_flow(
    graph: Crossings, delayed: Delayed, room: Room, origin: int, journey: int, share: Floats
) -> float:
    """By one shortest path after another. It leaves the potentials, and returns the last delay."""
    potential, distance, flow = room.potential, room.distance, room.flow
    today, detour = delayed.today[journey], delayed.detour[journey]
    for node in range(len(potential)):
        potential[node] = min(room.nearest[node], detour)
    flow[:] = 0.0
    left, delay = 1.0, 0.0
    while left > _NO_FLOW:
        end = delayed.destination[journey]
        start, longer = _next_path(graph, room, origin, end, today + delay, detour, share)
        delay += longer
        for node in range(len(potential)):
            potential[node] += max(longer - distance[node], 0.0)
        if start < 0:
            break
        sent, node = left, start
        while room.arc[node] >= 0:
            arc = room.arc[node]
            is_forward = graph.tail[arc] == node
            sent = min(sent, _spare(graph, flow, share, arc, is_forward))
            node = graph.head[arc] if is_forward else graph.tail[arc]
        left, node = left - sent, start
        while room.arc[node] >= 0:
            arc = room.arc[node]
            is_forward = graph.tail[arc] == node
            flow[arc] += sent if is_forward else -sent
            node = graph.head[arc] if is_forward else graph.tail[arc]
    return delay


@kernel
def _next_path(
    graph: Crossings, room: Room, origin: int, end: int, so_far: float, detour: float, share: Floats
) -> tuple[int, float]:
    """Backwards from the destination. Returns the node at which the path starts, or -1 for the
    detour, and how much longer it is than the last one. `room.arc` has each node's next arc."""
    keys, nodes, distance, potential = room.keys, room.nodes, room.distance, room.potential
    distance[:] = np.inf
    start, longer, waiting = -1, detour - so_far, 0
    for way in range(graph.first_exit[end], graph.first_exit[end + 1]):
        node = graph.exit_node[way]
        distance[node] = max(potential[node] + graph.exit_length[way] - so_far, 0.0)
        room.arc[node] = -1
        if distance[node] < longer:
            waiting = push(keys, nodes, waiting, distance[node], node)
    while waiting and keys[0] < longer:
        here, node = keys[0], nodes[0]
        waiting = drop_least(keys, nodes, waiting)
        if here > distance[node]:
            continue
        whole = here + max(graph.approach[origin, node] - potential[node], 0.0)
        if whole < longer:
            start, longer = node, whole
        for arc in graph.touching[graph.first[node] : graph.first[node + 1]]:
            is_forward = graph.head[arc] == node
            if _spare(graph, room.flow, share, arc, is_forward) <= _NO_FLOW:
                continue
            other = graph.tail[arc] if is_forward else graph.head[arc]
            length = graph.length[arc] if is_forward else -graph.length[arc]
            there = here + max(potential[other] + length - potential[node], 0.0)
            if there < distance[other] and there < longer:
                distance[other], room.arc[other] = there, arc
                waiting = push(keys, nodes, waiting, there, other)
    return start, longer


@kernel
def _spare(graph: Crossings, flow: Floats, share: Floats, arc: int, is_forward: bool) -> float:
    if not is_forward:
        return float(flow[arc])
    return 1.0 if graph.asset[arc] < 0 else float(share[graph.asset[arc]] - flow[arc])
