"""From a source's checked tables to a network."""

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.combinations import NoStartError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.source_options import EVENT_KEYS
from srd_batch.inputs.files.paths import file_name
from srd_batch.inputs.remembering import remembered
from srd_batch.inputs.side_tables.node_table import Use
from srd_batch.inputs.tables import Tables
from srd_batch.networks import drawn_ways, hashing, leave_out, remarks, unlimited
from srd_batch.networks.destinations import demand_of_zones, find_destinations
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.made_up_zones import made_up_zones
from srd_batch.networks.network import Network, nodes_before
from srd_batch.networks.places.placing import Placed, place
from srd_batch.networks.routes import deciding_columns, shortest_routes
from srd_batch.networks.trips import between_all, with_served_trips
from srd_batch.vocabulary import Words
from srd_batch.wording import notes, number
from srd_workers.core.arrays import Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import CUTOFF_FACTOR, Direction, Measure
from srd_workers.core.threads import using_cores


def default_name(source: object) -> str:
    if isinstance(source, str | PathLike):
        return Path(re.sub(r"\.gz$|(?<=\.osm)\.(pbf|bz2)$", "", file_name(source))).stem
    return source.name if isinstance(source, Tables) else "tree"


def build_network(source: object, options: ReadOptions, destinations: str = "all") -> Network:
    """`destinations` are those to take if neither the options nor the files name any."""
    placed, name = unlimited.made_finite(place(source, options)), default_name(source)
    limits.check_edge_count(len(placed.links.child), placed.origin)
    drawn_ways.check_lines(placed)
    if not options.measure.has_roots:
        remarks.on_unused_roots(options, placed.origin)
        network = _network(name, placed, replace(bare_graph(placed), roots=np.arange(0)))
    elif options.trips is None:
        network = _with_roots(name, placed, destinations)
    else:
        network = _with_trips(name, placed)
    unlimited.check_flow(network, placed)
    remarks.on_measure(network, placed.origin)
    return with_events(network, options)


def _with_roots(name: str, placed: Placed, default: str) -> Network:
    links, nodes, origin, options = placed.links, placed.values.nodes, placed.origin, placed.options
    graph = bare_graph(placed)
    about_links = deciding_columns(graph, links.edge, links.labels)
    arrival, tied = remembered(
        lambda: ("routes", hashing.of_routing(graph, nodes.names, *about_links)),
        lambda: shortest_routes(graph.arcs, graph.weight, nodes.names, about_links),
    )
    if (arrival < 0).all() and options.measure.has_routes:
        root = f"the root {nodes.name(placed.roots[0])}"
        way = f"leads to {root} from" if options.towards else f"leaves {root} for"
        raise InputError(
            f"{origin}: no link {way} another node. "
            f"Choose another root{'' if graph.both_ways.all() else ', or give --undirected'}."
        )
    network = with_destinations(name, placed, graph, arrival, default)
    remarks.on_unreachable(placed, arrival)
    if options.routes == "divert" and options.measure.has_routes and not network.graph.demand.any():
        raise InputError(f"{origin}: every destination has a demand of 0, so the SRD is always 0.")
    remarks.on_ties(network, tied, origin)
    if network.left_out.demand:
        notes.warning(f"{origin}: {network.left_out.headline()}.")
    return network


def _with_trips(name: str, placed: Placed) -> Network:
    table, zones, names = placed.tables.trips, placed.zones, placed.values.nodes.names
    bare = bare_graph(placed)
    if table is None or zones is None:
        if (demand := demand_of_zones(placed)) is None:
            demand = made_up_zones(placed, bare).astype(np.float64)
        table, zones = between_all(demand, names, placed.lost, placed.origin)
    elif placed.destinations is not None and not any(
        x.use is Use.DESTINATIONS for x in placed.tables.nodes
    ):
        raise InputError(f"{table.source} says where the trips go. Leave out `destinations`.")
    graph, left_out, unserved = with_served_trips(bare, table, zones, names)
    leave_out.check_trips(left_out, unserved, table.source, placed, bare)
    if left_out:
        notes.warning(f"{table.source}: {left_out.sentence()}")
    return replace(_network(name, placed, graph), left_out=left_out).with_ties()


def of_links(options: Mapping[str, Any]) -> dict[str, Any]:
    """The reading options that say nothing of routes, nor of which links are one network."""
    of_routes = (
        "root",
        "trips",
        "events",
        "routes",
        "destinations",
        "cutoff",
        "towards",
        "connectors",
        "split",
        *EVENT_KEYS,
    )
    return {key: value for key, value in options.items() if key not in of_routes}


