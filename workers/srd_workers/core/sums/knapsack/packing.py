"""A knapsack's items, one scenario on them, and the exact check of a plan."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.sums.knapsack import states
from srd_workers.core.sums.knapsack.relaxation import Hull


@dataclass(frozen=True)
class Knapsack:
    gain: Floats
    price: Floats
    max_edges: int
    divisible: bool
    """Whether part of an item may be bought. If so, items are listed by falling gain per price."""
    whole_prices: bool = False
    gain_step: float = 0.0
    """If there is one, a better plan is better by this much at least."""

    @cached_property
    def hull(self) -> Hull:
        return Hull(self.gain, self.price, self.max_edges)

    @cached_property
    def subset_sums(self) -> Callable[[bytes, int, bool], tuple[Floats, Floats]]:
        """Scenarios that are near each other start with the same flips."""
        return lru_cache(maxsize=64)(states.subset_sums)

    @cached_property
    def largest(self) -> tuple[float, float]:
        """Of the gains, and of the prices."""
        return float(self.gain.max()), float(self.price.max())

    def trimmed(self, affordable: float, needed: float) -> "Knapsack":
        """Without what no plan can use of each item. That keeps sums on the scale of the answer."""
        if self.divisible:
            price = np.minimum(self.price, affordable)
            gain = self.gain * (price / self.price)
            price = (
                price * np.minimum(needed / np.maximum(gain, 1e-300), 1)
                if needed < 1e300
                else price
            )
        else:
            gain = np.where(self.price <= affordable, self.gain, 0.0)
            price = np.minimum(self.price, 2 * affordable)
        return replace(self, gain=np.minimum(gain, needed), price=price)


@dataclass
class Packing:
    """Gain the most for a budget or, if `least_cost`, pay the least for a gain.

    Either way a plan has a *score* to be maximised: its gain, or its cost negated.
    """

    knapsack: Knapsack
    goal: float
    """The budget, or the gain that is needed."""
    least_cost: bool
    chosen: Ints
    score: float
    """Those two of the best plan so far."""

    @property
    def wanted(self) -> float:
        """The least score that would count as better."""
        knapsack = self.knapsack
        whole = 1.0 * knapsack.whole_prices if self.least_cost else 0.999 * knapsack.gain_step
        return self.score + max(abs(self.score) * PROVED_GAP / 2, whole)

    @property
    def aim(self) -> tuple[float, float]:
        """A better plan costs no more than the first, and gains no less than the second."""
        return (-self.wanted, self.goal) if self.least_cost else (self.goal, self.wanted)

    def offer(self, chosen: Ints) -> bool:
        """Take the sorted items `chosen` if they are better, by sums without rounding."""
        if len(chosen) > self.knapsack.max_edges:
            return False
        gain, price = self.knapsack.gain[chosen].tolist(), self.knapsack.price[chosen].tolist()
        load, worth = (gain, price) if self.least_cost else (price, gain)
        excess, value = math.fsum(load) - self.goal, math.fsum(worth)
        if self.knapsack.divisible and excess > 0:
            whole = count_within(load, self.goal)
            share = (self.goal - math.fsum(load[:whole])) / load[whole]
            excess, value = 0.0, math.fsum(worth[:whole]) + share * worth[whole]
        score = -value if self.least_cost else value
        if is_better := score > self.score and (excess >= 0 if self.least_cost else excess <= 0):
            self.chosen, self.score = chosen, score
        return is_better


def count_within(amounts: list[float], limit: float) -> int:
    """How many of the first add up to no more than the limit. It is mostly all, or all but one."""
    for count in (len(amounts), len(amounts) - 1):
        if math.fsum(amounts[:count]) <= limit:
            return count
    return bisect_right(range(len(amounts)), limit, key=lambda i: math.fsum(amounts[: i + 1]))
