"""A source that has been read already, made ready for another measure or direction."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.combinations import check_routes
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import CAPACITY, header_among
from srd_batch.networks import remarks
from srd_batch.networks.build import build_network
from srd_batch.networks.junctions import twins
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree, behind
from srd_batch.wording import quoted
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.measure import Direction, Measure
from srd_workers.core.model.question import Question


def for_question(source: Tree | Network, question: Question, options: Mapping[str, Any]) -> Network:
    """Raises `InputError` if reading its file for that question might have given other numbers."""
    if options.keys() & {"closures", "raisable", "trips"}:
        raise InputError(
            f"{quoted(source.name)} has been read already. Give `closures`, `raisable` and `trips` "
            "to `read_network` or `read_tree`, along with its file."
        )
    if question.measure.read_for != behind(source).measure:
        return _for_measure(source, question.measure, options)
    if options:
        raise InputError(f"{', '.join(options)}: give that when the source is read.")
    return behind(source)


def with_other_bound(network: Network, direction: Direction) -> Network:
    """A plain tree that was read for one direction has the other's bound as a label, if at all."""
    if network.is_plain and network.events is None and direction.bound in network.labels:
        tree = Tree.from_table(Tree(network).to_arrow(), root=network.roots, direction=direction)
        return replace(tree.network, name=network.name, node_cost=network.node_cost)
    raise InputError(
        f"{quoted(network.name)} was read without a bound {direction.bound}. To {direction.value} "
        f"its weights, give direction='{direction.value}' both when you read it and when you ask."
    )


def _for_measure(source: Tree | Network, measure: Measure, options: Mapping[str, Any]) -> Network:
    name, read_for = quoted(source.name), behind(source).measure
    if read_for != SRD:
        raise InputError(
            f"{name} was read for the {read_for.noun}. Ask with measure='{read_for.name}', or read "
            f"its file again for the {measure.noun}."
        )
    check_routes(Question(measure=measure), None, source.graph.pairs)
    if options or behind(source).towards or _might_differ(source, measure):
        raise InputError(
            f"{name} has been read already. Give measure='{measure.name}' and any other options "
            "to `read_network`, along with its file."
        )
    if isinstance(source, Tree):
        table, root = source.to_arrow(), source.roots if measure.has_roots else None
        reading = ReadOptions.parse(root=root, measure=measure, columns={"demand": None})
        return replace(build_network(table, reading, "leaves"), name=source.name)
    graph = source.graph
    if measure.has_roots:
        graph = replace(graph, demand=np.where(graph.is_destination, np.inf, 0.0))
    else:
        graph = replace(graph, roots=np.arange(0), both_ways=np.ones(len(graph), np.bool_))
        graph = replace(graph, is_destination=np.zeros_like(graph.through), demand=0 * graph.demand)
    network = replace(source, graph=graph, routes="divert", measure=measure, left_out=LeftOut())
    remarks.on_measure(network, source.name)
    return network


def _might_differ(source: Tree | Network, measure: Measure) -> bool:
    graph, network = source.graph, behind(source)
    if graph.lowers != measure.has_capacities:
        return True
    if isinstance(source, Tree) and (
        network.events or (network.is_plain and network.node_cost is not None)
    ):
        return True  # its table would not have those
    if not measure.has_capacities:  # the default cutoff is another, and twins are one link
        ways_back = twins(graph.tail, graph.head, graph.weight, np.ones(len(graph), np.bool_))[1]
        return network.closures or len(ways_back) > 0
    # Its w may not be the capacity, a missing demand has become 1, and a cut line shared its w.
    has_lines = bool(network.locations and network.locations.lines is not None)
    has_capacity = bool(header_among([*network.labels], CAPACITY))
    return has_capacity or "demand" in network.roles or has_lines
