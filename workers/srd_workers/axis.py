"""The values of K or D that a task covers, described rather than listed where that is possible."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.keys import record_key
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import FEW_VALUES
from srd_workers.core.model.norms import Norm

Problem = Literal["max_srd", "min_cost"]
"""The first is any budget's, whatever the question calls it. Stored parts are named by these."""


@dataclass(frozen=True)
class Listed:
    """Given values, as packed float64 so that they can be compared and hashed."""

    packed: bytes

    def __len__(self) -> int:
        return len(self.packed) // 8

    @property
    def key(self) -> str:
        return record_key("Listed", packed=self.packed)

    def cut(self, start: int, stop: int) -> "Listed":
        return Listed(self.packed[8 * start : 8 * stop])

    def values(self) -> Floats:
        return np.frombuffer(self.packed, np.float64)

    def has(self, values: Floats) -> Flags:
        own = self.values()  # they are in rising order
        return np.asarray(own.take(own.searchsorted(values), mode="clip") == values)


@dataclass(frozen=True)
class Spaced:
    """`first + i·step`, or `first · 10^(i·step)` if `log`. Value number `end` is `last`."""

    first: Fraction
    step: Fraction
    last: float
    end: int
    log: bool
    window: range

    def __len__(self) -> int:
        return len(self.window)

    @property
    def key(self) -> str:
        values = {"first": self.first, "step": self.step, "last": self.last, "end": self.end}
        return record_key("Spaced", **values, log=self.log, window=self.window)

    def cut(self, start: int, stop: int) -> "Spaced":
        return Spaced(self.first, self.step, self.last, self.end, self.log, self.window[start:stop])

    def values(self) -> Floats:
        return self._at(np.arange(self.window.start, self.window.stop, dtype=np.float64))

    def has(self, values: Floats) -> Flags:
        """Found by arithmetic, since a range may be too long to list."""
        first = float(self.first)
        offset = (
            np.log10(np.maximum(values, 1e-300)) - math.log10(first) if self.log else values - first
        )
        near = np.rint(offset / (float(self.step) or 1))
        tries = (
            np.clip(near + shift, self.window.start, self.window.stop - 1) for shift in (-1, 0, 1)
        )
        return np.asarray(np.logical_or.reduce([self._at(index) == values for index in tries]))

    def _at(self, index: Floats) -> Floats:
        values = self._geometric(index) if self.log else self._arithmetic(index)
        values[index == 0] = float(self.first)
        values[index == self.end] = self.last
        return values

    def _arithmetic(self, index: Floats) -> Floats:
        # In whole numbers over one denominator, each value is rounded once: 0.1 + 2·0.1 is 0.3.
        denominator = math.lcm(self.first.denominator, self.step.denominator)
        first, step = int(self.first * denominator), int(self.step * denominator)
        if max(denominator, first + abs(step) * self.end) < 2**53:
            return (first + step * index) / denominator
        return float(self.first) + float(self.step) * index

    def _geometric(self, index: Floats) -> Floats:
        # Rounded to 13 digits, so that 1, 10, 100 and 1, 2, 4 come out as just that.
        exponent = math.log10(self.first) + float(self.step) * index
        shift = np.clip(12 - np.floor(exponent), -290, 290)
        up, down = 10 ** np.maximum(shift, 0), 10 ** np.maximum(-shift, 0)
        rounded: Floats = np.rint(10**exponent * up / down) * down / up
        return rounded


@dataclass(frozen=True)
class Axis:
    """Budgets (`max_srd`) or targets (`min_cost`), absolute or in percent."""

    problem: Problem
    points: Listed | Spaced
    percent: bool

    def __len__(self) -> int:
        return len(self.points)

    @property
    def key(self) -> str:
        return record_key("Axis", problem=self.problem, points=self.points, percent=self.percent)

    @property
    def is_long(self) -> bool:
        """Whether its values share their searches, where a method can do that."""
        return len(self) > FEW_VALUES

    @property
    def letter(self) -> str:
        """As a study calls it."""
        return "K" if self.problem == "max_srd" else "D"

    def value_at(self, place: int) -> float:
        return float(self.points.cut(place, place + 1).values()[0])

    def cut(self, start: int, stop: int) -> "Axis":
        return Axis(self.problem, self.points.cut(start, stop), self.percent)


def from_percent(percent: Floats, problem: Problem, norm: Norm, case: Case) -> Floats:
    """K as a share of the full budget, or D as a share of the measure's whole way."""
    if problem == "max_srd":
        low, high = 0.0, norm.full_budget(case.items)
    else:
        low, high = case.baseline, case.extreme
    values = share_between(percent, low, high)
    return norm.settled(case.items, values) if problem == "max_srd" else values


def share_between(percent: Floats, low: float, high: float) -> Floats:
    return np.where(percent == 100, high, low + percent * (high - low) / 100)


def share_of_prices(percent: Floats, price: Floats) -> Floats:
    """B as a share of what it costs to harden everything."""
    return share_of_total(percent, total_price(price))


def share_of_total(percent: Floats, total: float) -> Floats:
    """To 14 digits, so that 10% of 0.7 pays for a link of 0.07."""
    rounded = [float(f"{x:.14g}") for x in share_between(percent, 0.0, total).tolist()]
    return np.where(percent == 100, total, rounded)
