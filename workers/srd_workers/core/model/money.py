"""What a gain is worth, and what a saving is worth over the years."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.items import Level


@dataclass(frozen=True)
class Money:
    """Hardening is paid now. Savings and upkeep are counted at the end of each year.

    >>> round(Money(years=30, discount=0.03).benefit(1.0), 2)
    19.6
    """

    per_w: float = 1.0
    per_day: float = 1.0
    years: int | None = None
    discount: float = 0.0
    growth: float = 0.0
    upkeep: float = 0.0

    @property
    def per_gain(self) -> float:
        """For one day."""
        return self.per_w * self.per_day

    def benefit(self, avoided: Level) -> Level:
        """The present value of what is avoided in the first year, and grows from the second on."""
        return avoided * self._present_value(self.growth)

    def benefit_cost(self, avoided: Floats, cost: Floats) -> Floats:
        """NaN for what costs nothing."""
        outlay = cost * (1 + self.upkeep * self._present_value(0.0))
        return self.benefit(avoided) / np.where(outlay > 0, outlay, np.nan)

    def _present_value(self, growth: float) -> float:
        """NaN without `years`."""
        if self.years is None:
            return np.nan
        each = ((1 + growth) / (1 + self.discount)) ** np.arange(self.years)
        return float(each.sum()) / (1 + self.discount)
