"""What every solver is given: edges whose weights can move, and an SRD that depends on them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from srd_workers.core.arrays import Floats, Ints

TARGET_TOLERANCE = 1e-12
"""A target counts as met within this share of itself, so that 0.1 + 0.2 meets 0.3."""

Level = TypeVar("Level", float, Floats)


class Shipped:
    """A dataclass whose derived arrays are cheaper to compute again than to ship."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {x.name: getattr(self, x.name) for x in fields(self)}


@dataclass(frozen=True)
class Instance(Shipped, ABC):
    """One entry per edge, in the order of the file, or per unit that a solver takes for one."""

    routes: ClassVar[str] = "fixed"

    weight: Floats
    upper: Floats
    """How far each weight may move: u or, where weights fall, l."""
    cost: Floats
    lowers: bool = field(default=False, kw_only=True)
    stated_srd: float | None = field(default=None, kw_only=True)
    """The SRD as it is, where the instance stands for another that knows it."""

    def __len__(self) -> int:
        return len(self.weight)

    @cached_property
    def room(self) -> Floats:
        return self.weight - self.upper if self.lowers else self.upper - self.weight

    @property
    @abstractmethod
    def useful(self) -> Ints:
        """The edges that may be worth moving. No plan holds any other."""

    @cached_property
    def has_equal_costs(self) -> bool:
        cost = self.cost[self.useful]
        return bool((cost == cost[:1]).all())

    @cached_property
    def baseline_srd(self) -> float:
        return self._own_srd() if self.stated_srd is None else self.stated_srd

    @abstractmethod
    def _own_srd(self) -> float: ...

    @property
    @abstractmethod
    def upper_srd(self) -> float:
        """The SRD with every edge at its bound."""

    def level(self, gain: Level) -> Level:
        """The SRD after a plan that gains so much."""
        if self.lowers:  # rounding must not take it past its bound, which may be 0
            lowered: Level = np.maximum(self.baseline_srd - gain, self.upper_srd)
            return lowered
        return self.baseline_srd + gain

    def gain_at(self, level: Level) -> Level:
        return self.baseline_srd - level if self.lowers else level - self.baseline_srd

    def least_gain(self, target: Level) -> Level:
        """The least gain that counts as meeting `target`."""
        scale = self.baseline_srd if self.lowers else abs(target)
        return self.gain_at(target) - TARGET_TOLERANCE * scale

    def raised(self, edge: Ints, spend: Floats | float) -> Floats:
        """The weights that `spend` buys at c per unit, rounded so that none costs more."""
        weight, cost, upper = self.weight[edge], self.cost[edge], self.upper[edge]
        if self.lowers:
            new = np.maximum(weight - spend / cost, upper)
        else:
            new = np.minimum(weight + spend / cost, upper)
        return np.where(cost * np.abs(new - weight) > spend, np.nextafter(new, weight), new)
