"""From a source's checked tables to a tree."""

from dataclasses import replace

import numpy as np

from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.networks import drawn_ways, leave_out
from srd_batch.networks.build import (
    bare_graph,
    build_network,
    default_name,
    graph_numbers,
    with_destinations,
)
from srd_batch.networks.destinations import counted_demand
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.networks.places.placing import Placed, place
from srd_batch.networks.tree_check import Rooted, check_tree
from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing import topology


def build_source(source: object, options: ReadOptions) -> Network:
    """With no routes, it has to be a tree."""
    return (build_network if options.routes else _build_tree)(source, options)


def _build_tree(source: object, options: ReadOptions) -> Network:
    placed, name = place(source, options), default_name(source)
    links, values = placed.links, placed.values
    rooted = check_tree(links, values.nodes, placed.roots)
    drawn_ways.check_tree(placed, rooted.nodes)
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
        return with_events(_plain_tree(name, placed, rooted), options)
    arrival = np.full(len(rooted.nodes.names), -1)
    arrival[rooted.nodes.child] = np.arange(len(links.child))
    network = with_destinations(name, placed, bare_graph(placed), arrival, "leaves")
    return with_events(network, options)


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


def _plain_tree(name: str, placed: Placed, rooted: Rooted) -> Network:
    """One root, with the leaves as destinations and no map: nothing more needs to be kept."""
    links, values, leaf = placed.links, placed.values, topology.is_leaf(rooted.above)
    graph = Graph.tree(
        above=rooted.above,
        is_destination=leaf,
        demand=counted_demand(placed, _demand_of_edges(placed), leaf),
        **graph_numbers(placed),
    )
    left_out = LeftOut.of(placed.lost, float(graph.demand.sum()))
    leave_out.check_left_out(
        left_out, placed.options, placed.origin, leave_out.OF_STATED_DEMAND, False
    )
    node = np.append(rooted.roots, rooted.nodes.child)
    return Network.plain(
        graph,
        name=name,
        nodes=rooted.nodes.names.take(number_column(node)),
        edge_names=links.edge,
        labels=links.labels,
        node_cost=None if values.cost is None else values.cost[node],
        prices=links.prices,
        roles=links.roles,
        left_out=left_out,
    )
