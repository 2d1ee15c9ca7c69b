"""Each link's detour: the distance between its own ends without it.

Dijkstra runs from both ends in turn. Where there is no way round, the smaller side soon runs out.
"""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints, indices
from srd_workers.core.routing.arcs import Arcs, each_way
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel
from srd_workers.core.routing.heap import drop_least, push
from srd_workers.core.threads import side_by_side, sliced

_LINKS_PER_SLICE = 20_000


class _Side(NamedTuple):
    """The arcs as the search from one end takes them, and that search's state."""

    first: Indices
    onward: Indices
    link: Indices
    length: Floats
    distance: Floats
    visited: Indices
    keys: Floats
    nodes: Indices


def detours(
    tail: Ints, head: Ints, both_ways: Flags, weight: Floats, through: Flags, asked: Ints
) -> Floats:
    """From tail to head, for the links that are `asked` for. Infinite where no route leads."""
    (link, start, end), nodes = each_way(tail, head, both_ways), len(through)
    links = indices(asked), indices(tail[asked]), indices(head[asked])
    found, through = np.empty(len(asked)), through.copy()  # a kernel takes only writable arrays

    def arcs_from(start: Ints, end: Ints) -> tuple[Indices, Indices, Indices, Floats]:
        arcs = Arcs.of(link, start, end, nodes, roots=link[:0])
        return indices(arcs.first), indices(arcs.head), indices(arcs.link), weight[arcs.link]

    def side(arcs: tuple[Indices, Indices, Indices, Floats]) -> _Side:
        return _Side(
            *arcs,
            distance=np.full(nodes, np.inf),
            visited=np.empty(nodes, np.int32),
            keys=np.empty(len(link) + 2),
            nodes=np.empty(len(link) + 2, np.int32),
        )

    def work(some: range) -> None:
        sides, done = (side(forward), side(backward)), some.start
        while done < some.stop:
            done = _detours_from(done, some.stop, *links, *sides, through, found)

    forward, backward = arcs_from(start, end), arcs_from(end, start)
    for _ in side_by_side(work, sliced(len(asked), _LINKS_PER_SLICE)):
        pass
    return found


@entry
def _detours_from(
    start: int,
    stop: int,
    link: Indices,
    tail: Indices,
    head: Indices,
    forward: _Side,
    backward: _Side,
    through: Flags,
    found: Floats,
) -> int:
    """Returns the place to go on at."""
    work = 0
    for at in range(start, stop):
        if work > WORK_PER_CALL:
            return at
        best = 0.0 if tail[at] == head[at] else np.inf
        ahead, seen_ahead = _begin(forward, tail[at])
        behind, seen_behind = _begin(backward, head[at])
        while ahead and behind and forward.keys[0] + backward.keys[0] < best:
            if seen_ahead <= seen_behind:
                state = _step(forward, backward, link[at], through, ahead, seen_ahead, best)
                ahead, seen_ahead, best = state
            else:
                state = _step(backward, forward, link[at], through, behind, seen_behind, best)
                behind, seen_behind, best = state
        for node in forward.visited[:seen_ahead]:
            forward.distance[node] = np.inf
        for node in backward.visited[:seen_behind]:
            backward.distance[node] = np.inf
        found[at] = best
        work += seen_ahead + seen_behind
    return stop


@kernel
def _begin(side: _Side, node: int) -> tuple[int, int]:
    """Returns how many nodes wait, and how many have been visited."""
    side.distance[node], side.visited[0], side.keys[0], side.nodes[0] = 0.0, node, 0.0, node
    return 1, 1


@kernel
def _step(
    side: _Side, other: _Side, link: int, through: Flags, waiting: int, seen: int, best: float
) -> tuple[int, int, float]:
    """Settle one node. Returns the last three arguments anew."""
    so_far, node = side.keys[0], side.nodes[0]
    waiting = drop_least(side.keys, side.nodes, waiting)
    if so_far > side.distance[node]:
        return waiting, seen, best
    for arc in range(side.first[node], side.first[node + 1]):
        onward, distance = side.onward[arc], so_far + side.length[arc]
        if side.link[arc] == link:
            continue
        best = min(best, distance + other.distance[onward])
        if through[onward] and distance < side.distance[onward]:
            if side.distance[onward] == np.inf:
                side.visited[seen] = onward
                seen += 1
            side.distance[onward] = distance
            waiting = push(side.keys, side.nodes, waiting, distance, onward)
    return waiting, seen, best
