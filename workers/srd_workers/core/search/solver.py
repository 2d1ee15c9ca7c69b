"""Answer scenarios with detours, one at a time, and without a search wherever that can be done."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.answers import NO_PLAN, OPTIMAL, Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.method import Profile, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.routed import Routed
from srd_workers.core.search.attempts import Found, least_total, most_gain
from srd_workers.core.search.fixed import held_routes
from srd_workers.core.search.levels import Trial, least_level
from srd_workers.core.search.newton import Levels
from srd_workers.core.search.plans import whole_plan
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.reduction import needed_links
from srd_workers.core.search.scenario import Scenario, covered
from srd_workers.core.sums.ranked import RankedMethod

_ROUNDING = 1e-13
"""Two ways of summing one gain differ by less than this share."""
_FEW_LINKS = 40
"""So few hardly ever make the worst of all cases, and finding out takes several Dijkstras."""


@dataclass(frozen=True)
class DetourSolver:
    case: Case
    network: Reduced
    norm: Norm
    on_fixed_routes: RankedMethod
    max_edges: int
    time_limit: float
    frontier: None = None

    @property
    def graph(self) -> Routed:
        return self.case.routed

    def for_budgets(self, budgets: Floats) -> Answers:
        # Many budgets buy the same, and are then one scenario.
        budgets = np.minimum(budgets, 2 * self.norm.full_budget(self.graph))
        if self.norm.stepwise and self.norm.total:
            budgets = np.asarray(self._coin.value(self._coin.within(budgets)))
        elif self.norm.stepwise:
            steps = np.unique(np.append(self._cost, 0.0))
            budgets = steps[steps.searchsorted(budgets, "right") - 1]
        solve = cache(self._for_budget)
        answers = collect(self.graph, [solve(budget) for budget in budgets.tolist()])
        return replace(answers, cost=np.minimum(answers.cost, budgets))  # over only by rounding

    def for_targets(self, targets: Floats) -> Answers:
        solve = cache(self._for_target)
        return collect(self.graph, [solve(target) for target in targets.tolist()])

    def _for_budget(self, budget: float) -> Answer | None:
        deadline = Deadline.after(self.time_limit)
        if not (budget and self.max_edges):
            return self._answer(0 * self._room) if self.network.meets_floor else None
        if self._fixed:
            fixed = self._fixed.for_budgets(np.array([budget])).one()
            assert fixed is not None
            if self._holds(added := self._added_by(fixed), fixed.gain * (1 - _ROUNDING)):
                return self._answer(added, fixed.status, fixed.bound)
        if self.norm.total:
            coins = float(self._coin.within(np.array(budget))) if self.norm.stepwise else budget
            found = self._most_gain(replace(self._priced, budget=coins), deadline)
        else:
            found = self._most_gain(self._counted(self._levels.room(budget)), deadline)
        bound = self.graph.level(found.ceiling)
        if found.score > -math.inf:
            return self._answer(found.added, found.status, bound)
        return (
            None if found.status == OPTIMAL else NO_PLAN._replace(status=found.status, bound=bound)
        )

    def _for_target(self, target: float) -> Answer | None:
        deadline, needed = Deadline.after(self.time_limit), self.graph.least_gain(target)
        if needed <= 0 and self.network.meets_floor:
            return self._answer(0 * self._room)
        needed = needed if needed > 0 else self.network.any_gain
        if not self.max_edges or self.network.worth(self._room) < needed:
            return None
        low = 0.0
        if self._fixed:
            if (fixed := self._fixed.for_targets(np.array([target])).one()) is None:
                return None
            if self._holds(added := self._added_by(fixed), needed):
                return self._answer(added, fixed.status, fixed.bound)
            low = fixed.cost
        if not self.norm.total:
            low = max(low, self._levels.lowest(self._room > 0, target))
            if self.max_edges == len(self._room):
                return self._answer(self._levels.room(low))

        first = self._most_gain(self._counted(self._room), deadline, enough=needed)
        if first.score < needed and first.status == OPTIMAL:
            return None
        if first.score < needed:  # the plan is the one that came nearest, and there is no cost yet
            return self._answer(first.added, first.status, low)._replace(cost=math.nan)
        if self.norm.total:
            return self._least_total(first.added > 0, target, needed, deadline)

        def reach(level: float) -> Trial:
            found = self._most_gain(self._counted(self._levels.room(level)), deadline, needed)
            return Trial(found.added > 0 if found.score >= needed else None, found.status)

        steps = np.unique(self._cost) if self.norm.stepwise else None
        lowest = partial(self._levels.lowest, target=target)
        level = least_level(first.added > 0, low, steps, lowest, reach)
        return self._answer(self._levels.room(level.cost) * level.chosen, level.status, level.bound)

    def _most_gain(
        self, scenario: Scenario, deadline: Deadline, enough: float | None = None
    ) -> Found:
        if (share := self._everything_that_matters(scenario)) is None:
            return most_gain(scenario, deadline, enough)
        return Found(scenario.room * share, scenario.at_worst.gain, OPTIMAL, ceiling=math.nan)

    def _least_total(
        self, start: Flags, target: float, accepted: float, deadline: Deadline
    ) -> Answer:
        """The links `start` gain what is `accepted` for the target, which may be a hair less."""
        exact = min(self.graph.gain_at(target), self.network.worth(self._room * start))
        needed = covered(exact, accepted, divisible=accepted > 0 and not self.norm.stepwise)
        scenario = replace(self._priced, needed=needed, leeway=needed - accepted)
        found = least_total(scenario, start, deadline)
        return self._answer(found.added, found.status, float(self._coin.value(-found.ceiling)))

    def _added_by(self, answer: Answer) -> Floats:
        """What a plan on today's routes adds to each link."""
        held, added = self._held, np.zeros(len(self._room))
        added[answer.edge] = answer.new_weight - held.weight[answer.edge]
        return added

    def _holds(self, added: Floats, gain: float) -> bool:
        """Whether a plan that has this gain on today's routes is worth as much on any."""
        network = self.network
        if network.is_tree and network.meets_floor:
            return True
        return network.worth(added) >= (-1e300 if network.is_tree else gain)

    def _everything_that_matters(self, scenario: Scenario) -> Floats | None:
        """The links that make the worst of all cases, if the scenario can afford them."""
        if not self.network.meets_floor and len(scenario.at_worst.too_near):
            return None
        share = (scenario.room > 0).astype(np.float64)
        if not scenario.allows(share) and scenario.max_edges > _FEW_LINKS:
            weight = self.graph.weight.copy()
            weight[self.network.link] += scenario.room
            share *= needed_links(self.graph, weight)[self.network.link]
            if self.network.worth(scenario.room * share) < scenario.at_worst.gain * (1 - _ROUNDING):
                return None
        return share if scenario.allows(share) else None

    def _answer(self, added: Floats, status: int = OPTIMAL, bound: float = math.nan) -> Answer:
        answer = whole_plan(self.graph, self.network, added, self.norm)
        other = self.case.other_after(answer.edge, answer.new_weight)
        return answer._replace(status=status, bound=bound, other=other)

    def _counted(self, room: Floats) -> Scenario:
        scenario = Scenario(self.network, room, self.max_edges, np.zeros(len(room)))
        return replace(scenario, whole_gains=self._is_whole and bool((room % 1 == 0).all()))

    @cached_property
    def _priced(self) -> Scenario:
        stepwise, coin = self.norm.stepwise, self._coin
        price = coin.count(self._cost) if stepwise else self._cost * self._room
        scenario = Scenario(self.network, self._room, self.max_edges, price)
        return replace(
            scenario,
            divisible=not stepwise,
            whole_prices=coin.exists,
            whole_gains=stepwise and self._is_whole,
        )

    @cached_property
    def _is_whole(self) -> bool:
        """Whether full raises gain whole numbers, so that bounds can be rounded down."""
        numbers = self.network.length, self.network.demand, self._room
        return not self.network.has_units and all((values % 1 == 0).all() for values in numbers)

    @cached_property
    def _fixed(self) -> Solver | None:
        """The solver for today's routes, if it takes no search or no detour exists."""
        method, held, limit = self.on_fixed_routes, self._held, self.max_edges
        is_all = self.network.is_tree and self.network.meets_floor
        if not (is_all or method.has_frontier(Profile.of(Case(held)), limit)):
            return None
        return method.on_edges(held, method.ranking(held, [limit]), limit, self.time_limit)

    @cached_property
    def _held(self) -> Edges:
        network = self.network
        return held_routes(self.graph, network.link, network.today, self.graph.baseline_srd)

    @cached_property
    def _levels(self) -> Levels:
        return Levels(self.graph, self.network, self.on_fixed_routes, self.norm.stepwise)

    @cached_property
    def _coin(self) -> Coin:
        return Coin.of(self.graph) if self.norm.stepwise else Coin()

    @cached_property
    def _room(self) -> Floats:
        return self.graph.room[self.network.link]

    @cached_property
    def _cost(self) -> Floats:
        return self.graph.cost[self.network.link]
