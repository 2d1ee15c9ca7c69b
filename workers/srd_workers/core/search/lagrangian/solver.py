"""The solver for measures without routes. The measure gives its search."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.answers import NO_PLAN, OPTIMAL, UNPROVED, Answer
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import TARGET_TOLERANCE, Items, covered
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.lagrangian.goal import BasisGoal, Search
from srd_workers.core.search.proof import Found, Proof
from srd_workers.core.search.solver import SearchSolver

_TOP_UPS = (0.0, 1e-15, 1e-13, 1e-11)
"""A plan that misses its target by rounding is enlarged by these shares, in turn."""
_BELOW_STEP = 1e-3
"""Where gains go in steps, a target is moved up to this share of a step below the next."""
_DIGITS = 12
"""A plan for a target aims a hair short, so is rounded to so many digits if it then still holds."""


@dataclass(frozen=True)
class BasisSolver(SearchSolver[BasisGoal]):
    search: Search
    needed_items: Callable[[Case, Ints, Floats], Flags]
    """Which items of a plan it cannot do without."""

    @property
    def _items(self) -> Items:
        return self.case.items

    def _unpriced(self, room: Floats) -> BasisGoal:
        is_whole = bool(((room == 0) | (room == self._items.room)).all())
        return BasisGoal(
            case=self.case,
            baseline=self.case.baseline,
            room=room,
            price=0 * room,
            max_items=self._max_items,
            gain_step=self._gain_step * is_whole,
        )

    def _goal_for(self, budget: float) -> BasisGoal:
        """No item has more room than the whole budget would buy."""
        goal = self._unpriced(self._room_at(budget))
        return self._priced(goal, budget) if self.norm.total else goal

    def _target_shortcut(self, target: float, accepted: float) -> Answer | float:
        return NO_PLAN if self._items.gain_at(self.case.extreme) < accepted else 0.0

    def _most_gain(self, goal: BasisGoal, deadline: Deadline, enough: float | None = None) -> Found:
        if not goal.max_items or not goal.room.any():
            return Found(0 * goal.room, 0.0)
        best, is_whole = Incumbent(goal, enough), np.array_equal(goal.room, self._items.room)
        most = self._all_out if is_whole else self._answer(goal.room)
        best.offer(goal, most.item, np.ones(len(most.item)), most.gain)
        return self._searched(goal, best, deadline, most.gain)

    def _searched(self, goal: BasisGoal, best: Incumbent, deadline: Deadline, most: float) -> Found:
        """`most` is a score that no plan exceeds."""
        proof = Proof(best)
        if best.wanted <= most:
            self.search(goal, proof, deadline)
        proof.lower_all(most)
        return proof.found(deadline)

    def _budget_answer(self, found: Found) -> Answer:
        """A search takes a relaxation's word for a gain, so that has to be borne out."""
        answer, rounding = super()._budget_answer(found), TARGET_TOLERANCE * self.case.baseline
        if answer.status == OPTIMAL and answer.gain < found.score * (1 - PROVED_GAP / 4) - rounding:
            return answer._replace(status=UNPROVED, bound=self._items.level(found.score))
        return answer

    def _least_cost(
        self, start: Floats, target: float, accepted: float, low: float, deadline: Deadline
    ) -> Answer:
        items, first = self._items, self._answer(start)
        exact = min(items.gain_at(target), first.gain)
        needed = covered(exact, accepted, divisible=not self.norm.stepwise)
        chosen = np.isin(np.arange(len(items)), first.item)
        lowest = partial(self._lowest_cap, needed, accepted)
        if self.norm.total:
            cheap = first
            if not self.norm.stepwise:  # its cost limits the room that matters, so make that low
                cheap = self._answer(self._room_at(lowest(chosen)) * chosen)
            answer = self._least_total(cheap, needed, accepted, deadline)
        elif self._max_items == len(self.costs):
            answer = self._answer(self._room_at(lowest(items.room > 0)))
        else:
            answer = self._least_cap(chosen, lowest(items.room > 0), needed, lowest, deadline)
        if answer.gain < accepted:
            return first._replace(status=UNPROVED, bound=float(np.fmin(answer.bound, answer.cost)))
        return answer

    def _least_total(
        self, start: Answer, needed: float, accepted: float, deadline: Deadline
    ) -> Answer:
        """`start` reaches the target. A proof covers the plans that gain what is `needed`."""
        goal = self._goal_for(start.cost)
        if step := goal.gain_step:
            needed = max(needed, (math.ceil(needed / step) - _BELOW_STEP) * step)
        goal = replace(goal, needed=needed, budget=goal.budget * (1 + PROVED_GAP))
        best, moved = Incumbent(goal), self._items.added_by(start.item, start.new_weight)
        best.offer(goal, start.item, moved[start.item] / goal.room[start.item], math.inf)
        found = self._searched(goal, best, deadline, most=0.0)
        if self.norm.stepwise:
            return self._target_answer(found)
        tidy = np.array([*map(_rounded, found.moved.tolist())])
        tidy = np.where(found.moved < self._items.room, tidy, found.moved)
        for moved in (tidy, *(found.moved * (1 + more) for more in _TOP_UPS)):
            if (answer := self._target_answer(found._replace(moved=moved))).gain >= accepted:
                break
        return answer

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

    def _finished(self, moved: Floats) -> tuple[Ints, Floats]:
        item, new_weight = self._plan(moved)
        is_needed = self.needed_items(self.case, item, new_weight)
        return item[is_needed], new_weight[is_needed]

    def _plan(self, moved: Floats) -> tuple[Ints, Floats]:
        items, item = self.case.items, np.flatnonzero(moved)
        new_weight = items.moved_by(item, moved[item])
        return item[moves := new_weight != items.weight[item]], new_weight[moves]

    @cached_property
    def _all_out(self) -> Answer:
        """The items that do as much as all of them."""
        return self._answer(self._items.room)

    @cached_property
    def _gain_step(self) -> float:
        """The measures here add up weights and demands, so a decimal that divides those will do."""
        ways = self.case.ways
        numbers = np.concatenate([ways.weight, ways.lengths(ways.full_weight), ways.demand])
        coin = Coin.dividing(numbers[(numbers > 0) & (numbers < np.inf)])
        return float(coin.value(1.0)) * coin.exists


def _from_bits(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}") if value else value
