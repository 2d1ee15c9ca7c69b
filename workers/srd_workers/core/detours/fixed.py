"""The problem with the routes held still. Traffic can only do better, so this is a bound."""

from dataclasses import dataclass

from srd_workers.core.answers import Answers
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.edges import Edges
from srd_workers.core.graph import Graph


@dataclass(frozen=True)
class HeldRoutes(Edges):
    """Some links of a graph, with the demand that certain routes put on them."""

    unraised_srd: float

    @classmethod
    def of(cls, graph: Graph, link: Ints, flow: Floats, unraised_srd: float) -> "HeldRoutes":
        return cls(graph.weight[link], graph.as_closed[link], graph.cost[link], flow, unraised_srd)

    @property
    def baseline_srd(self) -> float:
        return self.unraised_srd

    def added(self, answer: Answers) -> Floats:
        """What the plan of one scenario adds to each link."""
        _, edge, new_weight = answer.plans(0, 1)
        added = 0 * self.weight
        added[edge] = new_weight - self.weight[edge]
        return added
