"""The maximum flow from the roots to the destinations."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.basis import BasisMeasure
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import Items

if TYPE_CHECKING:
    from srd_workers.core.lagrangian.goal import Best
    from srd_workers.core.measures.flow.network import Cut, FlowNetwork

_ROUNDING = 2.0**-50
"""Two cuts that are equally wide in decimals may differ by this share."""


class Today(NamedTuple):
    network: "FlowNetwork"
    way: Ints
    """For each arc."""
    cut: "Cut"

    @classmethod
    def of(cls, case: Case) -> "Today":
        from srd_workers.core.measures.flow.network import FlowNetwork

        ways = case.ways
        network, way = FlowNetwork.of(ways), ways.arcs.link
        return cls(network, way, network.narrowest(ways.weight[way]))

    def cut_with(self, weight: Floats) -> "Cut":
        return self.network.narrowest(weight[self.way], start=self.cut.flow)


@dataclass(frozen=True)
class Flow(BasisMeasure):
    name, noun, meaning = "flow", "maximum flow", "the most that can get through to"
    in_plain_words = "the flow that can get through"
    basis_noun = "Narrowest cut"
    has_capacities = True

    def today(self, case: Case) -> float:
        today = case.derived(Today.of)
        return today.cut.width(case.ways.weight[today.way])

    def after(self, case: Case, item: Ints, new_weight: Floats) -> float:
        today, weight = case.derived(Today.of), case.weights_after(item, new_weight)
        flow = today.cut_with(weight).width(weight[today.way])
        return flow if flow < case.baseline * (1 - _ROUNDING) else case.baseline

    def extreme(self, case: Case) -> float:
        assert case.items.lowest is not None
        return case.items.lowest

    def items(self, case: Case, items: Items) -> Items:
        return replace(
            items, lowest=self.after(case, items.useful, items.full_weight[items.useful])
        )

    def remarks(self, case: Case) -> list[str]:
        graph = case.graph
        if not case.baseline:
            return ["nothing can flow from a root to a destination, so every answer is 0."]
        others = len(graph.through) - len(graph.roots)
        if np.isinf(graph.demand).sum() == others > 1:
            return [
                "every node is a destination and takes any amount, so only the links that leave "
                "a root count. Choose with --to NODE (in a study, `destinations`), or give demands."
            ]
        return []

    def basis(self, case: Case, weight: Floats) -> Ints:
        today = case.derived(Today.of)
        return today.way[today.cut_with(weight).arc]

    def effects(self, case: Case, weight: Floats) -> Floats:
        """A way tells if it crosses every narrowest cut, as it does if it crosses the two extremes.

        Those that miss the cut nearest to the sinks are put back. So are those that then miss the
        cut nearest to the roots. That can move the latter, so it is repeated until none misses it.
        """
        today, ways = case.derived(Today.of), case.ways
        network, cut = today.network, today.cut_with(weight)
        effects = np.zeros(len(weight))
        way = today.way[cut.arc]
        effects[way] = ways.weight[way] - weight[way]
        while True:
            weight = np.where(effects > 0, weight, ways.weight)
            cut = network.narrowest(capacity := weight[today.way], start=cut.flow)
            is_reached = network.can_be_reached(cut, capacity)
            way = today.way[is_reached[network.tail] > is_reached[network.head]]
            if not effects[is_idle := ~np.isin(np.arange(len(weight)), way)].any():
                return effects
            effects[is_idle] = 0.0

    def load(self, case: Case) -> Floats:
        """What flows along a two-way link and back again does not count."""
        today, ways = case.derived(Today.of), case.ways
        sign = np.where(today.network.tail == ways.tail[today.way], 1.0, -1.0)
        return np.abs(np.bincount(today.way, sign * today.cut.flow, len(ways))).astype(np.float64)

    def search(self, best: "Best", deadline: Deadline) -> float:
        from srd_workers.core.lagrangian.branching import BranchAndBound
        from srd_workers.core.measures.flow.relaxation import ChargedCut

        today = best.goal.case.derived(Today.of)
        relaxation = ChargedCut.of(best.goal, today.network, today.way, today.cut)
        return BranchAndBound(relaxation, best, deadline).run()


FLOW = Flow()
