"""Answer scenarios one at a time, and without a search wherever that can be done.

Plans are worked out on the reduced network, as what they add to each of its links. `_answer` turns
one into a plan of the case's items, and scores it once more on the whole network.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.answers import NO_PLAN, OPTIMAL, Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import covered
from srd_workers.core.model.method import Profile, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.pausing import pausable
from srd_workers.core.search.attempts import least_total, most_gain
from srd_workers.core.search.caps import Trial, least_cap, lowest_cap
from srd_workers.core.search.idle import without_idle
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.scenario import Scenario
from srd_workers.core.search.scoring import scored
from srd_workers.core.sums.methods import ON_FIXED_ROUTES
from srd_workers.core.sums.terms import Terms

_ROUNDING = 1e-13
"""Two ways of summing one gain differ by less than this share."""


@dataclass(frozen=True)
class SearchSolver:
    case: Case
    network: Reduced
    norm: Norm
    max_edges: int
    time_limit: float
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        budgets = self.norm.usable(self.case.items, budgets, self._links.cost)
        answers = collect(self.case.items, [*map(self._for_budget, budgets.tolist())])
        return replace(answers, cost=np.minimum(answers.cost, budgets))  # over only by rounding

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.case.items, [*map(self._for_target, targets.tolist())])

    @pausable
    def _for_budget(self, budget: float) -> Answer | None:
        deadline, links = Deadline.after(self.time_limit), self._links
        if not (budget and self.max_edges):
            return self._answer(0 * links.room) if self.network.meets_floor else None
        if self._fixed and (fixed := self._fixed.for_budgets(np.array([budget])).one()):
            added = links.added_by(fixed.item, fixed.new_weight)
            if self._survives_detours(added, fixed.gain * (1 - _ROUNDING)):
                return self._answer(added, fixed.status, fixed.bound)
        if self.norm.total and (self.norm.stepwise or budget < self._dearest_plan):
            coins = float(self._coin.within(np.array(budget))) if self.norm.stepwise else budget
            found = most_gain(replace(self._priced, budget=coins), deadline)
        else:
            room = links.room if self.norm.total else self._room_at(budget)
            found = most_gain(self._unpriced(room), deadline)
        bound = self.case.items.level(found.ceiling)
        if found.score > -math.inf:
            return self._answer(found.added, found.status, bound)
        return (
            None if found.status == OPTIMAL else NO_PLAN._replace(status=found.status, bound=bound)
        )

    @pausable
    def _for_target(self, target: float) -> Answer | None:
        deadline, links = Deadline.after(self.time_limit), self._links
        if (needed := links.least_gain(target)) <= 0:
            if self.network.meets_floor:
                return self._answer(0 * links.room)
            needed = self.network.any_gain
        if not self.max_edges or self.network.worth(links.room) < needed:
            return None
        low = 0.0  # no cheaper plan reaches the target
        if self._fixed:
            if (fixed := self._fixed.for_targets(np.array([target])).one()) is None:
                return None
            added, low = links.added_by(fixed.item, fixed.new_weight), fixed.cost
            if self._survives_detours(added, needed):
                return self._answer(added, fixed.status, fixed.bound)
        if not self.norm.total:
            low = max(low, self._lowest_cap(target, links.room > 0))
            if self.max_edges == len(links):
                return self._answer(self._room_at(low))

        first = most_gain(self._unpriced(links.room), deadline, enough=needed)
        if first.score < needed and first.status == OPTIMAL:
            return None
        if first.score < needed:  # the plan is the one that came nearest, and there is no cost yet
            return self._answer(first.added, first.status, low)._replace(cost=math.nan)
        return self._least_cost(first.added > 0, target, needed, low, deadline)

    def _least_cost(
        self, start: Flags, target: float, accepted: float, low: float, deadline: Deadline
    ) -> Answer:
        """The links `start` gain what is `accepted` for the target, and none do below `low`."""
        links = self._links
        exact = min(links.gain_at(target), self.network.worth(links.room * start))
        needed = covered(exact, accepted, divisible=accepted > 0 and not self.norm.stepwise)
        if self.norm.total:
            scenario = replace(self._priced, needed=needed, leeway=needed - accepted)
            found = least_total(scenario, start, deadline)
            return self._answer(found.added, found.status, float(self._coin.value(-found.ceiling)))

        def reach(cap: float) -> Trial:
            found = most_gain(self._unpriced(self._room_at(cap)), deadline, enough=needed)
            return Trial(found.added > 0 if found.score >= needed else None, found.status)

        steps = np.unique(links.cost) if self.norm.stepwise else None
        cap = least_cap(start, low, steps, partial(self._lowest_cap, target), reach)
        return self._answer(self._room_at(cap.cost) * cap.chosen, cap.status, cap.bound)

    def _lowest_cap(self, target: float, chosen: Flags) -> float:
        network, links = self.network, self._links

        def held_at(cap: float) -> tuple[Terms, float] | None:
            traffic = network.traffic(added := self._room_at(cap) * chosen)
            if traffic.worth >= links.least_gain(target):
                return None
            level, goal = links.level(traffic.gain), target
            if len(near := traffic.too_near):
                level, goal = network.distance[near[0]] + traffic.delay[near[0]], network.floor
            flow = network.leaning_on(traffic) * chosen
            unraised = level - float((flow * added).sum())
            return replace(links, traffic=flow, baseline=unraised), goal

        return lowest_cap(self.norm, held_at, full=self.norm.full_budget(links))

    def _survives_detours(self, added: Floats, gain: float) -> bool:
        """Whether a plan that has this gain on today's routes is worth as much on any."""
        network = self.network
        if network.has_no_detour:
            return network.meets_floor or network.worth(added) > -math.inf
        return network.worth(added) >= gain

    def _answer(self, added: Floats, status: int = OPTIMAL, bound: float = math.nan) -> Answer:
        case, norm = self.case, self.norm
        added = without_idle(
            self.network, self._links.room * (added > 0) if norm.stepwise else added
        )
        weight = case.items.moved_by(item := self.network.item, added)
        moves = weight > case.items.weight[item]
        return scored(case, norm, item[moves], weight[moves], status, bound)

    def _room_at(self, cap: float) -> Floats:
        return self.norm.room_at(cap, self._links.room, self._links.cost)

    def _unpriced(self, room: Floats) -> Scenario:
        """Any N links may be raised by this much."""
        is_whole = self._has_whole_gains and bool((room % 1 == 0).all())
        return Scenario(self.network, room, self.max_edges, price=0 * room, whole_gains=is_whole)

    @cached_property
    def _priced(self) -> Scenario:
        links, stepwise = self._links, self.norm.stepwise
        return Scenario(
            self.network,
            links.room,
            self.max_edges,
            price=self._coin.count(links.cost) if stepwise else links.cost * links.room,
            divisible=not stepwise,
            whole_prices=self._coin.exists,
            whole_gains=stepwise and self._has_whole_gains,
        )

    @cached_property
    def _dearest_plan(self) -> float:
        """With this total budget, no link needs to be bought by degrees."""
        return math.fsum(np.sort(self._priced.price)[::-1][: self.max_edges].tolist())

    @cached_property
    def _has_whole_gains(self) -> bool:
        """Whether full raises gain whole numbers, so that bounds can be rounded down."""
        numbers = self.network.length, self.network.demand, self._links.room
        return not self.network.has_units and all((values % 1 == 0).all() for values in numbers)

    @cached_property
    def _fixed(self) -> Solver | None:
        """The solver for today's routes, if it takes no search or no detour exists."""
        method, links, limit = ON_FIXED_ROUTES[self.norm.name], self._links, self.max_edges
        profile = Profile(len(links.useful), links.has_equal_costs, self.case.question)
        if (self.network.has_no_detour and self.network.meets_floor) or method.has_frontier(
            profile, limit
        ):
            return method.on_terms(links, method.ranking(links, [limit]), limit, self.time_limit)
        return None

    @cached_property
    def _links(self) -> Terms:
        """The reduced network's links, with today's traffic."""
        items, item = self.case.items, self.network.item
        return Terms.held(
            weight=items.weight[item],
            room=items.room[item],
            cost=items.cost[item],
            traffic=self.network.today,
            baseline=items.baseline,
        )

    @cached_property
    def _coin(self) -> Coin:
        return Coin.of(self.case.items) if self.norm.stepwise else Coin()
