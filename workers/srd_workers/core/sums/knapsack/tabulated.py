"""A table's answers, in the units of the tree."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.answers import INFEASIBLE, Answers, Changes
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.frontier import Curve, Frontier
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.knapsack.table import KnapsackTable, Steps


class Tabulated:
    """It fills in only as much of the table as the scenarios need."""

    def __init__(
        self, items: Terms, edge: Ints, coin: Coin, table: KnapsackTable, scale: float
    ) -> None:
        self.items, self._edge, self._coin = items, edge, coin
        self._table, self._scale = table, scale
        self._total, self._known = int(table.price.sum()), -1
        self._steps = Steps(np.arange(0), np.arange(0), None)

    @cached_property
    def frontier(self) -> Frontier:
        steps = self._up_to(self._total)
        budget = np.asarray(self._coin.value(steps.cost.astype(np.float64)))
        nothing = np.zeros(len(steps.cost))
        size = steps.cost[:0] if steps.size is None else steps.size
        return _Stepped(
            self.items, Curve(budget, steps.gain / self._scale, nothing, size, size), self
        )

    def for_budgets(self, budgets: Floats) -> Answers:
        coins = np.minimum(self._coin.within(budgets), self._total).astype(np.int64)
        if self._known < coins.max(initial=0) and self._table.is_quicker_singly(np.unique(coins)):
            return self._from_plans([*map(cache(self._table.best), coins.tolist())])
        steps = self._up_to(int(coins.max(initial=0)))
        return self._from_steps(steps, steps.cost.searchsorted(coins, side="right") - 1)

    def for_targets(self, targets: Floats) -> Answers:
        table, most = self._table, int(self._table.gain.sum())
        least = np.clip(np.ceil(self.items.least_gain(targets) * self._scale), 0, 2.0**62)
        needed = least.astype(np.int64)
        asked = np.unique(needed[(needed <= most) & (needed > 0)])
        some = asked[:: -max(len(asked) // 64, 1)].tolist()
        costs = np.resize([table.enough(gain) for gain in some], len(asked)).astype(np.int64)
        top = min(int(costs.max(initial=0)), self._total)
        if self._known < top and table.is_quicker_singly(costs):
            plans = {gain: table.best(table.enough(gain), gain) for gain in asked.tolist()}
            return self._from_plans([*map({0: asked[:0], **plans}.get, needed.tolist())])
        steps = self._up_to(top)
        return self._from_steps(steps, np.where(needed > most, -1, steps.gain.searchsorted(needed)))

    def _up_to(self, top: int) -> Steps:
        if top > self._known:  # budgets come in batches, and a long axis needs it all
            self._known = top if self._known < 0 else self._total
            self._steps = self._table.steps(self._known)
        return self._steps

    def _from_steps(self, steps: Steps, step: Ints) -> Answers:
        """-1 is an infeasible scenario."""
        distinct, which = np.unique(np.maximum(step, 0), return_inverse=True)
        plans = cache(lambda: self._table.plans(steps.cost[distinct]))
        size = (
            np.array([*map(len, plans())], np.int64) if steps.size is None else steps.size[distinct]
        )
        numbers = steps.cost[distinct][which], steps.gain[distinct][which], size[which]
        return self._answers(step >= 0, *numbers, lambda i: plans()[which[i]])

    def _from_plans(self, plans: list[Ints | None]) -> Answers:
        table, chosen = self._table, [self._edge[:0] if plan is None else plan for plan in plans]
        numbers = [(table.price[x].sum(), table.gain[x].sum(), len(x)) for x in chosen]
        cost, gain, size = np.array(numbers, np.int64).reshape(-1, 3).T
        found = np.array([plan is not None for plan in plans], np.bool_)
        return self._answers(found, cost, gain, size, chosen.__getitem__)

    def _answers(
        self, found: Flags, cost: Ints, gain: Ints, size: Ints, plan: Callable[[int], Ints]
    ) -> Answers:
        def changes(start: int, stop: int) -> Changes:
            own = [np.sort(self._edge[plan(i)]) for i in range(start, stop)]
            edge = np.concatenate([self._edge[:0], *own])
            scenario = np.repeat(np.arange(start, stop), size[start:stop])
            return Changes(scenario, edge, self.items.full_weight[edge])

        nothing = np.where(found, 0.0, np.nan)
        gained, paid = gain / self._scale + nothing, self._coin.value(nothing + cost)
        status = np.where(found, 0, INFEASIBLE).astype(np.int8)
        level = self.items.level(gained)
        return Answers(status, level, gained, np.asarray(paid), size, nothing, None, changes)


@dataclass(frozen=True)
class _Stepped(Frontier):
    solver: Tabulated

    def for_budgets(self, budgets: Floats) -> Answers:
        return self.solver.for_budgets(budgets)

    def for_targets(self, targets: Floats) -> Answers:
        return self.solver.for_targets(targets)

    def changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        return self.for_budgets(np.nan_to_num(budgets)).plans(start, stop)
