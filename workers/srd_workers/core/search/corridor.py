"""One destination in a large network: search only the routes that are little longer than today's.

With fewer routes a plan can only do better, so the best plan in such a corridor is a bound. If it
does as well on the whole network, it is the answer. If not, the corridor is made wider.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import Answer, Answers, collect
from srd_workers.core.model.method import Solver
from srd_workers.core.model.routed import Routed
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.reduction import reduce

_LARGE = 20_000
"""In arcs. On a smaller network the whole search takes less than a few reductions."""
_FIRST_WIDTH = 4
"""In links of today's route."""


def pays(graph: Routed, network: Reduced) -> bool:
    is_one = len(graph.destinations) == 1 and graph.floor is None and not network.is_tree
    return is_one and len(network.length) > _LARGE and network.baseline_srd > 0


@dataclass(frozen=True)
class Corridors:
    graph: Routed
    whole: Reduced
    solver: Callable[[Reduced, float], Solver]
    """On a reduction, with a time limit."""
    time_limit: float
    frontier: None = None
    _known: dict[float, Reduced] = field(default_factory=dict)

    def for_budgets(self, budgets: Floats) -> Answers:
        return collect(self.graph, [*map(cache(self._for_budget), budgets.tolist())])

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.graph, [*map(cache(self._for_target), targets.tolist())])

    def _for_budget(self, budget: float) -> Answer | None:
        deadline, whole = time.monotonic() + self.time_limit, self.whole

        def ask(network: Reduced) -> Answer:
            solver = self.solver(network, max(deadline - time.monotonic(), 1e-3))
            plan = solver.for_budgets(np.array([budget])).one()
            assert plan is not None
            return plan

        arcs = whole.route(whole.arrival, whole.destinations[0])
        links = max(np.count_nonzero(whole.today), len(arcs))
        slack = _FIRST_WIDTH * whole.distance[whole.destinations[0]] / links
        while True:
            plan, added = ask(network := self._within(slack)), np.zeros(len(self.graph))
            added[plan.edge] = np.minimum(
                plan.new_weight - self.graph.weight[plan.edge], self.graph.room[plan.edge]
            )
            gain = network.worth(added[network.link])
            if network is whole or not math.isnan(plan.bound) or plan.gain >= gain * (1 - 1e-11):
                return plan
            if time.monotonic() >= deadline:
                return plan._replace(bound=self.graph.level(gain))
            slack *= 2

    def _for_target(self, target: float) -> Answer | None:
        """No route that is longer than the target matters."""
        start, whole = time.monotonic(), self.whole
        network = self._reduced(max(self.graph.gain_at(target), 0.0) / whole.demand.sum())
        seconds = max(start + self.time_limit - time.monotonic(), 1e-3)
        return self.solver(network, seconds).for_targets(np.array([target])).one()

    def _within(self, slack: float) -> Reduced:
        if slack not in self._known:
            self._known[slack] = self._reduced(slack)
        return self._known[slack]

    def _reduced(self, slack: float) -> Reduced:
        network = reduce(self.graph, self.whole.distance[self.whole.destinations[0]] + slack)
        return network if 2 * len(network.length) < len(self.whole.length) else self.whole
