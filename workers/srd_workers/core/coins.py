"""Costs counted in whole units."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.instance import Instance


@dataclass(frozen=True)
class Coin:
    """The largest decimal that divides all costs, if there is one.

    Counted in coins, costs add up exactly (0.1 and 0.2 fit a budget of 0.3) and bounds tighten.
    """

    numerator: int = 1
    denominator: int = 1
    exists: bool = False

    @classmethod
    def of(cls, edges: Instance) -> "Coin":
        cost = edges.cost[edges.room > 0]
        for denominator in (10**digits for digits in range(10)):
            if not len(cost) or cost.sum() * denominator >= 2**52:
                break
            whole = np.rint(cost * denominator)
            if (whole / denominator == cost).all():
                return cls(int(np.gcd.reduce(whole.astype(np.int64))), denominator, exists=True)
        return cls()

    def count(self, cost: Floats) -> Floats:
        return np.rint(cost * self.denominator / self.numerator) if self.exists else cost

    def within(self, budgets: Floats) -> Floats:
        coins = self.count(np.minimum(budgets, 2.0**53) if self.exists else budgets)
        return np.where(self.value(coins) > budgets, coins - 1, coins)

    def value(self, coins: Floats | float) -> Floats | float:
        return coins * self.numerator / self.denominator
