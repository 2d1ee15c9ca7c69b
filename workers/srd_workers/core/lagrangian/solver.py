"""Turn the scenarios of any norm into goals, and score each plan again on the whole network.

A target has a tolerance, so it stands for three gains. From the lowest:

    accepted    a plan that is scored this high meets the target
    needed      a proof covers every plan that gains this much
    exact       the target's distance from the baseline
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.lagrangian.goal import Best, Goal, Search
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, UNPROVED, Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import TARGET_TOLERANCE, covered
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.pausing import pausable
from srd_workers.core.search.caps import Trial, least_cap
from srd_workers.core.search.scoring import scored

_TOP_UPS = (0.0, 1e-15, 1e-13, 1e-11)
"""A plan that misses its target by rounding is enlarged by these shares, in turn."""
_STEP_ROUNDING = 1e-3
"""Where gains go in steps, a target is moved up to this share of a step below the next."""
_DIGITS = 12
"""A plan for a target aims a hair short, so is rounded to so many digits if it then still holds."""


class _Found(NamedTuple):
    moved: Floats
    """How far the plan moves each item."""
    score: float
    status: int = OPTIMAL
    ceiling: float = math.nan


@dataclass(frozen=True)
class GoalSolver:
    case: Case
    norm: Norm
    max_items: int
    time_limit: float
    search: Search
    needed_items: Callable[[Case, Ints, Floats], Flags]
    """Which items of a plan it cannot do without."""
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        items = self.case.items
        budgets = self.norm.usable(items, budgets, items.cost[items.useful])
        answers = collect(items, [*map(self._for_budget, budgets.tolist())])
        return replace(answers, cost=np.minimum(answers.cost, budgets))  # over only by rounding

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.case.items, [*map(self._for_target, targets.tolist())])

    @pausable
    def _for_budget(self, budget: float) -> Answer:
        deadline = Deadline.after(self.time_limit)
        goal = self._priced(budget) if self.norm.total else self._unpriced(self._room_at(budget))
        found = self._most_gain(goal, deadline)
        answer = self._answer(found.moved, found.status, self.case.items.level(found.ceiling))
        rounding = TARGET_TOLERANCE * self.case.baseline
        if answer.status == OPTIMAL and answer.gain < found.score * (1 - PROVED_GAP / 4) - rounding:
            return answer._replace(status=UNPROVED, bound=self.case.items.level(found.score))
        return answer

    @pausable
    def _for_target(self, target: float) -> Answer | None:
        deadline, items = Deadline.after(self.time_limit), self.case.items
        if (accepted := items.least_gain(target)) <= 0:
            return self._answer(0 * items.room)
        if items.gain_at(self.case.extreme) < accepted:
            return None
        first = self._most_gain(self._unpriced(items.room), deadline, enough=accepted)
        if first.score < accepted and first.status == OPTIMAL:
            return None
        if first.score < accepted:  # the plan is the one that came nearest, and has no cost yet
            return self._answer(first.moved, first.status, 0.0)._replace(cost=math.nan)
        start = self._answer(first.moved)
        exact = min(items.gain_at(target), start.gain)
        needed = covered(exact, accepted, divisible=not self.norm.stepwise)
        least = self._least_total if self.norm.total else self._least_cap
        if (answer := least(start, needed, accepted, deadline)).gain < accepted:
            return start._replace(status=UNPROVED, bound=float(np.fmin(answer.bound, answer.cost)))
        return answer

    def _most_gain(self, goal: Goal, deadline: Deadline, enough: float | None = None) -> _Found:
        """The best plan or, with `enough`, any that gains so much if there is one."""
        best = Best(goal, enough)
        if not goal.max_items or not goal.room.any():
            return _Found(0 * goal.room, 0.0)
        is_whole = np.array_equal(goal.room, self.case.items.room)
        item, most = self._all_out if is_whole else self._using_all(goal.room)
        best.offer(item, np.ones(len(item)), most)
        return self._searched(best, deadline, most)

    def _searched(self, best: Best, deadline: Deadline, most: float) -> _Found:
        """`most` is a score that no plan exceeds."""
        goal, moved = best.goal, np.zeros(len(best.goal.room))
        ceiling = min(self.search(best, deadline), most) if best.wanted <= most else most
        moved[best.item] = best.share * goal.room[best.item]
        if ceiling < best.wanted:
            return _Found(moved, best.score)
        return _Found(moved, best.score, TIME_LIMIT if deadline.has_passed else UNPROVED, ceiling)

    def _least_total(
        self, start: Answer, needed: float, accepted: float, deadline: Deadline
    ) -> Answer:
        """`start` reaches the target. A proof covers the plans that gain what is `needed`."""
        if not self.norm.stepwise:  # its cost limits the room that matters, so make that low
            start = self._least_cap_of(start.item, needed, accepted)
        goal = self._priced(start.cost)
        if step := goal.gain_step:
            needed = max(needed, (math.ceil(needed / step) - _STEP_ROUNDING) * step)
        best = Best(replace(goal, needed=needed, budget=goal.budget * (1 + PROVED_GAP)))
        moved = self.case.items.added_by(start.item, start.new_weight)[start.item]
        best.offer(start.item, moved / goal.room[start.item], math.inf)
        found = self._searched(best, deadline, most=0.0)
        bound = float(self._coin.value(-found.ceiling)) + 0.0
        if self.norm.stepwise:
            return self._answer(found.moved, found.status, bound)
        tidy = np.array([*map(_rounded, found.moved.tolist())])
        tidy = np.where(found.moved < self.case.items.room, tidy, found.moved)
        for moved in (tidy, *(found.moved * (1 + more) for more in _TOP_UPS)):
            if (answer := self._answer(moved, found.status, bound)).gain >= accepted:
                break
        return answer

    def _least_cap(
        self, start: Answer, needed: float, accepted: float, deadline: Deadline
    ) -> Answer:
        items = self.case.items
        lowest = partial(self._lowest_cap, needed, accepted)
        low = lowest(items.room > 0)
        if self.max_items >= len(items.useful):
            return self._answer(self._room_at(low))

        def reach(cap: float) -> Trial:
            found = self._most_gain(self._unpriced(self._room_at(cap)), deadline, enough=needed)
            return Trial(found.moved > 0 if found.score >= needed else None, found.status)

        steps = np.unique(items.cost[items.useful]) if self.norm.stepwise else None
        cap = least_cap(np.isin(np.arange(len(items)), start.item), low, steps, lowest, reach)
        return self._answer(self._room_at(cap.cost) * cap.chosen, cap.status, cap.bound)

    def _least_cap_of(self, item: Ints, needed: float, accepted: float) -> Answer:
        """These items, each with the same least spending that reaches the target."""
        chosen = np.isin(np.arange(len(self.case.items)), item)
        return self._answer(self._room_at(self._lowest_cap(needed, accepted, chosen)) * chosen)

    def _lowest_cap(self, needed: float, accepted: float, chosen: Flags) -> float:
        """The least cap at which the `chosen` items gain what is needed, as they do at some cap."""
        items = self.case.items

        def gain(cap: float) -> float:
            return self.case.gain(*self._plan(self._room_at(cap) * chosen))

        if self.norm.stepwise:
            caps = np.unique(items.cost[chosen])
            return float(caps[bisect_left(caps[:-1], needed, key=gain)])
        # Positive floats are in the order of their bits, so those can be halved at any scale.
        full = (items.cost * items.room)[chosen].max()
        bits = bisect_left(range(full.view(np.int64)), needed, key=lambda x: gain(_from_bits(x)))
        rounded = _rounded(_from_bits(bits))
        return rounded if gain(rounded) >= accepted else _from_bits(bits)

    def _answer(self, moved: Floats, status: int = OPTIMAL, bound: float = math.nan) -> Answer:
        item, new_weight = self._plan(moved)
        is_needed = self.needed_items(self.case, item, new_weight)
        return scored(self.case, self.norm, item[is_needed], new_weight[is_needed], status, bound)

    def _plan(self, moved: Floats) -> tuple[Ints, Floats]:
        items, item = self.case.items, np.flatnonzero(moved)
        new_weight = items.moved_by(item, moved[item])
        return item[moves := new_weight != items.weight[item]], new_weight[moves]

    def _using_all(self, room: Floats) -> tuple[Ints, float]:
        """The items that do as much as all of them, and their gain."""
        answer = self._answer(room)
        return answer.item, answer.gain

    def _room_at(self, cap: float) -> Floats:
        return self.norm.room_at(cap, self.case.items.room, self.case.items.cost)

    def _unpriced(self, room: Floats) -> Goal:
        """Any N items may move by this much."""
        is_whole = bool(((room == 0) | (room == self.case.items.room)).all())
        step = self._gain_step * is_whole
        return Goal(
            case=self.case, room=room, price=0 * room, max_items=self.max_items, gain_step=step
        )

    def _priced(self, budget: float) -> Goal:
        """No item has more room than the whole budget would buy."""
        items, room = self.case.items, self._room_at(budget)
        goal = self._unpriced(room)
        if not self.norm.stepwise:
            return replace(
                goal, price=items.cost * room, budget=budget, divisible=True, gain_step=0.0
            )
        coin = self._coin
        coins = float(coin.within(np.array(budget)))
        return replace(goal, price=coin.count(items.cost), budget=coins, whole_prices=coin.exists)

    @cached_property
    def _all_out(self) -> tuple[Ints, float]:
        return self._using_all(self.case.items.room)

    @cached_property
    def _gain_step(self) -> float:
        """The measures here add up weights and demands, so a decimal that divides those will do."""
        ways = self.case.ways
        numbers = np.concatenate([ways.weight, ways.lengths(ways.full_weight), ways.demand])
        coin = Coin.dividing(numbers[(numbers > 0) & (numbers < np.inf)])
        return float(coin.value(1.0)) * coin.exists

    @cached_property
    def _coin(self) -> Coin:
        return Coin.of(self.case.items) if self.norm.stepwise else Coin()


def _from_bits(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}") if value else value
