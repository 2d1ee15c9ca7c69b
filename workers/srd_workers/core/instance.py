"""What every solver is given: edges that can be raised, and an SRD that depends on them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from srd_workers.core.arrays import Floats, Ints

TARGET_TOLERANCE = 1e-12
"""A target counts as met within this share of itself, so that 0.1 + 0.2 meets 0.3."""

Level = TypeVar("Level", float, Floats)


@dataclass(frozen=True)
class Instance(ABC):
    """One entry per edge, in the order of the file."""

    routes: ClassVar[str] = "fixed"

    weight: Floats
    upper: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.weight)

    def __reduce__(self) -> tuple[type["Instance"], tuple[Any, ...]]:
        # Derived arrays are cheaper to compute again than to ship.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def room(self) -> Floats:
        return self.upper - self.weight

    @property
    @abstractmethod
    def useful(self) -> Ints:
        """The edges that may add to the SRD. No plan holds any other."""

    @property
    @abstractmethod
    def baseline_srd(self) -> float: ...

    @property
    @abstractmethod
    def upper_srd(self) -> float:
        """The SRD with every edge at its upper bound."""

    def least_gain(self, target: Level) -> Level:
        """The least gain that counts as meeting `target`."""
        return target - self.baseline_srd - TARGET_TOLERANCE * abs(target)

    def raised(self, edge: Ints, spend: Floats) -> Floats:
        """The weights that `spend` buys at c per unit, rounded so that none costs more."""
        weight, cost = self.weight[edge], self.cost[edge]
        new = np.minimum(weight + spend / cost, self.upper[edge])
        return np.where(cost * (new - weight) > spend, np.nextafter(new, 0), new)
