"""A tree as the solvers see it. Its shape matters only through the leaves below each edge."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from srd_workers.core.arrays import Floats, Ints

TARGET_TOLERANCE = 1e-12
"""A target counts as met within this share of itself, so that 0.1 + 0.2 meets 0.3."""

Level = TypeVar("Level", float, Floats)


@dataclass(frozen=True)
class Edges:
    """One entry per edge, in the order of the tree's file."""

    weight: Floats
    upper: Floats
    cost: Floats
    leaves_below: Floats

    def __len__(self) -> int:
        return len(self.weight)

    def __reduce__(self) -> tuple[type["Edges"], tuple[Floats, ...]]:
        # Derived arrays are cheaper to compute again than to ship.
        return Edges, (self.weight, self.upper, self.cost, self.leaves_below)

    @cached_property
    def room(self) -> Floats:
        return self.upper - self.weight

    @cached_property
    def full_gain(self) -> Floats:
        """What raising each edge to its upper bound adds to the SRD."""
        return self.leaves_below * self.room

    @cached_property
    def useful(self) -> Ints:
        """The edges that can add to the SRD. No plan holds any other."""
        return np.flatnonzero(self.full_gain > 0)

    @cached_property
    def baseline_srd(self) -> float:
        return float((self.leaves_below * self.weight).sum())

    @cached_property
    def upper_srd(self) -> float:
        return self.baseline_srd + float(self.full_gain.sum())

    def least_gain(self, target: Level) -> Level:
        """The least gain that counts as meeting `target`."""
        return target - self.baseline_srd - TARGET_TOLERANCE * abs(target)

    def raised(self, edge: Ints, spend: Floats) -> Floats:
        """The weights that `spend` buys at c per unit, rounded so that none costs more."""
        weight, cost = self.weight[edge], self.cost[edge]
        new = np.minimum(weight + spend / cost, self.upper[edge])
        return np.where(cost * (new - weight) > spend, np.nextafter(new, 0), new)
