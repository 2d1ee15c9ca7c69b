"""Hashes of networks, by their values. Stored folders rely on all of these staying as they are."""

import hashlib

import numpy as np
import pyarrow as pa

from srd_batch.networks.locations import Locations
from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.keys import key_of
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.trips import TripGraph
from srd_workers.names import Names

_TEXT, _BYTES = pa.large_string(), pa.large_binary()


def of_tree(tree: Graph, names: Names) -> str:
    return content_digest(
        (len(tree), names.edges is None, [*names.labels]),
        *(names.above, tree.weight, tree.full_weight, tree.cost, tree.traffic),
        *(names.nodes, names.edges, *names.labels.values(), names.parents),
    )


def of_links(
    graph: Graph, nodes: pa.Array, ids: pa.Array | None, labels: dict[str, pa.Array], towards: bool
) -> str:
    trips = graph.trips if isinstance(graph, TripGraph) else None
    return content_digest(
        ("towards", [*labels]) if towards else [*labels],
        *(graph.weight, graph.full_weight, graph.cost, graph.tail, graph.head, graph.both_ways),
        *(graph.roots, graph.through, graph.demand),
        *(nodes, ids, *labels.values()),
        *((trips.origin, trips.first, trips.destination, trips.amount) if trips else ()),
    )


def of_routing(graph: Graph, *more: np.ndarray | pa.Array) -> str:
    """Of what today's routes depend on, and of `more`. It is never stored."""
    links = graph.tail, graph.head, graph.both_ways, graph.weight
    journeys = graph.journey_ends if isinstance(graph, TripGraph) else ()
    return content_digest(len(graph), *links, graph.roots, graph.through, *journeys, *more)


def with_routing(links_hash: str, graph: Graph) -> str:
    fixed = ("fixed",) * graph.has_fixed_routes
    default = ("default cutoff",) * graph.cutoff_is_default
    return content_digest((links_hash, graph.cutoff, *fixed, *default))


def with_nodes(
    links_hash: str,
    is_destination: Flags,
    cost: Floats | None,
    labels: dict[str, pa.Array],
    places: Locations | None,
) -> str:
    return content_digest(
        (links_hash, [*labels], places and places.crs),
        *(is_destination, cost, *labels.values()),
        *((places.x, places.y, places.lines) if places else ()),
    )


def content_digest(about: object, *columns: np.ndarray | pa.Array | None) -> str:
    """Arrow columns count as text, or as bytes."""
    digest = hashlib.sha256(key_of(about).encode())
    for column in columns:
        if isinstance(column, np.ndarray):
            digest.update(np.ascontiguousarray(column).data)
        elif column is not None:
            text = column.fill_null(b"") if column.type == _BYTES else column
            text = text if text.type in (_TEXT, _BYTES) else text.cast(_TEXT)
            _, offsets, data = text.buffers()
            ends = np.frombuffer(offsets, np.int64)[text.offset :][: len(text) + 1]
            digest.update((ends[1:] - ends[:-1]).data)
            digest.update(data[ends[0] : ends[-1]])
    return digest.hexdigest()
