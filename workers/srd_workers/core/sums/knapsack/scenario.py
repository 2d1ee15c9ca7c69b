"""One knapsack scenario, and the exact check that every proposed plan has to pass."""

import math
from dataclasses import dataclass, replace

import numpy as np

from srd_workers.core.arrays import Floats, Ints, running_sum


@dataclass(frozen=True)
class Scenario:
    """Gain the most for a budget or, if `least_cost`, pay the least for a gain.

    Either way a plan has a *score* to be maximised: its gain, or its cost negated.
    """

    gain: Floats
    price: Floats
    max_edges: int
    goal: float
    """The budget, or the gain that is needed."""
    least_cost: bool
    divisible: bool
    """Whether part of an item may be bought. If so, items are listed by falling gain per price."""
    whole_prices: bool = False
    """Whether all prices are integers, so that a cheaper plan is cheaper by 1 at least."""

    def score(self, chosen: Ints) -> float:
        """The score of the best plan on the sorted items `chosen`; -inf if there is none."""
        if len(chosen) > self.max_edges:
            return -np.inf
        gain, price = self.gain[chosen], self.price[chosen]
        if not self.divisible:
            gained, paid = math.fsum(gain.tolist()), math.fsum(price.tolist())
            if self.least_cost:
                return -paid if gained >= self.goal else -np.inf
            return gained if paid <= self.goal else -np.inf
        gains, prices = running_sum(gain), running_sum(price)
        if self.least_cost:
            return -float(np.interp(self.goal, gains, prices, right=np.inf))
        return float(np.interp(self.goal, prices, gains))

    def trimmed(self, best_score: float) -> "Scenario":
        """The same scenario without what no plan better than `best_score` can use of each item.

        That tightens the bounds, and keeps the numbers given to HiGHS on the scale of the goal.
        """
        affordable = -2 * best_score if self.least_cost else self.goal
        if self.divisible:
            price = np.minimum(self.price, affordable)
            gain = self.gain * (price / self.price)
            if self.least_cost:
                price = np.where(gain > self.goal, price * (self.goal / gain), price)
        else:
            gain = np.where(self.price <= affordable, self.gain, 0.0)
            price = self.price
        if self.least_cost:
            gain = np.minimum(gain, self.goal)
        return replace(self, gain=gain, price=price)
