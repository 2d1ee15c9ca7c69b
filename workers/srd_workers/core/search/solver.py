"""Answer scenarios with detours, one at a time, and without a search wherever that can be done."""

import math
import time
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import NO_PLAN, Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.method import Profile, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.routed import Routed
from srd_workers.core.search.fixed import added_by, held_routes
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.levels import Trial, least_level
from srd_workers.core.search.newton import Levels
from srd_workers.core.search.plans import whole_plan
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.reduction import needed_links
from srd_workers.core.search.scenario import Scenario
from srd_workers.core.search.totals import least_total, most_gain
from srd_workers.core.sums.ranked import RankedMethod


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
        deadline = time.monotonic() + self.time_limit
        if not (budget and self.max_edges):
            return self._plan(0 * self._room) if self.network.meets_floor else None
        if self._fixed:
            answer = self._fixed.for_budgets(np.array([budget]))
            added = added_by(self._held, answer)
            if self._holds(added, answer.gain[0] * (1 - 1e-13)):
                return self._plan(added, _bound(answer))
        if self.norm.total:
            coins = float(self._coin.within(np.array(budget))) if self.norm.stepwise else budget
            scenario = replace(self._priced, budget=coins)
        else:
            scenario = self._counted(self._levels.room(budget))
        if (everything := self._everything_that_matters(scenario)) is not None:
            return self._plan(scenario.room * everything)
        best = most_gain(scenario, deadline)
        ceiling = math.nan if best.ceiling is None else best.ceiling
        if best.score == -math.inf:
            return (
                None if best.ceiling is None else NO_PLAN._replace(bound=self.graph.level(ceiling))
            )
        return self._plan(best.added, self.graph.level(ceiling))

    def _for_target(self, target: float) -> Answer | None:
        deadline, needed = time.monotonic() + self.time_limit, self.graph.least_gain(target)
        if needed <= 0 and self.network.meets_floor:
            return self._plan(0 * self._room)
        needed = needed if needed > 0 else self.network.any_gain
        if not self.max_edges or self.network.worth(self._room) < needed:
            return None
        low = 0.0
        if self._fixed:
            answer = self._fixed.for_targets(np.array([target]))
            if np.isnan(low := float(answer.cost[0])):
                return None
            added = added_by(self._held, answer)
            if self._holds(added, needed):
                return self._plan(added, _bound(answer))

        def reach(room: Floats) -> Incumbent:
            scenario = self._counted(room)
            if (everything := self._everything_that_matters(scenario)) is None:
                return most_gain(scenario, deadline, enough=needed)
            (found := Incumbent(scenario, needed)).offer(everything)
            return found

        def trial(level: float) -> Trial:
            found = reach(self._levels.room(level))
            return Trial(found.added > 0 if found.score >= needed else None, found.ceiling is None)

        if not self.norm.total:
            all_links = self._room > 0
            low = max(low, self._levels.lowest(all_links, target))
            if self.max_edges == len(all_links):
                return self._plan(self._levels.room(low))
        if (first := reach(self._room)).score < needed:
            # Without a proof, the plan is the one that came nearest, and there is no cost yet.
            nearest = None if first.ceiling is None else self._plan(first.added, low)
            return nearest and nearest._replace(cost=math.nan)
        if not self.norm.total:
            steps = np.unique(self._cost) if self.norm.stepwise else None
            lowest = partial(self._levels.lowest, target=target)
            level = least_level(first.added > 0, low, steps, lowest, trial)
            return self._plan(self._levels.room(level.cost) * level.chosen, level.bound)
        if (
            needed > 0 and not self.norm.stepwise
        ):  # the tolerance is for rounding, and must not shift the cost
            needed = (needed + 15 * min(target - self.graph.baseline_srd, first.score)) / 16
        best = least_total(replace(self._priced, needed=needed), first.added > 0, deadline)
        bound = math.nan if best.ceiling is None else -best.ceiling
        return self._plan(best.added, float(self._coin.value(bound)))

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
        if not scenario.allows(share) and scenario.max_edges > 40:
            weight = self.graph.weight.copy()
            weight[self.network.link] += scenario.room
            share *= needed_links(self.graph, weight)[self.network.link]
            if self.network.worth(scenario.room * share) < scenario.at_worst.gain * (1 - 1e-13):
                return None
        return share if scenario.allows(share) else None

    def _plan(self, added: Floats, bound: float = math.nan) -> Answer:
        plan = whole_plan(self.graph, self.network, added, self.norm)
        return plan._replace(bound=bound, other=self.case.other_after(plan.edge, plan.new_weight))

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


def _bound(answer: Answers) -> float:
    return math.nan if answer.bound is None else float(answer.bound[0])
