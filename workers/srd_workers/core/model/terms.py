"""Items whose gains simply add up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.items import Items


@dataclass(frozen=True, kw_only=True)
class Terms(Items):
    traffic: Floats
    """What the measure gains for each unit of weight that an item moves."""

    @classmethod
    def held(
        cls, *, weight: Floats, room: Floats, cost: Floats, traffic: Floats, baseline: float
    ) -> "Terms":
        """The items on some routes that are held still, with which a search bounds itself."""
        return cls(
            weight=weight,
            full_weight=weight + room,
            room=room,
            cost=cost,
            traffic=traffic,
            baseline=baseline,
        )

    @cached_property
    def full_gain(self) -> Floats:
        """How far the measure moves if an item is taken to its full weight."""
        return self.traffic * self.room

    @cached_property
    def useful(self) -> Ints:
        return np.flatnonzero(self.full_gain > 0)
