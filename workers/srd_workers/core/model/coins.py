"""Costs counted in whole units."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.items import Items


@dataclass(frozen=True)
class Coin:
    """The largest decimal that divides all costs, if there is one.

    Counted in coins, costs add up exactly (0.1 and 0.2 fit a budget of 0.3) and bounds tighten.
    """

    numerator: int = 1
    denominator: int = 1
    exists: bool = False

    @classmethod
    def of(cls, items: Items) -> "Coin":
        return cls.dividing(items.cost[items.room > 0])

    @classmethod
    def dividing(cls, cost: Floats) -> "Coin":
        total, few = cost.sum(), cost[:64]  # a few costs rule most denominators out
        for denominator in (10**digits for digits in range(10)):
            if not len(cost) or total * denominator >= 2**52:
                break
            if (np.rint(few * denominator) / denominator != few).any():
                continue
            whole = np.rint(cost * denominator)
            if (whole / denominator == cost).all():
                numerator = int(np.gcd.reduce(whole[:64].astype(np.int64)))
                if numerator != 1:
                    numerator = int(np.gcd.reduce(whole.astype(np.int64)))
                return cls(numerator, denominator, exists=True)
        return cls()

    def total(self, items: Items) -> int | None:
        """What all the useful edges cost together."""
        return int(self.count(items.cost[items.useful]).sum()) if self.exists else None

    def count(self, cost: Floats) -> Floats:
        return np.rint(cost * self.denominator / self.numerator) if self.exists else cost

    def within(self, budgets: Floats) -> Floats:
        coins = self.count(np.minimum(budgets, 2.0**53) if self.exists else budgets)
        return np.where(self.value(coins) > budgets, coins - 1, coins)

    def value(self, coins: Floats | float) -> Floats | float:
        return coins * self.numerator / self.denominator
