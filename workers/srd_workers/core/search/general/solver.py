"""The solver for measures with routes. It searches a reduced network, unless no detour matters."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.answers import NO_PLAN, Answer
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import covered
from srd_workers.core.model.method import Profile, Solver
from srd_workers.core.model.terms import Terms
from srd_workers.core.search.caps import lowest_cap
from srd_workers.core.search.general.attempts import least_total, most_gain
from srd_workers.core.search.local.idle import without_idle
from srd_workers.core.search.proof import Found
from srd_workers.core.search.reduction.goal import RoutedGoal
from srd_workers.core.search.reduction.reduced import Reduced
from srd_workers.core.search.solver import SearchSolver
from srd_workers.core.sums.methods import ON_FIXED_ROUTES
from srd_workers.core.tolerances import SUM_ERROR


@dataclass(frozen=True)
class RoutedSolver(SearchSolver[RoutedGoal]):
    network: Reduced

    @cached_property
    def _items(self) -> Terms:
        """The reduced network's items, with today's traffic."""
        items, item = self.case.items, self.network.item
        return Terms.held(
            weight=items.weight[item],
            room=items.room[item],
            cost=items.cost[item],
            traffic=self.network.today,
            baseline=items.baseline,
        )

    def _unpriced(self, room: Floats) -> RoutedGoal:
        return RoutedGoal(
            network=self.network,
            baseline=self.network.baseline,
            room=room,
            price=0 * room,
            max_items=self._max_items,
            gain_step=float(self._has_whole_gains and (room % 1 == 0).all()),
        )

    def _goal_for(self, budget: float) -> RoutedGoal:
        if not self.norm.total:
            return self._unpriced(self._room_at(budget))
        if self.norm.stepwise or budget < self._dearest_plan:
            return self._priced(self._with_all_room, budget)
        return self._with_all_room

    def _budget_shortcut(self, budget: float) -> Answer | None:
        if not (budget and self._max_items):
            return self._answer(0 * self._items.room) if self.network.meets_floor else NO_PLAN
        if self._fixed and (fixed := self._fixed.for_budgets(np.array([budget])).one()):
            return self._despite_detours(fixed, fixed.gain * (1 - SUM_ERROR))
        return None

    def _target_shortcut(self, target: float, accepted: float) -> Answer | float:
        room, low = self._items.room, 0.0
        if not self._max_items or self.network.worth(room) < accepted:
            return NO_PLAN
        if self._fixed:
            if (fixed := self._fixed.for_targets(np.array([target])).one()) is None:
                return NO_PLAN
            if answer := self._despite_detours(fixed, accepted):
                return answer
            low = fixed.cost
        if self.norm.total:
            return low
        low = max(low, self._lowest_cap(target, room > 0))
        return self._answer(self._room_at(low)) if self._max_items == len(room) else low

    def _most_gain(
        self, goal: RoutedGoal, deadline: Deadline, enough: float | None = None
    ) -> Found:
        return most_gain(goal, deadline, enough)

    def _least_cost(
        self, start: Floats, target: float, accepted: float, low: float, deadline: Deadline
    ) -> Answer:
        items, chosen = self._items, start > 0
        exact = min(items.gain_at(target), self.network.worth(items.room * chosen))
        needed = covered(exact, accepted, divisible=accepted > 0 and not self.norm.stepwise)
        if not self.norm.total:
            return self._least_cap(chosen, low, needed, partial(self._lowest_cap, target), deadline)
        goal = replace(self._priced(self._with_all_room), needed=needed, leeway=needed - accepted)
        return self._target_answer(least_total(goal, chosen, deadline))

    def _finished(self, moved: Floats) -> tuple[Ints, Floats]:
        items, item = self.case.items, self.network.item
        moved = self._items.room * (moved > 0) if self.norm.stepwise else moved
        weight = items.moved_by(item, without_idle(self.network, moved))
        return item[moves := weight > items.weight[item]], weight[moves]

    def _lowest_cap(self, target: float, chosen: Flags) -> float:
        network, items = self.network, self._items

        def held_at(cap: float) -> tuple[Terms, float] | None:
            traffic = network.traffic(added := self._room_at(cap) * chosen)
            if traffic.worth >= items.least_gain(target):
                return None
            level, aim = items.level(traffic.gain), target
            if len(near := traffic.too_near):
                level, aim = network.distance[near[0]] + traffic.delay[near[0]], network.floor
            flow = network.leaning_on(traffic) * chosen
            unraised = level - float((flow * added).sum())
            return replace(items, traffic=flow, baseline=unraised), aim

        return lowest_cap(self.norm, held_at, full=self.norm.full_budget(items))

    def _despite_detours(self, fixed: Answer, gain: float) -> Answer | None:
        """The answer for today's routes, if its plan has this gain on any."""
        network, added = self.network, self._items.added_by(fixed.item, fixed.new_weight)
        if network.has_no_detour:
            stands = network.meets_floor or network.worth(added) > -math.inf
        else:
            stands = network.worth(added) >= gain
        return self._answer(added, fixed.status, fixed.bound) if stands else None

    @cached_property
    def _dearest_plan(self) -> float:
        """With this total budget, no item needs to be bought by degrees."""
        price = self._items.cost * self._items.room
        return math.fsum(np.sort(price)[::-1][: self._max_items].tolist())

    @cached_property
    def _has_whole_gains(self) -> bool:
        """Whether full raises gain whole numbers, so that bounds can be rounded down."""
        numbers = self.network.length, self.network.demand, self._items.room
        return not self.network.has_units and all((values % 1 == 0).all() for values in numbers)

    @cached_property
    def _fixed(self) -> Solver | None:
        """The solver for today's routes, if it takes no search or no detour exists."""
        method, items, limit = ON_FIXED_ROUTES[self.norm.name], self._items, self._max_items
        profile = Profile(len(items.useful), items.has_equal_costs, self.case.question)
        is_exact = self.network.has_no_detour and self.network.meets_floor
        if is_exact or method.has_frontier(profile, limit):
            return method.for_one_limit(items, limit, self.time_limit)
        return None
