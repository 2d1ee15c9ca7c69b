"""One destination in a large network: search only the routes that are little longer than today's.

With fewer routes a plan can only do better, so the best plan in such a corridor is a bound. If it
does as well on the whole network, it is the answer. If not, the corridor is made wider.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, Answer, Answers, collect
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import Items
from srd_workers.core.model.method import Solver
from srd_workers.core.model.pausing import pausable
from srd_workers.core.search.reduction.reduced import Reduced

_LARGE = 20_000
"""In arcs. On a smaller network the whole search takes less than a few reductions."""
_FIRST_WIDTH = 4
"""In links of today's route."""
_SAME_GAIN = 1e-11
"""A plan's gains in a corridor and on the whole network count as equal within this share."""


def pays(network: Reduced) -> bool:
    is_one = (
        len(network.destinations) == 1 and network.floor == -math.inf and not network.has_no_detour
    )
    return is_one and len(network.length) > _LARGE and network.baseline > 0


@dataclass(frozen=True)
class Corridors:
    items: Items
    whole: Reduced
    narrowed: Callable[[float], Reduced]
    """The reduction that has only the routes up to some length."""
    solver: Callable[[Reduced, float], Solver]
    """On a reduction, with a time limit."""
    time_limit: float
    frontier: None = None
    _known: dict[float, Reduced] = field(default_factory=dict)

    def for_budgets(self, budgets: Floats) -> Answers:
        return collect(self.items, [*map(self._for_budget, budgets.tolist())])

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.items, [*map(self._for_target, targets.tolist())])

    @pausable
    def _for_budget(self, budget: float) -> Answer | None:
        deadline, whole = Deadline.after(self.time_limit), self.whole
        arcs = whole.route(whole.arrival, whole.destinations[0])
        links = max(np.count_nonzero(whole.today), len(arcs))
        slack = _FIRST_WIDTH * whole.distance[whole.destinations[0]] / links
        best, bound = None, math.inf
        while True:
            network = self._within(slack)
            answer = (
                self.solver(network, deadline.seconds_left).for_budgets(np.array([budget])).one()
            )
            assert answer is not None
            gain = network.worth(self.items.added_by(answer.item, answer.new_weight)[network.item])
            is_proved = answer.status == OPTIMAL
            if is_proved and (network is whole or answer.gain >= gain * (1 - _SAME_GAIN)):
                return answer
            bound = min(bound, self.items.level(gain) if is_proved else answer.bound)
            best = answer if best is None or answer.gain > best.gain else best
            if deadline.has_passed or network is whole:
                status = TIME_LIMIT if deadline.has_passed else answer.status
                return best._replace(status=status, bound=bound)
            slack *= 2

    @pausable
    def _for_target(self, target: float) -> Answer | None:
        """No route that is longer than the target matters."""
        deadline = Deadline.after(self.time_limit)
        network = self._reduced(max(self.items.gain_at(target), 0.0) / self.whole.demand.sum())
        return self.solver(network, deadline.seconds_left).for_targets(np.array([target])).one()

    def _within(self, slack: float) -> Reduced:
        if slack not in self._known:
            self._known[slack] = self._reduced(slack)
        return self._known[slack]

    def _reduced(self, slack: float) -> Reduced:
        network = self.narrowed(self.whole.distance[self.whole.destinations[0]] + slack)
        return network if 2 * len(network.length) < len(self.whole.length) else self.whole
