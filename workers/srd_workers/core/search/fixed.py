"""The problem with the routes held still. Traffic can only do better, so this is a bound."""

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.routed import Routed


def held_routes(graph: Routed, link: Ints, flow: Floats, unraised_srd: float) -> Edges:
    """Some links of a graph, with the demand that certain routes put on them."""
    numbers = graph.weight[link], graph.as_closed[link], graph.cost[link]
    return Edges(*numbers, flow, stated_srd=unraised_srd)


def added_by(held: Edges, answer: Answers) -> Floats:
    """What the plan of one scenario adds to each link."""
    _, edge, new_weight = answer.plans(0, 1)
    added = 0 * held.weight
    added[edge] = new_weight - held.weight[edge]
    return added
