"""The frontier of the shortest distance under the Hamming distance, where all costs are equal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.shortest.counts import best_counts
from srd_workers.core.measures.shortest.tree import Nearest
from srd_workers.core.model.answers import Changes
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.frontier import Curve, Extras, Frontier
from srd_workers.core.tolerances import SUM_ERROR


@dataclass(frozen=True)
class CountFrontier(Frontier):
    case: Case
    plan: Callable[[int], Ints]
    """The items at a breakpoint."""

    def extras(self, cost: Floats) -> Extras:
        pieces, piece = np.unique(self.curve.budget.searchsorted(cost), return_inverse=True)
        plans = (self.plan(x) if x < len(self.curve.budget) else None for x in pieces.tolist())
        upper = self.items.full_weight
        srd = [np.nan if x is None else self.case.other_after(x, upper[x]) for x in plans]
        return np.array(srd)[piece], None

    def changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        scenarios = start + np.flatnonzero(budgets[start:stop] > 0)
        plans = [self.plan(x) for x in self.curve.budget.searchsorted(budgets[scenarios]).tolist()]
        edge = np.concatenate([np.arange(0), *plans])
        return Changes(np.repeat(scenarios, [*map(len, plans)]), edge, self.items.full_weight[edge])


def count_frontier(case: Case, most: int) -> CountFrontier:
    tree, items = case.derived(Nearest), case.items
    counts = best_counts(tree, lambda edge: tree.rise[edge], most)
    levels, coin = counts.levels, Coin.of(items)
    count = np.flatnonzero(np.diff(levels, prepend=-np.inf) > SUM_ERROR * levels[-1])
    each = coin.count(items.cost[items.useful[:1]]).sum()
    budget, gain = np.asarray(coin.value(each * count)), levels[count] - levels[0]
    curve = Curve(budget, gain, np.zeros(len(count)), count, count)
    return CountFrontier(items, curve, case, cache(lambda piece: counts.items(int(count[piece]))))
