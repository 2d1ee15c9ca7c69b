"""From a source's checked tables to a network."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.combinations import NoStartError
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.node_table import Use
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.paths import file_name
from srd_batch.inputs.tables import Tables, read_tables
from srd_batch.networks import drawn_ways, leave_out, remarks
from srd_batch.networks.closures import with_closures
from srd_batch.networks.destinations import (
    demand_of_zones,
    find_destinations,
)
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.made_up_zones import made_up_zones
from srd_batch.networks.network import Network, nodes_before
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.placing import Placed, place
from srd_batch.networks.routes import deciding_columns, shortest_routes
from srd_batch.networks.trips import between_all, with_served_trips
from srd_batch.wording import notes
from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Direction


def default_name(source: object) -> str:
    if isinstance(source, str | PathLike):
        return Path(file_name(source).removesuffix(".gz")).stem
    return "tree"


def build_network(source: object, options: ReadOptions, destinations: str = "all") -> Network:
    """`destinations` are those to take if neither the options nor the files name any."""
    tables = read_tables(source, options)
    tables.links.faults.check()
    placed, name, origin = place(tables, options), default_name(source), tables.sheet.origin
    limits.check_edge_count(len(placed.links.child), origin)
    drawn_ways.check_lines(tables, placed, options)
    if not options.measure.has_roots:
        remarks.on_unused_roots(options, origin)
        graph = replace(bare_graph(tables, placed, options), roots=np.arange(0))
        network = _network(name, tables, placed, graph, options)
    elif options.trips is None:
        network = _with_roots(name, tables, placed, options, destinations)
    else:
        network = _with_trips(name, tables, placed, options)
    remarks.on_measure(network, origin)
    return with_events(network, options)


def _with_roots(
    name: str, tables: Tables, placed: Placed, options: ReadOptions, default: str
) -> Network:
    links, nodes, origin = placed.links, placed.values.nodes, tables.sheet.origin
    graph = bare_graph(tables, placed, options)
    about_links = deciding_columns(graph, links.edge, links.labels)
    arrival, tied = shortest_routes(graph.arcs, graph.weight, nodes.names, about_links)
    if (arrival < 0).all() and options.measure.has_routes:
        raise InputError(
            f"{origin}: no link leaves the root {nodes.name(placed.roots[0])} for another node. "
            f"Choose another root{'' if graph.both_ways.all() else ', or give --undirected'}."
        )
    network = with_destinations(name, tables, placed, graph, arrival, options, default)
    remarks.on_unreachable(tables, placed, arrival)
    if options.routes == "divert" and options.measure.has_routes and not network.graph.demand.any():
        raise InputError(f"{origin}: every destination has a demand of 0, so the SRD is always 0.")
    remarks.on_ties(network, tied, origin)
    if network.left_out.demand:
        notes.warning(f"{origin}: {network.left_out.headline()}.")
    return network


def _with_trips(name: str, tables: Tables, placed: Placed, options: ReadOptions) -> Network:
    table, zones, names = tables.trips, placed.zones, placed.values.nodes.names
    bare = bare_graph(tables, placed, options)
    if table is None or zones is None:
        if (demand := demand_of_zones(placed, tables.sheet, options)) is None:
            demand = made_up_zones(tables, placed, bare, options).astype(np.float64)
        table, zones = between_all(demand, names, placed.lost, tables.sheet.origin)
    elif placed.destinations is not None and not any(
        x.use is Use.DESTINATIONS for x in tables.nodes
    ):
        raise InputError(f"{table.source} says where the trips go. Leave out `destinations`.")
    graph, left_out, unserved = with_served_trips(bare, table, zones, names)
    leave_out.check_trips(left_out, unserved, table.source, tables, placed, bare, options)
    if left_out:
        notes.warning(f"{table.source}: {left_out.sentence()}")
    network = _network(name, tables, placed, graph, options)
    return replace(network, left_out=left_out).with_ties()


def of_links(options: Mapping[str, Any]) -> dict[str, Any]:
    """The reading options that say nothing of routes."""
    of_routes = ("root", "trips", "events", "routes", "destinations", "cutoff")
    return {key: value for key, value in options.items() if key not in of_routes}


def build_rootless(source: object, given: Mapping[str, Any]) -> Network:
    """Only the links, with no routes and no destinations. `given` is as for `read_network`."""
    if str(given.get("routes")).strip().lower() == "fixed" or any(
        given.get(key) is not None for key in ("destinations", "cutoff")
    ):
        raise NoStartError
    needing_no_bound = {**given, "root": "any", "closures": True}
    options = replace(ReadOptions.parse(**needing_no_bound), roots=())
    tables = read_tables(source, options)
    tables.links.faults.check()
    placed = place(tables, options)
    graph, bare = bare_graph(tables, placed, options), replace(options, closures=False)
    return _network(default_name(source), tables, placed, graph, bare)


def graph_numbers(links: EdgeList, options: ReadOptions) -> dict[str, Any]:
    """As arguments of a `Graph`."""
    weight, full_weight, cost = (links.numbers[role] for role in options.numbers)
    lowers = options.direction is Direction.LOWER
    return {"weight": weight, "full_weight": full_weight, "cost": cost, "lowers": lowers}


def with_destinations(
    name: str,
    tables: Tables,
    placed: Placed,
    graph: Graph,
    arrival: Ints,
    options: ReadOptions,
    default: str,
) -> Network:
    before = nodes_before(graph.tail, graph.head, arrival)
    found = find_destinations(placed, tables.sheet, arrival, before, options, default)
    if not found.chosen.any() and options.measure.has_routes:
        root = placed.values.nodes.name(placed.roots[0])
        raise InputError(f"{tables.sheet.origin}: no destination can be reached from {root}.")
    graph = replace(graph, is_destination=found.chosen, demand=found.demand)
    lost = placed.lost + found.lost
    left_out = leave_out.of_destinations(found, lost, tables, graph, options)
    network = _network(name, tables, placed, graph, options)
    return replace(network, arrival=arrival, left_out=left_out, lost=lost)


def bare_graph(tables: Tables, placed: Placed, options: ReadOptions) -> Graph:
    """With no destinations and no cutoff."""
    links, nodes = placed.links, placed.values.nodes
    return Graph(
        tail=nodes.parent,
        head=nodes.child,
        both_ways=_both_ways(links),
        through=_through(tables, nodes),
        is_destination=np.zeros(len(nodes.names), np.bool_),
        demand=np.zeros(len(nodes.names)),
        roots=np.sort(placed.roots),
        **graph_numbers(links, options),
    )


def _network(
    name: str, tables: Tables, placed: Placed, graph: Graph, options: ReadOptions
) -> Network:
    """With no routes."""
    links, values = placed.links, placed.values
    graph = graph.with_same_routes(cutoff=options.cutoff or np.inf)
    if options.closures:
        graph = with_closures(graph, options.measure, tables.sheet.origin)
    roles = links.roles | {
        role: f"column '{header}' of {table.origin}"
        for table in tables.nodes
        for role, header in table.headers.items()
    }
    return Network(
        name=name,
        routes=options.routes,
        graph=graph,
        nodes=values.nodes.names,
        arrival=np.full(len(graph.through), -1),
        edge_names=links.edge,
        labels=links.labels,
        node_labels=values.labels,
        node_cost=values.cost,
        locations=placed.locations,
        roles=roles,
        measure=options.measure.read_for,
        closures=options.closures,
        has_costs=links.has_costs,
        lost=placed.lost,
        misses=tables.misses,
    )


def _both_ways(links: EdgeList) -> Flags:
    return np.zeros(len(links.child), np.bool_) if links.both_ways is None else links.both_ways


def _through(tables: Tables, nodes: Nodes) -> Flags:
    if not (first := tables.sheet.first_through_node):
        return np.ones(len(nodes.names), np.bool_)
    return nodes.numbers() >= first
