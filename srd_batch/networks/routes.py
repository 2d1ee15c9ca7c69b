"""The shortest routes of a network. Where they tie, names decide, never the order of the rows."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.trips import TripGraph
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.ties import Ties, tight_arcs


def shortest_routes(
    arcs: Arcs, weight: Floats, names: pa.Array, about_links: Sequence[pa.Array]
) -> tuple[Ints, Flags]:
    """For each node: the last link of its route, or -1 if it has none; and whether links tie there.

    Of tied links, the one from the node with the first name wins; then `about_links` decide.
    """
    tight = tight_arcs(arcs, weight[arcs.link])
    head = arcs.head[tight]
    link, tied = np.full(arcs.nodes, -1), np.bincount(head, minlength=arcs.nodes) > 1
    link[head] = arcs.link[tight]
    if len(rivals := tight[tied[head]]):
        rivals = _from_first_name(arcs, rivals, names)
        link[arcs.head[rivals]] = arcs.link[rivals]
        parallel = rivals[np.bincount(arcs.head[rivals])[arcs.head[rivals]] > 1]
        rows = number_column(arcs.link[parallel])
        last_first = parallel[in_order([column.take(rows) for column in about_links])[::-1]]
        link[arcs.head[last_first]] = arcs.link[last_first]
    return link, tied


def ties_of(graph: TripGraph, names: pa.Array, about_links: Sequence[pa.Array]) -> Ties:
    """The same rule for trips, as ranks. An origin that no route may pass has a second node."""
    rank = np.empty(graph.arcs.nodes, np.int64)
    rank[: len(names)] = np.argsort(in_order([names.cast(pa.large_string())]))
    rank[graph.arcs.roots] = rank[graph.trips.origin]
    return Ties(graph.weight, rank, np.argsort(in_order(about_links)))


def deciding_columns(
    graph: Graph, edge: pa.Array | None, labels: Mapping[str, pa.Array]
) -> list[pa.Array]:
    """The `about_links` of a network."""
    weight, bound, cost = map(number_column, (graph.weight, graph.full_weight, graph.cost))
    return [weight, *([] if edge is None else [edge]), *labels.values(), bound, cost]


def in_order(columns: Sequence[pa.Array]) -> Ints:
    keys = {str(i): column for i, column in enumerate(columns)}
    order = pc.sort_indices(pa.table(keys), [(key, "ascending") for key in keys])
    return np.asarray(order, np.int64)


def _from_first_name(arcs: Arcs, rivals: Ints, names: pa.Array) -> Ints:
    tail, head = arcs.tail[rivals], arcs.head[rivals]
    involved = np.flatnonzero(np.bincount(tail, minlength=arcs.nodes))
    text = names.take(number_column(involved)).cast(pa.large_string())
    rank, best = np.zeros(arcs.nodes, np.int64), np.full(arcs.nodes, arcs.nodes)
    rank[involved[pc.sort_indices(text).to_numpy()]] = np.arange(len(involved))
    np.minimum.at(best, head, rank[tail])
    first: Ints = rivals[rank[tail] == best[head]]
    return first
