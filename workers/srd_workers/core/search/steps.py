"""Under a stepwise norm the curve is a staircase, so one search answers many scenarios.

The best plan for a budget K is also the best for every budget between its own cost and K. So
budgets are taken from the largest down, and each search starts just below the last plan's cost. Say
that plans cost 0, 3 and 8. A search at K = 100 finds the last, one at 7 the second, and one at 2
the first: three searches, for any number of budgets. Targets are taken from the easiest to
the hardest, which is downward where a plan lowers the measure.

Of equally good plans, a row may therefore have the one that a neighbouring row found. So that it
is the same plan wherever the work is paused, a later `Staircase` is given the searches of the
earlier ones, and goes down the same steps from the top.
"""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, Answer, Answers, Changes, collect
from srd_workers.core.model.frontier import Curve, Frontier, NoFrontierError
from srd_workers.core.model.items import TARGET_TOLERANCE, Items
from srd_workers.core.model.method import FEW_VALUES, MOST_STEPS, PROVED_GAP, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.pausing import PausedError

Searches = dict[tuple[bool, float], Answer | None]
"""Whether it was for a target, and the budget or target → what the search found."""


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
    searches: Searches = field(default_factory=dict)
    """Looked in before any search, and added to. It saves time, and never changes an answer."""
    _searched: list[float] = field(default_factory=list)
    """The budgets whose answers are proved, in rising order."""

    def for_budgets(self, budgets: Floats) -> Answers:
        if len(budgets) <= FEW_VALUES:
            return self.searching.for_budgets(budgets)
        distinct, place = np.unique(self._usable(budgets), return_inverse=True)
        return _shared(self.items, [*map(self._for_budget, distinct[::-1].tolist())][::-1]).take(
            place
        )

    def for_targets(self, targets: Floats) -> Answers:
        if len(targets) <= FEW_VALUES:
            return self.searching.for_targets(targets)
        if "frontier" in vars(self) and self.frontier:  # it has been worked out already
            return self.frontier.for_targets(targets)
        distinct, place = np.unique(targets, return_inverse=True)
        if self._falls_in_hardness(distinct):
            distinct, place = distinct[::-1], len(distinct) - 1 - place
        return _shared(self.items, [*self._for_ever_harder(distinct)]).take(place)

    def scout(self, values: Floats, are_targets: bool) -> range:
        """Do the searches for an axis' values. Returns the places of those that a pause left."""
        settled, count = 0, len(values)
        from_end = not are_targets or self._falls_in_hardness(values)
        search = self._for_ever_harder if are_targets else self._for_falling
        with suppress(PausedError):
            for _ in search(values[::-1] if from_end else values):
                settled += 1
        return range(count - settled) if from_end else range(settled, count)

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
            known = self.searches[False, self._searched[above]]
            if known is None or known.cost <= budget:
                return known
        answer = self._search(budget, is_target=False)
        if answer is None or answer.status == OPTIMAL:
            self._searched.insert(above, budget)
        return answer

    def _for_falling(self, budgets: Floats) -> Iterator[Answer | None]:
        return map(self._for_budget, self._usable(budgets).tolist())

    def _falls_in_hardness(self, targets: Floats) -> bool:
        """Whether the last of these sorted targets takes less gain than the first."""
        return bool(self.items.gain_at(targets[-1]) < self.items.gain_at(targets[0]))

    def _for_ever_harder(self, targets: Floats) -> Iterator[Answer | None]:
        easier = None
        for place, target in enumerate(targets.tolist()):
            if not (place and self._holds_for(easier, target)):
                answer = self._search(target, is_target=True)
                if answer and easier and _is_proved_alike(answer, easier):
                    # Two targets have one cost, so more may. That cost's best plan meets them all.
                    best = self._for_budget(answer.cost)
                    if best and best.status == OPTIMAL and best.gain > answer.gain:
                        answer = best
                easier = answer
            yield easier

    def _search(self, value: float, is_target: bool) -> Answer | None:
        if (key := (is_target, value)) not in self.searches:
            solve = self.searching.for_targets if is_target else self.searching.for_budgets
            self.searches[key] = solve(np.array([value])).one()
        return self.searches[key]

    def _holds_for(self, easier: Answer | None, target: float) -> bool:
        """Whether the answer for an easier target is the answer for this one too."""
        if easier is None:
            return True
        return easier.status == OPTIMAL and easier.gain >= self.items.least_gain(target)

    def _least_equal(self, gain: float) -> float:
        return gain - TARGET_TOLERANCE * (gain + self.items.baseline)


def _is_proved_alike(one: Answer, other: Answer) -> bool:
    return one.status == other.status == OPTIMAL and one.cost == other.cost


def _shared(items: Items, found: list[Answer | None]) -> Answers:
    """Collect answers of which many are the very same."""
    is_new = [i == 0 or answer is not found[i - 1] for i, answer in enumerate(found)]
    distinct = [answer for answer, new in zip(found, is_new, strict=True) if new]
    return collect(items, distinct).take(np.cumsum(is_new, dtype=np.int64) - 1)
