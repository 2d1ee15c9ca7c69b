"""One Dijkstra after another, for the origins of trips. Unlike SciPy's, threads can share these."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Indices, Ints, indices
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel
from srd_workers.core.routing.heap import drop_least, push
from srd_workers.core.threads import side_by_side, sliced


class Outward(NamedTuple):
    """The arcs by their tails, and a heap with room for all of them."""

    first: Indices
    head: Indices
    length: Floats
    keys: Floats
    nodes: Indices

    @classmethod
    def of(cls, arcs: Arcs, length: Floats) -> "Outward":
        return cls(indices(arcs.first), indices(arcs.head), length.copy(), *_heap(arcs))


def _heap(arcs: Arcs) -> tuple[Floats, Indices]:
    return np.empty(len(arcs.head) + 2), np.empty(len(arcs.head) + 2, np.int32)


def pair_distances(
    arcs: Arcs, length: Floats, first: Ints, destination: Indices, limit: float
) -> Floats:
    """Root i of the arcs has the destinations from `first[i]` up to `first[i + 1]`.

    A distance past the `limit` may come out as any number past it.
    """
    outward, found = Outward.of(arcs, length), np.empty(len(destination))

    def work(some: range) -> None:
        own, (keys, nodes) = slice(first[some.start], first[some.stop]), _heap(arcs)
        roots, (distance, arrival) = indices(arcs.roots[some.start : some.stop]), _labels(arcs)
        pairs = first[some.start : some.stop + 1] - own.start, indices(destination[own]), found[own]
        network = outward._replace(keys=keys, nodes=nodes)
        _to_pairs(network, roots, float(limit), distance, arrival, *pairs)

    for _ in side_by_side(work, sliced(len(arcs.roots), 1 + WORK_PER_CALL // arcs.nodes)):
        pass
    return found


def routes_apart(arcs: Arcs, length: Floats) -> tuple[Floats, Ints]:
    """`Arcs.routes`, where no two roots reach the same node.

    One at a time they stay in the processor's cache, and take a fraction of the time.
    """
    outward, (distance, arrival) = Outward.of(arcs, length), _labels(arcs)
    for some in sliced(len(arcs.roots), 1 + len(arcs.roots) * WORK_PER_CALL // arcs.nodes):
        _from_each(outward, indices(arcs.roots[some.start : some.stop]), distance, arrival)
    return distance, arrival.astype(np.int64)


def _labels(arcs: Arcs) -> tuple[Floats, Indices]:
    return np.full(arcs.nodes, np.inf), np.full(arcs.nodes, -1, np.int32)


@entry
def _to_pairs(
    outward: Outward,
    roots: Indices,
    limit: float,
    distance: Floats,
    arrival: Indices,
    first: Ints,
    destination: Indices,
    found: Floats,
) -> None:
    for origin in range(len(roots)):
        distance[:] = np.inf
        _settle_from(outward, roots[origin], limit, distance, arrival)
        for pair in range(first[origin], first[origin + 1]):
            found[pair] = distance[destination[pair]]


@entry
def _from_each(outward: Outward, roots: Indices, distance: Floats, arrival: Indices) -> None:
    for root in roots:
        _settle_from(outward, root, np.inf, distance, arrival)


@kernel
def _settle_from(
    outward: Outward, root: int, limit: float, distance: Floats, arrival: Indices
) -> None:
    """The distances must be infinite wherever the root leads."""
    first, head, length, keys, nodes = outward
    distance[root], waiting = 0.0, push(keys, nodes, 0, 0.0, root)
    while waiting and keys[0] <= limit:
        so_far, node = keys[0], nodes[0]
        waiting = drop_least(keys, nodes, waiting)
        if so_far > distance[node]:
            continue
        for arc in range(first[node], first[node + 1]):
            if so_far + length[arc] < distance[head[arc]]:
                distance[head[arc]], arrival[head[arc]] = so_far + length[arc], arc
                waiting = push(keys, nodes, waiting, so_far + length[arc], head[arc])
