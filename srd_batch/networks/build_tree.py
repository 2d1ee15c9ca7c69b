"""From a source's checked tables to a tree, and from a network to the tree of its routes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.tables import read_tables
from srd_batch.networks import drawn_ways, leave_out
from srd_batch.networks.build import (
    bare_graph,
    build_network,
    default_name,
    graph_numbers,
    with_destinations,
)
from srd_batch.networks.destinations import (
    counted_demand,
)
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.placing import Placed, place
from srd_batch.networks.tree import Tree
from srd_batch.networks.tree_check import Rooted, check_tree
from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing import topology
from srd_workers.names import Names


def build_tree(source: object, options: ReadOptions) -> Tree:
    if options.routes:
        return fixed_routes(build_network(source, options))
    tables = read_tables(source, options)
    placed, name = place(tables, options), default_name(source)
    links, values = placed.links, placed.values
    rooted = check_tree(links, values.nodes, placed.roots)
    drawn_ways.check_tree(tables, placed, rooted.nodes, options)
    if links.is_own_end is not None:
        turned = (rooted.nodes.parent != values.nodes.parent)[:, None]
        links = replace(
            links, is_own_end=np.where(turned, links.is_own_end[:, ::-1], links.is_own_end)
        )
    values = replace(values, nodes=rooted.nodes)
    placed = replace(placed, links=links, values=values, roots=rooted.roots)
    asked = (options.nodes, options.destinations, links.is_destination, placed.locations)
    if (
        len(rooted.roots) == 1
        and all(extra is None for extra in asked)
        and _is_plain(placed, rooted)
    ):
        return with_events(_plain_tree(name, placed, rooted, options), options)
    arrival = np.full(len(rooted.nodes.names), -1)
    arrival[rooted.nodes.child] = np.arange(len(links.child))
    graph = bare_graph(tables, placed, options)
    network = with_destinations(name, tables, placed, graph, arrival, options, "leaves")
    return fixed_routes(with_events(network, options))


def fixed_routes(network: Network) -> Tree:
    """The tree of a network's shortest routes."""
    if network.graph.trips is not None:
        raise InputError("Trips between many zones form no tree. Use `read_network`.")
    if not network.measure.has_routes:
        raise InputError(f"The {network.measure.noun} takes every link. Use `read_network`.")
    if network.has_usual_routes:
        network = replace(network, routes="fixed")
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
        events=network.events,
    )


def _is_plain(placed: Placed, rooted: Rooted) -> bool:
    """Whether only its leaves have any demand."""
    if (stated := _demand_of_edges(placed)) is None:
        return True
    return not ((stated > 0) & ~topology.is_leaf(rooted.above)).any()


def _demand_of_edges(placed: Placed) -> Floats | None:
    stated, values = placed.links.numbers.get("demand"), placed.values
    if values.demand is None:
        return stated
    of_nodes = values.demand[values.nodes.child]
    return of_nodes if stated is None else np.where(np.isnan(stated), of_nodes, stated)


def _plain_tree(name: str, placed: Placed, rooted: Rooted, options: ReadOptions) -> Tree:
    """One root, with the leaves as destinations and no map: nothing more needs to be kept."""
    links, values, leaf = placed.links, placed.values, topology.is_leaf(rooted.above)
    graph = Graph.tree(
        above=rooted.above,
        is_destination=leaf,
        demand=counted_demand(_demand_of_edges(placed), leaf, links.faults.origin, options),
        **graph_numbers(links, options),
    )
    left_out = LeftOut.of(placed.lost, float(graph.demand.sum()))
    leave_out.check_left_out(
        left_out, options, links.faults.origin, leave_out.OF_STATED_DEMAND, False
    )
    return Tree(
        name=name,
        graph=graph,
        names=_names(rooted, links.edge, links.labels),
        roles=links.roles,
        parent_cost=None if values.cost is None else values.cost[rooted.nodes.parent],
        left_out=left_out,
    )


def _names(rooted: Rooted, edge: pa.Array | None, labels: dict[str, pa.Array]) -> Names:
    (parent, child, names, _), roots, above = rooted
    nodes = names.take(number_column(np.concatenate([roots[:1], child])))
    if edge is not None:
        edge = pc.if_else(is_blank(edge), as_text(nodes[1:]), edge)
    parents = names.take(number_column(parent)) if len(roots) > 1 else None
    return Names(nodes, above, edge, labels, parents)
