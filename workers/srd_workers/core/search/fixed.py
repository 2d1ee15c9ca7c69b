"""The problem with the routes held still. Traffic can only do better, so this is a bound."""

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.routed import Routed


def held_routes(graph: Routed, link: Ints, flow: Floats, unraised_srd: float) -> Edges:
    """Some links of a graph, with the demand that certain routes put on them."""
    numbers = graph.weight[link], graph.as_closed[link], graph.cost[link]
    return Edges(*numbers, flow, stated_srd=unraised_srd)
