"""What defences save in one worst case, so that they can be put in an order to build."""

from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.defence.largest import own_gains, sum_of_largest
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.method import Method
from srd_workers.core.model.norms import Norm

_MOST_SEARCHED, _MOST_LOOKED_UP = 8, 60
"""More items than this, which one budget adds, stay one package."""


class WorstCaseSavings:
    """Each defence takes a search, unless a plan is simply the largest gains."""

    def __init__(
        self,
        case: Case,
        attack: Method,
        norm: Norm,
        max_edges: int | None,
        budget: float,
        time_limit: float,
    ) -> None:
        assert case.assets is not None
        self._case, self._attack, self._max_edges, self._budget = case, attack, max_edges, budget
        self.is_joint: Flags = case.items.room > 0
        self.price: Floats = np.where(self.is_joint, case.assets.price_of_items, np.inf)
        self.own_loss = np.zeros(len(self.price))
        self._gains = own_gains(case, attack, norm, max_edges, budget)
        self._known: dict[bytes, float] = {}
        self._time_limit, self._seconds = time_limit, 0.0
        """The second is how long all its searches have taken."""

    @cached_property
    def baseline(self) -> float:
        return self.loss(np.zeros(len(self.price), np.bool_))

    def loss(self, hardened: Flags) -> float:
        if self._gains:
            return sum_of_largest(self._gains[0][~hardened], self._gains[1])
        if (key := np.packbits(hardened).tobytes()) not in self._known:
            case, deadline = (
                self._case.protecting(np.flatnonzero(hardened)),
                Deadline.after(self._time_limit),
            )
            found = self._attack.attacker(case, self._max_edges, deadline).for_budgets(
                np.array([self._budget])
            )
            self._known[key] = float(found.gain[0])
            self._seconds += self._time_limit - deadline.seconds_left
        return self._known[key]

    def saving(self, hardened: Flags, more: Ints) -> float:
        with_them, without = hardened.copy(), hardened.copy()
        with_them[more], without[more] = True, False
        return self.loss(without) - self.loss(with_them)

    def ties(self, assets: Ints) -> frozenset[int]:
        return frozenset([0])

    def can_split(self, assets: Ints) -> bool:
        if self._gains:
            return len(assets) <= _MOST_LOOKED_UP
        return len(assets) <= _MOST_SEARCHED and self._seconds < self._time_limit / 4
