"""The distances of pairs of nodes: a Dijkstra per origin. Unlike SciPy's, threads can share it."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Indices, Ints, indices
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry
from srd_workers.core.routing.heap import drop_least, push
from srd_workers.core.threads import side_by_side, sliced


class _Network(NamedTuple):
    first: Indices
    head: Indices
    length: Floats
    limit: float


def pair_distances(
    arcs: Arcs, length: Floats, first: Ints, destination: Indices, limit: float
) -> Floats:
    """Root i of the arcs has the destinations from `first[i]` up to `first[i + 1]`.

    A distance past the `limit` may come out as any number past it.
    """
    network = _Network(indices(arcs.first), indices(arcs.head), length.copy(), float(limit))
    found, room = np.empty(len(destination)), len(length) + 2

    def work(some: range) -> None:
        own = slice(first[some.start], first[some.stop])
        pairs = first[some.start : some.stop + 1] - own.start, indices(destination[own])
        heap = np.empty(room), np.empty(room, np.int32)
        roots = indices(arcs.roots[some.start : some.stop])
        _from_each(network, roots, *pairs, found[own], np.empty(arcs.nodes), *heap)

    for _ in side_by_side(work, sliced(len(arcs.roots), 1 + WORK_PER_CALL // arcs.nodes)):
        pass
    return found


@entry
def _from_each(
    network: _Network,
    roots: Indices,
    first: Ints,
    destination: Indices,
    found: Floats,
    distance: Floats,
    keys: Floats,
    nodes: Indices,
) -> None:
    first_out, head, length, limit = network
    for origin in range(len(roots)):
        distance[:] = np.inf
        distance[roots[origin]], waiting = 0.0, push(keys, nodes, 0, 0.0, roots[origin])
        while waiting and keys[0] <= limit:
            so_far, node = keys[0], nodes[0]
            waiting = drop_least(keys, nodes, waiting)
            if so_far > distance[node]:
                continue
            for arc in range(first_out[node], first_out[node + 1]):
                if so_far + length[arc] < distance[head[arc]]:
                    distance[head[arc]] = so_far + length[arc]
                    waiting = push(keys, nodes, waiting, so_far + length[arc], head[arc])
        for pair in range(first[origin], first[origin + 1]):
            found[pair] = distance[destination[pair]]
