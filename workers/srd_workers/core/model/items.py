"""What a plan pays for and counts: the links, or else the units. Where they lie is left out."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from srd_workers.core.arrays import Floats, Ints

TARGET_TOLERANCE = 1e-12
"""A target counts as met within this share of itself, so that 0.1 + 0.2 meets 0.3."""

_ROUNDING_SHARE = 1 / 256
"""Of that tolerance, this is some twenty units in the last place."""

Level = TypeVar("Level", float, Floats)


@dataclass(frozen=True, kw_only=True)
class Items:
    """The arrays are those of `Graph`, with an entry per item."""

    weight: Floats
    full_weight: Floats
    room: Floats
    cost: Floats
    baseline: float
    """The measure before any plan."""
    lowest: float | None = None
    """Only where a plan pushes the measure down: its level with every item at its full weight."""

    def __len__(self) -> int:
        return len(self.weight)

    @cached_property
    def useful(self) -> Ints:
        """The items that may be worth moving. No plan holds any other."""
        return np.flatnonzero(self.room > 0)

    @cached_property
    def has_equal_costs(self) -> bool:
        cost = self.cost[self.useful]
        return bool((cost == cost[:1]).all())

    def level(self, gain: Level) -> Level:
        """The measure after a plan that gains so much."""
        if self.lowest is None:
            return self.baseline + gain
        lowered: Level = np.maximum(self.baseline - gain, self.lowest)  # rounding could pass 0
        return lowered

    def gain_at(self, level: Level) -> Level:
        return level - self.baseline if self.lowest is None else self.baseline - level

    def least_gain(self, target: Level) -> Level:
        """The least gain that counts as meeting `target`."""
        scale = abs(target) if self.lowest is None else self.baseline
        return self.gain_at(target) - TARGET_TOLERANCE * scale

    def bought(self, item: Ints, spend: Floats | float) -> Floats:
        """The weights that `spend` buys at c per unit, rounded so that none costs more."""
        weight, cost, full = self.weight[item], self.cost[item], self.full_weight[item]
        if self.lowest is None:
            new = np.minimum(weight + spend / cost, full)
        else:
            new = np.maximum(weight - spend / cost, full)
        return np.where(cost * np.abs(new - weight) > spend, np.nextafter(new, weight), new)

    def moved_by(self, item: Ints, added: Floats) -> Floats:
        """The new weights, rounded so that none costs more than it should."""
        weight = self.weight[item]
        new = weight + added if self.lowest is None else weight - added
        new = np.where(np.abs(new - weight) > added, np.nextafter(new, weight), new)
        return np.where(added >= self.room[item], self.full_weight[item], new)

    def added_by(self, item: Ints, new_weight: Floats) -> Floats:
        """How far a plan moves each of all the items."""
        added, is_full = np.zeros(len(self)), new_weight == self.full_weight[item]
        added[item] = np.where(is_full, self.room[item], np.abs(new_weight - self.weight[item]))
        return added


def covered(exact: float, accepted: float, divisible: bool) -> float:
    """The level that a proof refers to, for a goal whose tolerance accepts a lower one.

    A plan that is bought by degrees would use up the whole tolerance, and so seem cheaper than it
    is. So there a proof refers to the exact goal, less only what rounding may have added to it.
    """
    return max(exact - (exact - accepted) * _ROUNDING_SHARE, accepted) if divisible else accepted
