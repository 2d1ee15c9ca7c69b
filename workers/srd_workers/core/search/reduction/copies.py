"""Trips as a network with roots: one copy of the network for each origin, side by side.

A copy has its origin as a root, and that origin's trips as its demand. No arc joins two copies, so
the SRD of the whole is that of the trips. A link is raised in all of them at once.
"""

from typing import Any

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.trips import TripGraph
from srd_workers.core.routing.arcs import Arcs


class Copies(Arcs):
    """Arcs on which no two roots reach the same node."""

    def distances(self, length: Floats) -> Floats:
        return self.routes(length)[0]

    def routes(self, length: Floats) -> tuple[Floats, Ints]:
        from srd_workers.core.routing.many_origins import routes_apart

        return routes_apart(self, length)


def stacked(graph: TripGraph, arcs: Arcs, node: Ints) -> tuple[Arcs, Floats]:
    """The copies of some arcs, whose nodes are these of the graph's; and each node's demand.

    The `link` of a copy is the arc that it was copied from, or -1 for an arc of the cutoff.
    """
    trips = graph.trips
    shift = np.arange(len(arcs.roots)) * arcs.nodes
    roots, demand = arcs.roots + shift, np.zeros(len(shift) * arcs.nodes)
    copy_of_pair = np.repeat(np.arange(len(shift)), np.diff(trips.first))
    ends = shift[copy_of_pair] + node.searchsorted(trips.destination)
    demand[ends] = trips.amount

    copy, arc = np.nonzero(arcs.head != arcs.roots[:, None])  # no route returns to its root
    tail, head = arcs.tail[arc] + shift[copy], arcs.head[arc] + shift[copy]
    if np.isfinite(graph.cutoff):
        arc = np.append(arc, np.full(len(ends), -1))
        tail, head = np.append(tail, roots[copy_of_pair]), np.append(head, ends)
    return Copies.of(arc, tail, head, len(demand), roots), demand


def with_empty_row(terms: Any) -> Any:
    """A CSR matrix with one more row, which is that of a `link` of -1."""
    from scipy.sparse import csr_array

    first = np.append(terms.indptr, terms.nnz)
    return csr_array((terms.data, terms.indices, first), (len(first) - 1, terms.shape[1]))
