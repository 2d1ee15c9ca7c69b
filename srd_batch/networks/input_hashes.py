"""A hash for each table that holds a network, by which its variants share those that are alike."""

import numpy as np

from srd_batch.networks.assets import price_columns
from srd_batch.networks.hashing import content_digest
from srd_batch.networks.posed import Posed


def input_hashes(posed: Posed) -> dict[str, str]:
    network, case, names = posed.source, posed.case, posed.names
    graph, solved, places = network.graph, case.graph, network.locations
    found = {
        "trees": content_digest(
            (solved.lowers, names.edges is None, names.parents is None, [*names.labels]),
            *(solved.weight, solved.full_weight, solved.cost, solved.traffic, names.above),
            *(names.nodes, names.edges, names.parents, *names.labels.values(), names.units),
            *((case.units.of_way, case.items.cost) if case.units else ()),
        )
    }
    if not network.is_plain:
        found["links"] = content_digest(
            (graph.lowers, [*network.labels]),
            *(graph.weight, graph.full_weight, graph.cost, graph.both_ways, network.edge_of_link),
            *(*network.ends, network.nodes, network.edge_names, *network.labels.values()),
            places.lines if places else None,
        )
        found["nodes"] = content_digest(
            (len(graph.roots), [*network.node_labels]),
            *(network.nodes, graph.roots, graph.is_destination, graph.through, graph.demand),
            *(network.node_cost, network.arrival, *network.node_labels.values()),
            *((places.x, places.y) if places else ()),
        )
    if graph.pairs:
        found["trips"] = content_digest("trips", network.nodes, *graph.journey_ends, graph.amounts)
    if events := network.events:
        ends = network.link_names.columns(events.link).values()
        found["hits"] = content_digest(events.content_hash, *ends)
    if prices := price_columns(network) if case.assets else {}:
        found["prices"] = content_digest(
            [*prices], *(np.nan_to_num(x, nan=-1) for x in prices.values())
        )
    return found
