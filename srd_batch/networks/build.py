"""From a source's checked tables to a network, or to a tree."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.paths import file_name
from srd_batch.inputs.tables import Tables, read_tables
from srd_batch.networks import remarks
from srd_batch.networks.closures import with_closures
from srd_batch.networks.destinations import counted_demand, find_destinations, lost_nodes
from srd_batch.networks.left_out import LeftOut, Reason
from srd_batch.networks.network import Network, nodes_before
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.placing import Placed, place
from srd_batch.networks.routes import shortest_routes
from srd_batch.networks.tree import Tree
from srd_batch.networks.tree_check import Rooted, check_tree
from srd_batch.wording import notes
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.question import Direction
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import usable_arcs
from srd_workers.names import Names


def default_name(source: object) -> str:
    if isinstance(source, str | PathLike):
        return Path(file_name(source).removesuffix(".gz")).stem
    return "tree"


def build_network(source: object, options: ReadOptions, destinations: str = "all") -> Network:
    """`destinations` are those to take if neither the options nor the files name any."""
    tables = read_tables(source, options)
    tables.links.faults.check()
    placed, origin = place(tables, options), tables.sheet.origin
    links, nodes, roots = placed.links, placed.values.nodes, placed.roots
    limits.check_edge_count(len(links.child), origin)
    arcs = usable_arcs(nodes.parent, nodes.child, _both_ways(links), roots, _through(tables, nodes))
    weight, upper, cost = (number_column(links.numbers[role]) for role in options.numbers)
    named = [] if links.edge is None else [links.edge]
    about_links = [weight, *named, *links.labels.values(), upper, cost]
    arrival, tied = shortest_routes(arcs, links.numbers["w"], nodes.names, about_links)
    if (arrival < 0).all():
        raise InputError(
            f"{origin}: no link leaves the root {nodes.name(roots[0])} for another node. Choose "
            f"another root{'' if _both_ways(links).all() else ', or give --undirected'}."
        )
    remarks.on_links(tables.sheet, placed, arrival)
    remarks.on_drawing(tables.sheet, placed)
    network = _network(default_name(source), tables, placed, arrival, options, destinations)
    if options.routes == "divert" and not network.graph.demand.any():
        raise InputError(f"{origin}: every destination has a demand of 0, so the SRD is always 0.")
    remarks.on_ties(network, tied, origin)
    remarks.on_cutoff(network, origin)
    if network.left_out.demand:
        notes.warning(f"{origin}: {network.left_out.headline}.")
    return network


def build_rootless(source: object, given: Mapping[str, Any]) -> Network:
    """Only the links, with no routes and no destinations. `given` is as for `read_network`."""
    if str(given.get("routes")).strip().lower() == "fixed" or any(
        given.get(key) is not None for key in ("destinations", "cutoff")
    ):
        raise InputError("Routes need a start: give --root NODE (in a study, `root: NODE`).")
    needing_no_bound = {"root": "any", "closures": True, "direction": None}
    options = replace(ReadOptions.parse(**{**given, **needing_no_bound}), roots=())
    tables = read_tables(source, options)
    tables.links.faults.check()
    placed = place(tables, options)
    links, nodes = placed.links, placed.values.nodes
    (tail, head, names), nothing = nodes, np.zeros(len(nodes.names))
    graph = Graph(
        tail=tail,
        head=head,
        both_ways=_both_ways(links),
        through=_through(tables, nodes),
        is_destination=nothing > 0,
        demand=nothing,
        roots=np.arange(0),
        **_numbers(links, options),
    )
    return Network(
        name=default_name(source),
        routes="divert",
        graph=graph,
        nodes=names,
        arrival=np.full(len(names), -1),
        edge_names=links.edge,
        labels=links.labels,
        locations=placed.locations,
        roles=links.roles,
        misses=tables.misses,
    )


def build_tree(source: object, options: ReadOptions) -> Tree:
    if options.routes:
        return fixed_routes(build_network(source, options))
    tables = read_tables(source, options)
    placed, name = place(tables, options), default_name(source)
    links, values = placed.links, placed.values
    rooted = check_tree(links, values.nodes, placed.roots)
    remarks.on_directions_of_tree(tables, values.nodes, rooted.nodes)
    if links.is_own_end is not None:
        turned = (rooted.nodes.parent != values.nodes.parent)[:, None]
        links = replace(
            links, is_own_end=np.where(turned, links.is_own_end[:, ::-1], links.is_own_end)
        )
    values = replace(values, nodes=rooted.nodes)
    placed = replace(placed, links=links, values=values, roots=rooted.roots)
    asked = (options.nodes, options.destinations, links.is_destination, placed.locations)
    if len(rooted.roots) == 1 and all(extra is None for extra in asked):
        return _plain_tree(name, placed, rooted, options)
    arrival = np.full(len(rooted.nodes.names), -1)
    arrival[rooted.nodes.child] = np.arange(len(links.child))
    return fixed_routes(_network(name, tables, placed, arrival, options, "leaves"))


def fixed_routes(network: Network) -> Tree:
    """The tree of a network's shortest routes."""
    if network.routes == "divert":
        raise InputError(
            "Where traffic diverts there is no tree. Use `read_network`, or give routes='fixed'."
        )
    child, tree, rows = network.tree_nodes, network.tree, number_column(network.edge_links)
    nodes = Nodes(network.before[child], child, network.nodes)
    names = _names(
        Rooted(nodes, network.graph.roots, tree.tail - 1),
        None if network.edge_names is None else network.edge_names.take(rows),
        {name: values.take(rows) for name, values in network.labels.items()},
    )
    return Tree(
        name=network.name,
        graph=tree,
        names=names,
        network=network,
        roles=network.roles,
        left_out=network.left_out,
    )


