"""Whole costs and no limit: the best plan for every budget, by one pass over the items.

Gains are whole numbers too, so sums are exact, and the same in any order. Of equally good plans the
cheapest is taken, then the one with the fewest edges, and then the one that ends earliest. So it
makes no difference whether a plan comes from the pass, or from a pass over just the items that the
bound for one budget leaves open.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, running_sum, stable_order

MOST_ROWS = 10_000_000
MOST_CELLS = 10_000_000_000
FEW_ITEMS = 20
"""So few have a short list of plans, whatever their costs add up to."""

_CELLS_PER_CALL = 3000
"""NumPy fills about so many cells in the time that one item's calls take."""


def fits(items: int, coins: int | None) -> bool:
    """Whether there is a table, for costs that add up to so many coins."""
    if coins is None:
        return False
    return items <= FEW_ITEMS or (coins < MOST_ROWS and items * coins <= MOST_CELLS)


class Steps(NamedTuple):
    """The plans that no cheaper one equals."""

    cost: Ints
    gain: Ints
    size: Ints | None
    """None where the values have no bits to spare for it."""


@dataclass(frozen=True)
class KnapsackTable:
    """Its items are listed by rising price, which keeps the filled part short."""

    price: Ints
    gain: Ints
    count_bits: int
    """A plan's value is its gain, shifted by so many bits, less its size."""

    @cached_property
    def value(self) -> Ints:
        return (self.gain << self.count_bits) - bool(self.count_bits)

    def steps(self, top: int) -> Steps:
        if len(self.price) <= FEW_ITEMS:
            cost, best = self._listed[:2]
        else:
            cost, best = None, _pass(self.price, self.value, top, None)
        gain = -(-best >> self.count_bits)
        rises = np.flatnonzero(np.diff(gain, prepend=-1))
        size = (gain[rises] << self.count_bits) - best[rises] if self.count_bits else None
        return Steps(rises if cost is None else cost[rises], gain[rises], size)

    def plans(self, costs: Ints) -> list[Ints]:
        """For the costs of some steps."""
        if len(self.price) <= FEW_ITEMS:
            cost, _, mask = self._listed
            bits = mask[cost.searchsorted(costs), None] >> np.arange(len(self.price)) & 1
            return [*map(np.flatnonzero, bits)]
        if self.is_quicker_singly(costs):
            return [self.best(cost) for cost in costs.tolist()]
        taken: list[np.ndarray] = []
        _pass(self.price, self.value, int(costs.max()), taken)
        return _traced(self.price, taken, costs)

    def is_quicker_singly(self, budgets: Ints) -> bool:
        if len(self.price) <= FEW_ITEMS or not len(budgets):
            return not len(budgets)
        whole = np.minimum(np.cumsum(self.price), budgets.max()).sum()
        whole += _CELLS_PER_CALL * len(self.price)
        cells = 0.0
        for budget in budgets[:: max(len(budgets) // 8, 1)].tolist():
            inside, open_ = self._settled(budget, None)
            left, price = budget - self.price[inside].sum(), self.price[open_]
            cells += np.minimum(np.cumsum(price), left).sum() + _CELLS_PER_CALL * (50 + len(price))
        return bool(2 * cells * max(len(budgets) // 8, 1) < whole)

    def best(self, budget: int, needed: int | None = None) -> Ints:
        """The best plan within a budget or, of those that gain what is `needed`, the cheapest."""
        inside, open_ = self._settled(budget, needed)
        price, left = self.price[open_], budget - int(self.price[inside].sum())
        taken: list[np.ndarray] = []
        gain = -(-_pass(price, self.value[open_], left, taken) >> self.count_bits)
        needed = gain[-1] if needed is None else needed - self.gain[inside].sum()
        (chosen,) = _traced(price, taken, gain.searchsorted([needed]))
        inside[open_[chosen]] = True
        return np.flatnonzero(inside)

    def enough(self, needed: int) -> int:
        """The cost of some plan that gains this much."""
        order, paid, gained = self._greedy
        whole = max(int(gained.searchsorted(needed)) - 1, 0)
        rest = order[whole:]
        return int(paid[whole] + self.price[rest][self.gain[rest] >= needed - gained[whole]].min())

    def _settled(self, budget: int, needed: int | None) -> tuple[Flags, Ints]:
        """The items in every plan that is at least as good as a known one, and those in doubt."""
        order, paid, gained = self._greedy
        whole, price, gain = int(paid.searchsorted(budget, "right")) - 1, self.price, self.gain
        if whole == len(order) and needed is None:
            return np.ones(len(order), np.bool_), order[:0]
        known, left, rest = int(gained[whole]), budget - int(paid[whole]), order[whole:]
        while needed is None and len(rest := rest[price[rest] <= left]):
            known, left, rest = known + int(gain[rest[0]]), left - int(price[rest[0]]), rest[1:]
        split = order[min(whole, len(order) - 1)]
        rate = gain[split] / price[split]
        profit = gain - rate * price
        ceiling = float(running_sum(np.maximum(profit, 0))[-1]) + rate * budget
        gap = ceiling * (1 + 1e-13) - (known if needed is None else needed)
        return profit > gap, np.flatnonzero((np.abs(profit) <= gap) & (price <= budget))

    @cached_property
    def _greedy(self) -> tuple[Ints, Ints, Ints]:
        order = stable_order(-self.gain / self.price)
        return order, *(np.append(0, np.cumsum(x[order])) for x in (self.price, self.gain))  # type: ignore[return-value]

    @cached_property
    def _listed(self) -> Ints:
        """The cost, the value and the items of each plan that no other beats."""
        plans = np.zeros((3, 1), np.int64)
        for i, item in enumerate(zip(self.price.tolist(), self.value.tolist(), strict=True)):
            plans = np.concatenate([plans, plans + np.array([*item, 1 << i])[:, None]], axis=1)
            if i % 4 == 3 or i == len(self.price) - 1:
                plans = plans[:, np.lexsort((-plans[1], plans[0]))]
                plans = plans[:, np.diff(np.maximum.accumulate(plans[1]), prepend=-1) > 0]
        return plans


def _pass(price: Ints, value: Ints, top: int, taken: list[np.ndarray] | None) -> Ints:
    """The best value for each cost up to `top`. `taken` gets the cells that each item improved."""
    top = min(top, int(price.sum()))
    kind: Any = np.int32 if value.sum() < 2**31 else np.int64
    best, with_it, filled = np.zeros(top + 1, kind), np.empty(top + 1, kind), 1
    for cost, added in zip(price.tolist(), value.tolist(), strict=True):
        if cost > top:
            break
        if filled <= top:
            best[filled : filled + cost] = best[filled - 1]
            filled = min(filled + cost, top + 1)
        tried, kept = with_it[: filled - cost], best[cost:filled]
        np.add(best[: filled - cost], added, out=tried)
        if taken is not None:
            taken.append(np.packbits(tried > kept, bitorder="little"))
        np.maximum(kept, tried, out=kept)
    return best[:filled].astype(np.int64)


def _traced(price: Ints, taken: list[np.ndarray], costs: Ints) -> list[Ints]:
    """The plans that cost exactly so much, from the last item back."""
    chosen, left = np.zeros((len(taken), len(costs)), np.bool_), costs.copy()
    if len(costs) == 1:
        rest = int(costs[0])
        for i, cost in reversed([*enumerate(price[: len(taken)].tolist())]):
            if (cell := rest - cost) >= 0 and taken[i][cell >> 3] >> (cell & 7) & 1:
                chosen[i], rest = True, cell
    for i in reversed(range(len(taken) if len(costs) > 1 else 0)):
        cell = left - price[i]
        chosen[i] = (cell >= 0) & (taken[i].take(cell >> 3, mode="clip") >> (cell & 7) & 1 > 0)
        left = np.where(chosen[i], cell, left)
    return [*map(np.flatnonzero, chosen.T)]


def whole_gains(gain: Floats, doubt: Floats) -> tuple[Ints, float] | None:
    """Decimal gains as whole numbers, and how many of those make 1. Each may be off by `doubt`."""
    for scale in (10.0**digits for digits in range(10)):
        if gain.sum() * scale >= 2**52 or (doubt.max(initial=0.0) * scale > 1e-3):
            break
        if all(
            (np.abs(np.rint(gain[some] * scale) / scale - gain[some]) <= doubt[some]).all()
            for some in (slice(64), slice(None))
        ):
            whole = np.rint(gain * scale).astype(np.int64)
            return (whole, scale) if whole.all() else None
    return None


def new_table(price: Floats, gain: Floats, doubt: Floats) -> tuple[KnapsackTable, float] | None:
    """And how many of its gains make 1. None if the gains range too widely to be whole numbers."""
    bits, cost = len(price).bit_length(), price.astype(np.int64)
    if (decimal := whole_gains(gain, doubt)) and int(decimal[0].sum()) << bits < 2**62:
        return KnapsackTable(cost, decimal[0], bits), decimal[1]
    scale = 2.0 ** (62 - math.frexp(gain.sum())[1])
    if max(gain.min(), gain[price == price[0]].max() / len(gain)) * scale < 1e13:
        return None
    return KnapsackTable(cost, np.maximum(np.rint(gain * scale), 1).astype(np.int64), 0), scale
