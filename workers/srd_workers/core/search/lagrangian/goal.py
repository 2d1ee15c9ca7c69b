"""A goal for a measure without routes. It is searched on the case itself, with no reduction."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.goal import Goal
from srd_workers.core.search.proof import Proof

_OVERSPENT = 1 + 1e-14
"""A plan that is bought by degrees may pass its budget by this factor, which is then taken off."""


@dataclass(frozen=True, kw_only=True)
class BasisGoal(Goal):
    case: Case

    @property
    def most_paid(self) -> float:
        return self.budget * _OVERSPENT if self.divisible else self.budget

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
        return self.divisible or price[: self.max_items + 1].sum() <= self.budget * _OVERSPENT


Search = Callable[[BasisGoal, Proof, Deadline], None]
"""Offers plans to the proof's incumbent, and rules out all the others that it can."""