def build_rootless(source: object, given: Mapping[str, Any]) -> Network:
    """Only the links, with no routes and no destinations. `given` is as for `read_network`."""
    if str(given.get("routes")).strip().lower() == "fixed" or any(
        given.get(key) is not None for key in ("destinations", "cutoff")
    ):
        raise NoStartError
    needing_no_bound = {**given, "root": "any", "closures": True}
    options = replace(ReadOptions.parse(**needing_no_bound), roots=())
    placed = replace(place(source, options), options=replace(options, closures=False))
    return _network(default_name(source), placed, bare_graph(placed))


def graph_numbers(placed: Placed) -> dict[str, Any]:
    """As arguments of a `Graph`."""
    weight, full_weight, cost = (placed.links.numbers[role] for role in placed.options.numbers)
    lowers = placed.options.direction is Direction.LOWER
    return {"weight": weight, "full_weight": full_weight, "cost": cost, "lowers": lowers}


def with_destinations(
    name: str, placed: Placed, graph: Graph, arrival: Ints, default: str
) -> Network:
    before = nodes_before(graph.tail, graph.head, arrival)
    found = find_destinations(placed, arrival, before, default)
    if not found.chosen.any() and placed.options.measure.has_routes:
        root = placed.values.nodes.name(placed.roots[0])
        raise InputError(f"{placed.origin}: no destination can be reached from {root}.")
    graph = replace(graph, is_destination=found.chosen, demand=found.demand)
    left_out = leave_out.of_destinations(found, placed, graph)
    return replace(
        _network(name, placed, graph), arrival=arrival, left_out=left_out, lost=found.lost
    )


def bare_graph(placed: Placed) -> Graph:
    """With no destinations and no cutoff. Routes to the roots are found from them, backwards."""
    nodes, towards = placed.values.nodes, placed.options.towards
    return Graph(
        tail=nodes.child if towards else nodes.parent,
        head=nodes.parent if towards else nodes.child,
        both_ways=placed.links.both_ways,
        through=placed.through,
        is_destination=np.zeros(len(nodes.names), np.bool_),
        demand=np.zeros(len(nodes.names)),
        roots=np.sort(placed.roots),
        **graph_numbers(placed),
    )


def _network(name: str, placed: Placed, graph: Graph) -> Network:
    """With no routes."""
    links, values, options = placed.links, placed.values, placed.options
    graph = graph.with_same_routes(cutoff=options.cutoff or np.inf)
    if options.closures:
        graph = _with_closures(graph, options.measure, placed.origin)
    roles = links.roles | {
        role: f"column '{header}' of {table.origin}"
        for table in placed.tables.nodes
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
        prices=links.prices,
        locations=placed.locations,
        roles=roles,
        measure=options.measure.read_for,
        closures=options.closures,
        towards=options.towards,
        unlimited=placed.unlimited,
        has_costs=links.has_costs,
        is_one_way_unsaid=placed.tables.is_one_way_unsaid,
        lost=placed.lost,
        misses=placed.tables.misses,
    )


def _with_closures(graph: Graph, measure: Measure, origin: str) -> Graph:
    """A link at a node that no route may pass, such as a TNTP zone, is no road, and stays open."""
    graph = graph.holding(~(graph.through[graph.tail] & graph.through[graph.head]))
    if np.isfinite(graph.cutoff):
        return graph
    with using_cores(allowance().cores):
        longest = remembered(
            lambda: ("longest", hashing.of_routing(graph, graph.full_weight, graph.is_destination)),
            lambda: measure.longest(graph),
        )
    if longest is None:
        return graph
    if not longest.length:
        raise InputError(f"{origin}: every {longest.noun} is 0 today, so give a --cutoff.")
    cutoff = float(f"{CUTOFF_FACTOR * longest.length:.14g}")
    counts = Words.kind(measure, graph.pairs).counts_as.format(number(cutoff, 10))
    notes.warning(
        f"{origin}: {counts}, which is {CUTOFF_FACTOR} times the longest {longest.noun} "
        f"{longest.which}. To choose that cutoff yourself, give --cutoff X (in a study, "
        "`cutoff: X`)."
    )
    return graph.with_same_routes(cutoff=cutoff, cutoff_is_default=longest.only_routeless)
