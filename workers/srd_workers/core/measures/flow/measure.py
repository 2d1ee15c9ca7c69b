"""The maximum flow from the roots to the destinations."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.basis import BasisEvaluator, BasisMeasure
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Impact, Moves
from srd_workers.core.model.measure import Direction
from srd_workers.core.tolerances import DECIMAL_ERROR

if TYPE_CHECKING:
    from srd_workers.core.measures.flow.network import Cut
    from srd_workers.core.search.lagrangian.goal import BasisGoal
    from srd_workers.core.search.proof import Proof


class NarrowestCut(BasisEvaluator):
    def __init__(self, graph: Graph, ways: Graph) -> None:
        from srd_workers.core.measures.flow.network import FlowNetwork

        super().__init__(graph, ways)
        self.network, self.way = FlowNetwork.of(ways), ways.arcs.link
        self.cut = self.network.narrowest(ways.weight[self.way])

    def _cut_with(self, weight: Floats) -> "Cut":
        return self.network.narrowest(weight[self.way], start=self.cut.flow)

    @cached_property
    def today(self) -> float:
        return self.cut.width(self.ways.weight[self.way])

    @cached_property
    def load(self) -> Floats:
        """What flows along a two-way link and back again does not count."""
        sign = np.where(self.network.tail == self.ways.tail[self.way], 1.0, -1.0)
        return np.abs(np.bincount(self.way, sign * self.cut.flow, len(self.ways))).astype(
            np.float64
        )

    def impact(self, moves: Moves) -> Impact:
        flow = self._cut_with(weight := self.weights(moves)).width(weight[self.way])
        flow = flow if flow < self.today * (1 - DECIMAL_ERROR) else self.today
        return Impact(level=flow, gain=self.today - flow)

    def remarks(self) -> list[str]:
        graph = self.graph
        if not self.today:
            return ["nothing can flow from a root to a destination, so every answer is 0."]
        if np.isinf(graph.demand).sum() == len(graph.through) - len(graph.roots) > 1:
            return [
                "every node is a destination and takes any amount, so only the links that leave "
                "a root count. Choose with --to NODE (in a study, `destinations`), or give demands."
            ]
        return []

    def basis(self, weight: Floats) -> Ints:
        return self.way[self._cut_with(weight).arc]

    def effects(self, weight: Floats) -> Floats:
        """A way tells if it crosses every narrowest cut, as it does if it crosses the two extremes.

        Those that miss the cut nearest to the sinks are put back. So are those that then miss the
        cut nearest to the roots. That can move the latter, so it is repeated until none misses it.
        """
        network, cut, effects = self.network, self._cut_with(weight), np.zeros(len(weight))
        way = self.way[cut.arc]
        effects[way] = self.ways.weight[way] - weight[way]
        while True:
            weight = np.where(effects > 0, weight, self.ways.weight)
            cut = network.narrowest(capacity := weight[self.way], start=cut.flow)
            is_reached = network.can_be_reached(cut, capacity)
            way = self.way[is_reached[network.tail] > is_reached[network.head]]
            if not effects[is_idle := ~np.isin(np.arange(len(weight)), way)].any():
                return effects
            effects[is_idle] = 0.0


class Flow(BasisMeasure):
    name, noun = "flow", "maximum flow"
    in_plain_words, basis_noun = "the flow that can get through", "Narrowest cut"
    evaluator, has_capacities = NarrowestCut, True
    directions, closed_weight, unstated_demand = (Direction.LOWER,), 0.0, math.inf

    def longest(self, graph: Graph) -> None:
        return None

    def search(self, goal: "BasisGoal", proof: "Proof", deadline: Deadline) -> None:
        from srd_workers.core.measures.flow.relaxation import ChargedCut
        from srd_workers.core.search.lagrangian.branching import BranchAndBound

        today = goal.case.evaluator
        assert isinstance(today, NarrowestCut)
        relaxation = ChargedCut.of(goal, today.network, today.way, today.cut)
        BranchAndBound(goal, relaxation, proof, deadline).run()


FLOW = Flow()
