"""One budget or target. A row of `results` may take several of these.

A target has a tolerance, and within it lie these gains, from the lowest:

    accepted    a plan that is scored this high meets the target
    `needed`    a proof covers every plan that gains this much
    exact       the target's distance from the baseline

For items that move fully or not at all, the first two are one.
"""

import math
from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP

_ALMOST_ONE = 0.999
"""Where scores go in steps, a better one is better by a step, less any rounding."""


@dataclass(frozen=True, kw_only=True)
class Goal:
    """Gain the most for a budget or, if `needed` is given, pay the least for that gain.

    A plan is a share of each item's room. Its *score* is its gain, or its cost negated. A subclass
    adds the network that gains are worked out on.
    """

    room: Floats
    """How far each item may move. That can be less than the case allows."""
    price: Floats
    """Of that whole room."""
    max_items: int
    baseline: float
    budget: float = math.inf
    needed: float | None = None
    leeway: float = 0.0
    """A plan that falls short of `needed` by no more is accepted too."""
    divisible: bool = False
    """Whether a share may be other than 0 and 1."""
    whole_prices: bool = False
    gain_step: float = 0.0
    """Every plan gains a multiple of this, unless it is 0."""

    @property
    def idle_score(self) -> float:
        """That of the plan which moves nothing."""
        return 0.0 if self.needed is None else -math.inf

    @property
    def most_paid(self) -> float:
        """No plan that costs more is accepted."""
        return self.budget

    def least_better(self, score: float) -> float:
        """The least score that would count as better than this one."""
        step, rounding = self.gain_step, TARGET_TOLERANCE * self.baseline
        if self.needed is not None:
            step, rounding = self.whole_prices, 0.0
        return score + max(abs(score) * PROVED_GAP / 2, _ALMOST_ONE * step, rounding, 1e-300)

    def most_items(self, budget: float | None = None) -> int:
        """How many whole items a plan can have, within this budget or else the goal's."""
        paid = np.cumsum(np.sort(self.price[self.room > 0]))
        limit = (self.budget if budget is None else budget) * (1 + TARGET_TOLERANCE)
        return min(self.max_items, int(paid.searchsorted(limit, side="right")))

    def is_enough(self, gain: float) -> bool:
        return self.needed is None or gain >= self.needed - self.leeway

    def cost(self, share: Floats) -> float:
        used = np.flatnonzero(share)
        return math.fsum((self.price[used] * share[used]).tolist())

    def allows(self, share: Floats) -> bool:
        return int(np.count_nonzero(share)) <= self.max_items and self.cost(share) <= self.most_paid

    def score(self, item: Ints, share: Floats, gain: float) -> float:
        """Of a plan that has these shares of these items. -inf if it is no answer."""
        if len(item) > self.max_items or not self.is_enough(gain):
            return -math.inf
        if (cost := math.fsum((self.price[item] * share).tolist())) > self.most_paid:
            return -math.inf
        return gain if self.needed is None else -cost
