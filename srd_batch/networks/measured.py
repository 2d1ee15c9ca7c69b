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
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree
from srd_batch.wording import quoted
from srd_workers.core.model.measure import Measure


def for_measure(source: Tree | Network, measure: Measure, options: Mapping[str, Any]) -> Network:
    """Raises `InputError` if reading it for that measure might have given other numbers."""
    if isinstance(source, Network) and source.measure == measure and not options:
        return source
    has_other_weights = measure.has_capacities and header_among([*source.names.labels], CAPACITY)
    if (
        options
        or has_other_weights
        or not source.measure.has_routes
        or source.graph.lowers != measure.has_capacities
        or source.graph.trips is not None
        or (isinstance(source, Tree) and (source.events or source.parent_cost is not None))
    ):
        raise InputError(
            f"{quoted(source.name)} has been read already. Give measure='{measure.name}' and any "
            "other options to `read_network`, along with its file."
        )
    if isinstance(source, Tree):
        root = source.roots if measure.has_roots else None
        reading = ReadOptions.parse(root=root, measure=measure)
        return replace(build_network(source.to_arrow(), reading, "leaves"), name=source.name)
    network = replace(source, routes="divert", measure=measure)
    if not measure.has_roots:
        graph, none = source.graph, np.zeros(len(source.nodes), np.bool_)
        graph = replace(graph, roots=np.arange(0), both_ways=np.ones(len(graph), np.bool_))
        graph = replace(graph, is_destination=none, demand=np.zeros(len(none)))
        network = replace(network, graph=graph, arrival=np.full(len(none), -1), left_out=LeftOut())
    remarks.on_measure(network, source.name)
    return network
