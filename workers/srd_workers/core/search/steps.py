"""Under a stepwise norm the curve is a staircase, so one search answers many scenarios.

The best plan for a budget K is also the best for every budget between its own cost and K. So
budgets are taken from the largest down, and each search starts just below the last plan's cost. Say
that plans cost 0, 3 and 8. A search at K = 100 finds the last, one at 7 the second, and one at 2
the first: three searches, for any number of budgets. Targets are taken from the lowest up.

Of equally good plans, a row may therefore have the one that a neighbouring row found.
"""

from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, Answer, Answers, Changes, collect
from srd_workers.core.model.frontier import Curve, Frontier, NoFrontierError
from srd_workers.core.model.items import TARGET_TOLERANCE, Items
from srd_workers.core.model.method import FEW_VALUES, MOST_STEPS, PROVED_GAP, Solver
from srd_workers.core.model.norms import Norm


@dataclass(frozen=True)
class SearchedFrontier(Frontier):
    steps: Answers
    """One for each breakpoint, and then one that is infeasible."""

    def for_budgets(self, budgets: Floats) -> Answers:
        return self.steps.take(self.curve.budget.searchsorted(budgets, side="right") - 1)

    def for_targets(self, targets: Floats) -> Answers:
        return self.steps.take(self.curve.gain.searchsorted(self.items.least_gain(targets)))

    def changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        return self.for_budgets(budgets).plans(start, stop)


@dataclass(frozen=True)
class Staircase:
    """A solver that spares another most of its searches."""

    items: Items
    norm: Norm
    costs: Floats
    """Of the items that can matter."""
    searching: Solver
    starts_at_zero: bool
    """Whether doing nothing is a plan. Under a floor it may not be, and there is no curve."""
    _at_budget: dict[float, Answer | None] = field(default_factory=dict)
    _searched: list[float] = field(default_factory=list)
    """The budgets whose answers are proved, in rising order."""

    def for_budgets(self, budgets: Floats) -> Answers:
        if len(budgets) <= FEW_VALUES:
            return self.searching.for_budgets(budgets)
        distinct, place = np.unique(self._usable(budgets), return_inverse=True)
        found = [self._for_budget(budget) for budget in distinct[::-1].tolist()][::-1]
        return _shared(self.items, found).take(place)

    def for_targets(self, targets: Floats) -> Answers:
        if len(targets) <= FEW_VALUES:
            return self.searching.for_targets(targets)
        if "frontier" in vars(self) and self.frontier:  # it has been worked out already
            return self.frontier.for_targets(targets)
        distinct, place = np.unique(targets, return_inverse=True)
        found: list[Answer | None] = []
        for target in distinct.tolist():
            if found and self._holds_for(found[-1], target):
                found.append(found[-1])
                continue
            answer = self.searching.for_targets(np.array([target])).one()
            if answer and found and found[-1] and _is_proved_alike(answer, found[-1]):
                # Two targets have one cost, so more may. That cost's best plan meets them all.
                best = self._for_budget(answer.cost)
                if best and best.status == OPTIMAL and best.gain > answer.gain:
                    answer = best
            found.append(answer)
        return _shared(self.items, found).take(place)

    @cached_property
    def frontier(self) -> Frontier | None:
        """Raises `NoFrontierError` unless every step is proved."""
        if not self.starts_at_zero:
            return None
        steps: list[Answer] = []
        budget = np.inf
        while not steps or steps[-1].cost > 0:
            budget = float(self._usable(np.array([budget]))[0])
            answer = self._for_budget(budget)
            assert answer is not None
            if answer.status != OPTIMAL:
                how = "within the time limit" if answer.status == TIME_LIMIT else "for rounding"
                raise NoFrontierError(f"the step at K = {budget:g} could not be proved {how}")
            if steps and answer.gain >= self._least_equal(steps[-1].gain):
                steps.pop()  # it was no step, since less buys as much
            steps.append(answer)
            # Under a total, a plan of many items has about as many steps below it.
            if len(steps) + self.norm.total * len(answer.item) > MOST_STEPS:
                raise NoFrontierError(f"it has too many steps, as the limit is {MOST_STEPS}")
            budget = answer.cost * (1 - PROVED_GAP)
        rising = collect(self.items, [*steps[::-1], None])
        cost, gain, size = rising.cost[:-1], rising.gain[:-1], rising.size[:-1]
        return SearchedFrontier(self.items, Curve(cost, gain, 0 * cost, size, size), rising)

    def _usable(self, budgets: Floats) -> Floats:
        return self.norm.usable(self.items, budgets, self.costs)

    def _for_budget(self, budget: float) -> Answer | None:
        if (above := bisect_left(self._searched, budget)) < len(self._searched):
            known = self._at_budget[self._searched[above]]
            if known is None or known.cost <= budget:
                return known
        if budget not in self._at_budget:
            answer = self._at_budget[budget] = self.searching.for_budgets(np.array([budget])).one()
            if answer is None or answer.status == OPTIMAL:
                self._searched.insert(above, budget)
        return self._at_budget[budget]

    def _holds_for(self, lower: Answer | None, target: float) -> bool:
        """Whether the answer for a lower target is the answer for this one too."""
        if lower is None:
            return True
        return lower.status == OPTIMAL and lower.gain >= self.items.least_gain(target)

    def _least_equal(self, gain: float) -> float:
        return gain - TARGET_TOLERANCE * (gain + self.items.baseline)


def _is_proved_alike(one: Answer, other: Answer) -> bool:
    return one.status == other.status == OPTIMAL and one.cost == other.cost


def _shared(items: Items, found: list[Answer | None]) -> Answers:
    """Collect answers of which many are the very same."""
    is_new = [i == 0 or answer is not found[i - 1] for i, answer in enumerate(found)]
    distinct = [answer for answer, new in zip(found, is_new, strict=True) if new]
    return collect(items, distinct).take(np.cumsum(is_new, dtype=np.int64) - 1)
