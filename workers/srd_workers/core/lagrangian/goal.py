"""One budget or target, and the best plan for it so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.search.scoring import least_better

_ROUNDING = 1 + 1e-14
"""A plan that is bought by degrees may pass its budget by this factor, which is then taken off."""


@dataclass(frozen=True, kw_only=True)
class Goal:
    """Gain the most for a budget or, if `needed` is given, pay the least for that gain.

    A plan is a share of each item's room. Its *score* is its gain, or its cost negated.
    """

    case: Case
    room: Floats
    """How far each item may move. That can be less than the case allows."""
    price: Floats
    """Of that whole room."""
    max_items: int
    budget: float = math.inf
    needed: float | None = None
    divisible: bool = False
    """Whether a share may be other than 0 and 1."""
    whole_prices: bool = False
    gain_step: float = 0.0
    """Every plan gains a multiple of this, unless it is 0."""

    @cached_property
    def full_weight(self) -> Floats:
        """Of each way, once its item has used all its room. It is finite."""
        case, item = self.case, np.flatnonzero(self.room)
        moved = case.items.moved_by(item, self.room[item])
        return case.ways.lengths(case.weights_after(item, moved))

    @cached_property
    def limit_binds(self) -> bool:
        """Whether the budget would pay for more items than a plan may have."""
        price = np.sort(self.price[self.room > 0])
        if len(price) <= self.max_items:
            return False
        return self.divisible or price[: self.max_items + 1].sum() <= self.budget * _ROUNDING

    def plan(self, item: Ints, share: Floats) -> tuple[Ints, Floats]:
        """The items and their new weights."""
        return item, self.case.items.moved_by(item, share * self.room[item])


class Best:
    """The best plan so far. With `enough`, only one that gains so much is wanted, and then none."""

    def __init__(self, goal: Goal, enough: float | None = None) -> None:
        self.goal, self.enough = goal, enough
        self.item: Ints = np.arange(0)
        self.share: Floats = np.zeros(0)
        self.score = 0.0 if goal.needed is None else -math.inf

    @property
    def wanted(self) -> float:
        """The least score that would count as better."""
        goal = self.goal
        if self.enough is not None:
            return self.enough if self.score < self.enough else math.inf
        if goal.needed is not None:
            return least_better(self.score, goal.whole_prices)
        return least_better(self.score, goal.gain_step, TARGET_TOLERANCE * goal.case.baseline)

    @property
    def budget(self) -> float:
        """The most that a better plan can cost."""
        return self.goal.budget if self.goal.needed is None else -self.wanted

    def offer(self, item: Ints, share: Floats, gain: float) -> None:
        """The plan gains at least this much. It is passed over unless the goal allows it."""
        goal = self.goal
        if (gain <= self.score) if goal.needed is None else (gain < goal.needed):
            return
        item, share = item[share > 0], np.minimum(share[share > 0], 1.0)
        cost = math.fsum((goal.price[item] * share).tolist())
        score = gain if goal.needed is None else -cost
        is_paid = cost <= goal.budget * (_ROUNDING if goal.divisible else 1)
        if is_paid and len(item) <= goal.max_items and score > self.score:
            self.item, self.share, self.score = item, share, score


Search = Callable[[Best, Deadline], float]
"""Offers plans to `Best`. Returns a score that no plan exceeds, or -inf if none is better."""
