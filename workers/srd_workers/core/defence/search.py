"""The best defence against any solver, by branching on the items of plans that still stand.

A defence is solved for only once it may spoil every known plan. Nothing depends on the clock but
when to stop, so a proved answer is always the same.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from srd_workers.core import clock
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.defence.attacks import Attacks, candidates
from srd_workers.core.defence.largest import least_of_largest, own_gains
from srd_workers.core.model.answers import OPTIMAL, Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.funds import Means
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP, Method, shares
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.pausing import pausable
from srd_workers.core.search.proof import why_unproved
from srd_workers.core.sums.knapsack.search import Packed

_SEARCH_SHARE, _FILL_SHARE = 0.8, 0.9
"""Of the time limit. Without a proof by the first, the defence is filled up, and then bounded."""
_OVERTIME_SHARE, _OVERTIME_SECONDS = 1.25, 0.4
"""Those last solves are left out if, by the time that the others took, they would end later."""


_Defended = tuple[list[int], Answer | None]
"""A defence, and the best plan against it."""


class _NoProofError(Exception):
    """Time ran out, or a plan came back without a proof."""


@dataclass(frozen=True)
class Defender:
    case: Case
    attack: Method
    norm: Norm
    max_edges: int | None
    means: Means
    time_limit: float
    is_priced: bool = False
    """Whether the means are money. Such a defence may have hundreds of items."""
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        budgets = self.norm.usable(items := self.case.items, budgets, items.cost[items.useful])
        return self._answers([self._defend(budget, None) for budget in budgets.tolist()])

    def for_targets(self, targets: Floats) -> Answers:
        return self._answers([self._defend(None, target) for target in targets.tolist()])

    @pausable
    def _defend(self, budget: float | None, target: float | None) -> _Defended:
        if self.is_priced and budget is not None and (found := self._without_branching(budget)):
            return found
        return _DefenceSearch(self, budget, target).run()

    def _without_branching(self, budget: float) -> _Defended | None:
        """Where the plan is simply the largest gains, or all that carries anything can be paid
        for."""
        case, deadline = self.case, Deadline.after(self.time_limit)
        if gains := own_gains(case, self.attack, self.norm, self.max_edges, budget):
            found = least_of_largest(*gains, self.means, deadline)
        else:
            is_used = (case.evaluator.load > 0) & (case.ways.room > 0)
            if self.means.left(used := np.unique(case.item_of_way[is_used])) < 0:
                return None
            found = Packed(used, OPTIMAL)
        rest = self.attack.attacker(case.protecting(found.chosen), self.max_edges, deadline)
        plan = rest.for_budgets(np.array([budget])).one()
        if plan is not None and found.status != OPTIMAL:
            plan = plan._replace(
                status=found.status, bound=case.items.level(min(found.bound, plan.gain))
            )
        return found.chosen.tolist(), plan

    def _answers(self, found: list[_Defended]) -> Answers:
        def defences(start: int, stop: int) -> tuple[Ints, Ints]:
            decided = [] if self.case.protected is None else self.case.protected.tolist()
            pairs = [(i, x) for i in range(start, stop) for x in sorted(decided + found[i][0])]
            scenario, item = np.array(pairs, np.int64).reshape(-1, 2).T
            return scenario, item

        return replace(collect(self.case.items, [plan for _, plan in found]), defences=defences)


class _DefenceSearch:
    def __init__(self, defender: Defender, budget: float | None, target: float | None) -> None:
        self._defender, self._case, self._means = defender, defender.case, defender.means
        self._budget, self._target = budget, target
        self._start, self._overrun = clock.now(), 0.0
        """The second is how far a solve has gone past its deadline."""
        self._deadline = self._by(_SEARCH_SHARE)
        self._attacks = Attacks(self._case, self._deadline)
        self._defence: list[int] = []
        self._best: Answer | None = None
        """The best plan against `_defence`. None if the target is then out of reach."""

    def run(self) -> _Defended:
        self._best = self._solve([], self._budget, self._target)
        try:
            self._learn(self._best)
            self._branch()
            self._drop_idle()
        except _NoProofError:
            return self._without_proof(why_unproved(self._deadline))
        return self._defence, self._best

    def _by(self, share: float) -> Deadline:
        return Deadline(self._start + share * self._defender.time_limit)

    @property
    def _needed(self) -> float:
        """A defence is no better than the best if it leaves a plan that gains this much."""
        assert self._best is not None
        if self._target is not None:
            return float(self._case.items.least_gain(self._target))
        rounding = TARGET_TOLERANCE * self._case.baseline
        return self._best.gain - max(self._best.gain * PROVED_GAP / 2, rounding)

    def _branch(self) -> None:
        """A defence waits with the items that earlier branches cover, as views of shared arrays."""
        waiting: list[tuple[list[int], tuple[Ints, ...]]] = [([], (np.arange(0),))]
        while waiting and self._best and self._needed > 0:
            if self._deadline.has_passed:
                raise _NoProofError
            defence, barred = waiting.pop()
            if not (standing := self._attacks.standing(defence, self._needed)):
                self._try(defence)
                if self._best is None:
                    return
                last = self._attacks.known[-1]
                standing = [(last, max(last.gain - self._needed, 0.0))]
            if (left := self._means.left(defence)) > 0:
                taken = np.concatenate(barred)
                items = min((candidates(*x, taken, self._means, left) for x in standing), key=len)
                for i, item in reversed([*enumerate(items.tolist())]):
                    waiting.append(([*defence, item], (*barred, items[: i + 1])))

    def _try(self, defence: list[int]) -> None:
        """Solve for a defence, and keep it if it is better."""
        best = self._best
        assert best is not None
        # For a target, the most that the best cost buys settles it sooner, and says more.
        budget = best.cost * (1 + PROVED_GAP / 2) if self._budget is None else self._budget
        plan = self._learn(self._solve(defence, budget, None))
        if plan is None or plan.gain >= self._needed:
            return
        if self._target is not None:
            # A budget's plan is the best only to within a gap, so this one may yet be cheaper.
            plan = self._learn(self._solve(defence, None, self._target))
            if plan is not None and plan.cost <= best.cost:
                return
        self._defence, self._best = defence, plan

    def _drop_idle(self) -> None:
        """The branch that led to the best defence may have taken an item that it can do without."""
        for item in self._defence if len(self._defence) > 1 else ():
            fewer, best = [x for x in self._defence if x != item], self._best
            if self._target is None and best is not None:
                worse = best.gain + max(best.gain * PROVED_GAP, 1e-300)
                if self._attacks.standing(fewer, worse):
                    continue
            plan = self._learn(self._solve(fewer, self._budget, self._target))
            if best is None or plan is None:
                is_as_good = plan is None
            elif self._target is None:
                is_as_good = plan.gain <= best.gain * (1 + TARGET_TOLERANCE)
            else:
                is_as_good = plan.cost >= best.cost * (1 - TARGET_TOLERANCE)
            if is_as_good:
                self._defence, self._best = fewer, plan

    def _solve(
        self, defence: list[int], budget: float | None, target: float | None
    ) -> Answer | None:
        case = self._case.protecting(np.array(defence, np.int64)) if defence else self._case
        due = max(self._deadline.moment, clock.now())
        solver = self._defender.attack.attacker(case, self._defender.max_edges, self._deadline)
        ask = solver.for_budgets if target is None else solver.for_targets
        answer = ask(np.array([budget if target is None else target])).one()
        self._overrun = max(self._overrun, clock.now() - due)
        return answer

    def _learn(self, plan: Answer | None) -> Answer | None:
        if plan is not None:
            self._attacks.add(plan.item, plan.new_weight, plan.gain)
            if plan.status != OPTIMAL:
                raise _NoProofError
        return plan

    @property
    def _can_solve_again(self) -> bool:
        last = self._by(_OVERTIME_SHARE).moment + _OVERTIME_SECONDS
        return max(self._deadline.moment, clock.now()) + self._overrun < last

    def _without_proof(self, status: int) -> _Defended:
        """Fill the defence up with the plan's chief items, which can only help, and bound it."""
        best, self._deadline = self._best, self._by(_FILL_SHARE)
        if best is not None and self._means.left(self._defence) > 0 and self._can_solve_again:
            self._attacks.add(best.item, best.new_weight, best.gain)
            wanted = [self._attacks.known[-1].item, *[self._busiest()] * self._defender.is_priced]
            self._defence = self._means.filled(self._defence, np.concatenate(wanted))
            best = self._solve(self._defence, self._budget, self._target)
        if best is None:
            return self._defence, None
        self._deadline = self._by(1.0)
        if self._target is None:
            bound = self._case.items.level(min(self._least_gain(), best.gain))
        else:
            bound = float(np.fmax(self._most_cost(), best.cost))
        return self._defence, best._replace(status=status, bound=bound)

    def _busiest(self) -> Ints:
        """The items that carry anything, by how much they do for their price."""
        case = self._case
        load = np.bincount(
            case.item_of_way, case.evaluator.load * (case.ways.room > 0), len(case.items)
        )
        item = np.flatnonzero(load)
        return item[np.argsort(-load[item] / self._means.price[item], kind="stable")]

    def _most_taken(self, item: Ints, most: Floats) -> float:
        """No defence takes more off a plan, if that is the `most` of each of its items."""
        return float(np.sort(most)[::-1][: self._means.places(item, self._means.budget)].sum())

    def _least_gain(self) -> float:
        """No defence leaves less."""
        apart = self._apart()
        left = (x.gain - self._most_taken(x.item, x.most) for x in self._attacks.known)
        return float(max(0.0, *left, min(plan.gain for plan in apart) if apart else 0.0))

    def _most_cost(self) -> float:
        """No defence makes the target dearer. It is infinite if one may put it out of reach."""
        case, apart, costs = self._case, self._apart(), [math.inf]
        if apart:
            costs.append(max(plan.cost for plan in apart))
        if case.is_sum and self._target is not None and self._can_solve_again:
            # A plan that overshoots by all that a defence can take off reaches the target anyway.
            every = case.items.useful
            gains = shares(case, every, case.items.full_weight[every])
            plan = self._solve([], None, self._target + self._most_taken(every, gains))
            costs.append(math.inf if plan is None else plan.cost)
        return float(np.nanmin(costs))

    def _apart(self) -> list[Answer]:
        """Plans with no item in common, of which any defence leaves one whole; or none."""
        plans: list[Answer] = []
        while self._means.left(x.item[self._means.price[x.item].argmin()] for x in plans) >= 0:
            used = [item for plan in plans for item in plan.item.tolist()]
            plan = (
                None if self._deadline.has_passed else self._solve(used, self._budget, self._target)
            )
            if plan is None or math.isnan(plan.cost) or not len(plan.item):
                return []
            plans.append(plan)
        return plans
