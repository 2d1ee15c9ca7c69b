"""A source that has been read for routes, made ready for a measure that has none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.headers import CAPACITY, header_among
from srd_batch.inputs.options import ReadOptions
from srd_batch.networks import remarks
from srd_batch.networks.build import build_network
from srd_batch.networks.junctions import twins
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree
from srd_batch.wording import quoted
from srd_workers.core.model.measure import Measure


def for_measure(source: Tree | Network, measure: Measure, options: Mapping[str, Any]) -> Network:
    """Raises `InputError` if reading it for that measure might have given other numbers."""
    if isinstance(source, Network) and source.measure == measure and not options:
        return source
    name, read_for = quoted(source.name), source.measure
    if not read_for.has_routes and read_for != measure:
        raise InputError(
            f"{name} was read for the {read_for.noun}. Ask with measure='{read_for.name}', or read "
            f"its file again for the {measure.noun}."
        )
    if options or _might_differ(source, measure):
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
    graph, network = source.graph, source.network
    if graph.lowers != measure.has_capacities or graph.trips is not None:
        return True
    if isinstance(source, Tree) and (source.events or source.parent_cost is not None):
        return True  # its table would not have those
    if not measure.has_capacities:  # the default cutoff is another, and twins are one link
        ways_back = twins(graph.tail, graph.head, graph.weight, np.ones(len(graph), np.bool_))[1]
        return bool(network and network.closures) or len(ways_back) > 0
    # Its w may not be the capacity, a missing demand has become 1, and a cut line shared its w.
    has_lines = bool(network and network.locations and network.locations.lines is not None)
    has_capacity = bool(header_among([*source.names.labels], CAPACITY))
    return has_capacity or "demand" in source.roles or has_lines
