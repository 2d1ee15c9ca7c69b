"""From a scenario to its `Answer`: the steps that are the same whatever does the searching.

A budget is one goal. For a target, the first goal is any plan that reaches it. The least cost is
then one more goal under a norm that takes a total, and one for each cap that is tried under a norm
that takes a maximum. The plan that comes of it is scored again on the whole network.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.answers import NO_PLAN, OPTIMAL, Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import Items
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.pausing import pausable
from srd_workers.core.search.caps import Trial, least_cap
from srd_workers.core.search.goal import Goal
from srd_workers.core.search.proof import Found

OwnGoal = TypeVar("OwnGoal", bound=Goal)


@dataclass(frozen=True)
class SearchSolver(ABC, Generic[OwnGoal]):
    """Within it, a plan is how far it moves each of `_items`."""

    case: Case
    norm: Norm
    max_edges: int | None
    time_limit: float

    @property
    def frontier(self) -> None:
        return None

    def for_budgets(self, budgets: Floats) -> Answers:
        budgets = self.norm.usable(self.case.items, budgets, self.costs)
        answers = collect(self.case.items, [*map(self._for_budget, budgets.tolist())])
        return replace(answers, cost=np.minimum(answers.cost, budgets))  # over only by rounding

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.case.items, [*map(self._for_target, targets.tolist())])

    @pausable
    def _for_budget(self, budget: float) -> Answer:
        deadline = Deadline.after(self.time_limit)
        if answer := self._budget_shortcut(budget):
            return answer
        found = self._most_gain(self._goal_for(budget), deadline)
        if found.score > -math.inf:
            return self._budget_answer(found)
        if found.status == OPTIMAL:
            return NO_PLAN
        return NO_PLAN._replace(status=found.status, bound=self.case.items.level(found.ceiling))

    @pausable
    def _for_target(self, target: float) -> Answer:
        deadline, goal = Deadline.after(self.time_limit), self._with_all_room
        if (accepted := self._items.least_gain(target)) <= 0:
            if goal.idle_score > -math.inf:
                return self._answer(0 * goal.room)
            accepted = goal.least_better(-math.inf)
        if isinstance(low := self._target_shortcut(target, accepted), Answer):
            return low
        first = self._most_gain(goal, deadline, enough=accepted)
        if first.score >= accepted:
            return self._least_cost(first.moved, target, accepted, low, deadline)
        if first.status == OPTIMAL:
            return NO_PLAN
        # The plan is the one that came nearest, and there is no cost yet.
        return self._answer(first.moved, first.status, low)._replace(cost=math.nan)

    @property
    @abstractmethod
    def _items(self) -> Items:
        """Those that the search chooses among."""

    @abstractmethod
    def _unpriced(self, room: Floats) -> OwnGoal:
        """Any N items may move by this much."""

    @abstractmethod
    def _goal_for(self, budget: float) -> OwnGoal: ...

    def _budget_shortcut(self, budget: float) -> Answer | None:
        """The answer, if it takes no search."""
        return None

    @abstractmethod
    def _target_shortcut(self, target: float, accepted: float) -> Answer | float:
        """The answer if it takes no search, and otherwise a cost that it is not below."""

    @abstractmethod
    def _most_gain(self, goal: OwnGoal, deadline: Deadline, enough: float | None = None) -> Found:
        """The best plan or, with `enough`, any that gains that much if there is one."""

    @abstractmethod
    def _least_cost(
        self, start: Floats, target: float, accepted: float, low: float, deadline: Deadline
    ) -> Answer:
        """The plan `start` gains what is `accepted` for the target, and none does below `low`."""

    @abstractmethod
    def _finished(self, moved: Floats) -> tuple[Ints, Floats]:
        """A plan as the case's items and their new weights, without those that add nothing."""

    def _least_cap(
        self,
        chosen: Flags,
        low: float,
        needed: float,
        lowest: Callable[[Flags], float],
        deadline: Deadline,
    ) -> Answer:
        """`_least_cost` under a norm that takes a maximum. See `least_cap`."""

        def reach(cap: float) -> Trial:
            found = self._most_gain(self._unpriced(self._room_at(cap)), deadline, enough=needed)
            return Trial(found.moved > 0 if found.score >= needed else None, found.status)

        steps = np.unique(self.costs) if self.norm.stepwise else None
        cap = least_cap(chosen, low, steps, lowest, reach)
        return self._answer(self._room_at(cap.cost) * cap.chosen, cap.status, cap.bound)

    def _budget_answer(self, found: Found) -> Answer:
        return self._answer(found.moved, found.status, self.case.items.level(found.ceiling))

    def _target_answer(self, found: Found) -> Answer:
        least = float(self._coin.value(-found.ceiling)) + 0.0  # never -0.0
        return self._answer(found.moved, found.status, least)

    def _answer(self, moved: Floats, status: int = OPTIMAL, bound: float = math.nan) -> Answer:
        """The numbers come from the whole network, whatever the search made of the plan."""
        case, plan = self.case, self._finished(moved)
        impact = case.impact(*plan) if case.question.counts_cut_off else None
        return Answer(
            *plan,
            gain=impact.gain if impact else case.gain(*plan),
            cost=self.norm.price(case.items, *plan),
            marginal=0.0 if self.norm.stepwise else math.nan,
            bound=bound,
            other=case.other_after(*plan),
            cut_off=impact.cut_off if impact else math.nan,
            status=status,
        )

    def _priced(self, goal: OwnGoal, budget: float | None = None) -> OwnGoal:
        """The goal with the prices of a norm that takes a total. Whole items cost coins."""
        cost, coin = self._items.cost, self._coin
        coins = math.inf if budget is None else float(coin.within(np.array(budget)))
        if self.norm.stepwise:
            return replace(goal, price=coin.count(cost), budget=coins, whole_prices=coin.exists)
        return replace(goal, price=cost * goal.room, budget=coins, divisible=True, gain_step=0.0)

    def _room_at(self, cap: float) -> Floats:
        return self.norm.room_at(cap, self._items.room, self._items.cost)

    @cached_property
    def costs(self) -> Floats:
        """Of the items that can matter."""
        return self._items.cost[self._items.room > 0]

    @cached_property
    def _max_items(self) -> int:
        return len(self.costs) if self.max_edges is None else min(self.max_edges, len(self.costs))

    @cached_property
    def _with_all_room(self) -> OwnGoal:
        return self._unpriced(self._items.room)

    @cached_property
    def _coin(self) -> Coin:
        return Coin.of(self.case.items) if self.norm.stepwise else Coin()
