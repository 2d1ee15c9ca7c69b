"""A network as the `links`, `nodes` and `trips` tables of an output folder, and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.networks.locations import Locations
from srd_batch.networks.network import Network
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.trips import TripGraph, Trips
from srd_workers.picks import Pick


@dataclass(frozen=True)
class NetworkSummary:
    """What the manifest holds of a network."""

    full_hash: str
    routes: str | None
    links: int
    nodes: int
    has_map: bool
    crs: str | None
    cutoff: float | None
    closures: bool = False
    has_costs: bool = True
    pairs: int | None = None
    """Of zones, if it has trips."""
    origins: int = 1
    """As `Graph.origins`."""
    cutoff_is_default: bool = False
    towards: bool = False

    @classmethod
    def of(cls, network: Network) -> "NetworkSummary":
        return cls(
            full_hash=network.full_hash,
            routes=network.routes,
            links=len(network),
            nodes=len(network.nodes),
            has_map=network.locations is not None,
            crs=network.locations.crs if network.locations else None,
            cutoff=network.cutoff,
            closures=network.closures,
            has_costs=network.has_costs,
            pairs=network.graph.pairs or None,
            origins=network.graph.origins,
            cutoff_is_default=network.graph.cutoff_is_default,
            towards=network.towards,
        )

    @property
    def listed_rows(self) -> dict[str, int]:
        trips = {"trips": self.pairs} if self.pairs else {}
        return {"links": self.links, "nodes": self.nodes, **trips}

    @property
    def counts_cut_off(self) -> bool:
        return self.closures or bool(self.pairs and self.cutoff)


def stored_columns(network: Network) -> dict[str, dict[str, Any]]:
    graph, places, names = network.graph, network.locations, network.nodes
    link, node = np.arange(len(network)), np.arange(len(names))
    is_root = np.zeros(len(node), np.bool_)
    is_root[graph.roots] = True
    links = {
        "parent": Pick.of(names, network.ends[0]),
        "child": Pick.of(names, network.ends[1]),
        "w": graph.weight,
        network.direction.bound: graph.full_weight,
        "c": graph.cost,
        "both_ways": graph.both_ways,
        "tree_position": network.edge_of_link,
        "labels": Pick.of_labels(network.labels, link),
    }
    nodes = {
        "node": Pick.of(names, node),
        "is_root": is_root,
        "is_destination": network.is_destination,
        "through": graph.through,
        "demand": graph.demand,
        "arrival": network.arrival,
        "labels": Pick.of_labels(network.node_labels, node),
    }
    if network.edge_names is not None:
        links["edge"] = Pick.of(network.edge_names, link)
    if network.node_cost is not None:
        nodes["c"] = network.node_cost
    if places:
        nodes |= {"x": places.x, "y": places.y}
    if places and places.lines is not None:
        links["geometry"] = places.lines.cast(pa.binary())
    if not isinstance(graph, TripGraph):
        return {"links": links, "nodes": nodes}
    origin, destination = (Pick.of(names, end) for end in graph.journey_ends)
    trips = {"origin": origin, "destination": destination, "trips": graph.amounts}
    return {"links": links, "nodes": nodes, "trips": trips}


def restored(
    name: str,
    summary: NetworkSummary,
    links: pa.Table,
    nodes: pa.Table,
    trips: pa.Table | None = None,
) -> Network:
    """From the rows of one network, in the order of their positions."""

    def optional(column: pa.ChunkedArray, kind: pa.DataType) -> pa.Array | None:
        return None if column.null_count == len(column) else column.cast(kind).combine_chunks()

    names = nodes["node"].combine_chunks()
    tail, head = (np.asarray(pc.index_in(links[x], names), np.int64) for x in ("parent", "child"))
    lowers = "l" in links.column_names
    graph = Graph(
        tail=head if summary.towards else tail,
        head=tail if summary.towards else head,
        both_ways=links["both_ways"].to_numpy(),
        weight=links["w"].to_numpy(),
        full_weight=links["l" if lowers else "u"].to_numpy(),
        cost=links["c"].to_numpy(),
        roots=np.flatnonzero(nodes["is_root"].to_numpy()),
        cutoff=summary.cutoff or np.inf,
        cutoff_is_default=summary.cutoff_is_default,
        lowers=lowers,
        **{key: nodes[key].to_numpy() for key in ("through", "is_destination", "demand")},
    )
    if trips is not None:
        ends = (
            np.asarray(pc.index_in(trips[x], names), np.int32) for x in ("origin", "destination")
        )
        graph = TripGraph.of(graph, Trips.of(next(ends), next(ends), trips["trips"].to_numpy()))
    lines = optional(links["geometry"], pa.large_binary())
    places = Locations(nodes["x"].to_numpy(), nodes["y"].to_numpy(), lines, summary.crs)
    return Network(
        name=name,
        routes=summary.routes,
        graph=graph,
        nodes=names.cast(pa.large_string()),
        arrival=nodes["arrival"].fill_null(-1).to_numpy(),
        edge_names=optional(links["edge"], pa.large_string()),
        labels=_labels(links),
        node_labels=_labels(nodes),
        node_cost=None if nodes["c"].null_count == len(nodes) else nodes["c"].to_numpy(),
        locations=places if summary.has_map else None,
        closures=summary.closures,
        towards=summary.towards,
        has_costs=summary.has_costs,
    ).with_ties()


def _labels(rows: pa.Table) -> dict[str, pa.Array]:
    maps = rows["labels"].combine_chunks()
    keys = [key for key, _ in maps[0].as_py()]
    return {key: pc.map_lookup(maps, key, "first").cast(pa.large_string()) for key in keys}