def _plain_tree(name: str, placed: Placed, rooted: Rooted, options: ReadOptions) -> Tree:
    """One root, with the leaves as destinations and no map: nothing more needs to be kept."""
    links, values, leaf = placed.links, placed.values, topology.is_leaf(rooted.above)
    stated, lost = links.numbers.get("demand"), list(placed.lost)
    if values.demand is not None:
        of_nodes = values.demand[rooted.nodes.child]
        stated = of_nodes if stated is None else np.where(np.isnan(stated), of_nodes, stated)
    if stated is not None:
        inner = (stated > 0) & ~leaf
        lost.append(lost_nodes(placed, rooted.nodes.child[inner], stated[inner], Reason.INNER))
    graph = Graph.tree(
        above=rooted.above,
        is_destination=leaf,
        demand=counted_demand(stated, leaf, links.faults.origin, of_leaves=True),
        **_numbers(links, options),
    )
    return Tree(
        name=name,
        graph=graph,
        names=_names(rooted, links.edge, links.labels),
        roles=links.roles,
        parent_cost=None if values.cost is None else values.cost[rooted.nodes.parent],
        left_out=LeftOut.of(lost, float(graph.demand.sum())),
    )


def _numbers(links: EdgeList, options: ReadOptions) -> dict[str, Any]:
    """As arguments of a `Graph`."""
    weight, full_weight, cost = (links.numbers[role] for role in options.numbers)
    lowers = options.direction is Direction.LOWER
    return {"weight": weight, "full_weight": full_weight, "cost": cost, "lowers": lowers}


def _names(rooted: Rooted, edge: pa.Array | None, labels: dict[str, pa.Array]) -> Names:
    (parent, child, names), roots, above = rooted
    nodes = names.take(number_column(np.concatenate([roots[:1], child])))
    if edge is not None:
        edge = pc.if_else(is_blank(edge), as_text(nodes[1:]), edge)
    parents = names.take(number_column(parent)) if len(roots) > 1 else None
    return Names(nodes, above, edge, labels, parents)


def _network(
    name: str, tables: Tables, placed: Placed, arrival: Ints, options: ReadOptions, default: str
) -> Network:
    links, values, (tail, head, names) = placed.links, placed.values, placed.values.nodes
    before = nodes_before(tail, head, arrival)
    destinations = find_destinations(placed, tables.sheet, arrival, before, options, default)
    graph = Graph(
        tail=tail,
        head=head,
        both_ways=_both_ways(links),
        through=_through(tables, values.nodes),
        is_destination=destinations.chosen,
        demand=destinations.demand,
        roots=np.sort(placed.roots),
        cutoff=options.cutoff or np.inf,
        **_numbers(links, options),
    )
    if options.closures:
        graph = with_closures(graph, tables.sheet.origin)
    roles = links.roles | {
        role: f"column '{header}' of {table.origin}"
        for table in tables.nodes
        for role, header in table.headers.items()
    }
    lost = placed.lost + destinations.lost
    return Network(
        name=name,
        routes=options.routes,
        graph=graph,
        nodes=names,
        arrival=arrival,
        edge_names=links.edge,
        labels=links.labels,
        node_labels=values.labels,
        node_cost=values.cost,
        locations=placed.locations,
        roles=roles,
        closures=options.closures,
        has_costs=links.has_costs,
        left_out=LeftOut.of(lost, destinations.served),
        lost=lost,
        misses=tables.misses,
    )


def _both_ways(links: EdgeList) -> Flags:
    return np.zeros(len(links.child), np.bool_) if links.both_ways is None else links.both_ways


def _through(tables: Tables, nodes: Nodes) -> Flags:
    if not (first := tables.sheet.first_through_node):
        return np.ones(len(nodes.names), np.bool_)
    return nodes.numbers() >= first
