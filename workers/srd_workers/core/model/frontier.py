"""One curve answers every budget and every target, each with a binary search.

The curve never falls, but it need not be concave, and it may have flat stretches and jumps.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import INFEASIBLE, Answers, Changes
from srd_workers.core.model.items import Items

Extras = tuple[Floats | None, Callable[[Ints], Ints] | None]


class NoFrontierError(Exception):
    """A frontier that takes searches could not be finished. The message says why."""


@dataclass(frozen=True)
class Curve:
    """The largest gain against the budget. The first breakpoint is at 0."""

    budget: Floats
    gain: Floats
    slope: Floats
    """From each breakpoint to the next. It is exactly 0 on flat stretches and after the last."""
    edges_at: Ints
    """The size of the plan at each breakpoint."""
    edges_after: Ints
    """The size of the plan between each breakpoint and the next."""
    sliver: Floats | None = None
    """What a budget may have beyond each breakpoint by rounding alone. That buys nothing."""


@dataclass(frozen=True)
class Frontier(ABC):
    """The exact answers for one tree, norm and N, at every budget."""

    items: Items
    curve: Curve

    @property
    def frontier(self) -> "Frontier":
        return self

    def for_budgets(self, budgets: Floats) -> Answers:
        curve = self.curve
        piece = curve.budget.searchsorted(budgets, side="right") - 1
        start, slope = curve.budget[piece], curve.slope[piece]
        if curve.sliver is not None:
            budgets = np.where(budgets - start > curve.sliver[piece], budgets, start)
        ceiling = curve.gain.take(piece + 1, mode="clip")
        gain = np.minimum(curve.gain[piece] + slope * (budgets - start), ceiling)
        cost = np.where(slope > 0, budgets, start)
        size = np.where(cost > start, curve.edges_after[piece], curve.edges_at[piece])
        status = np.zeros(len(budgets), np.int8)
        return self._answers(status, self.items.level(gain), gain, cost, size, slope)

    def for_targets(self, targets: Floats) -> Answers:
        curve, items = self.curve, self.items
        needed, least = items.gain_at(targets), items.least_gain(targets)
        # The tolerance picks the first breakpoint that is enough. It never shifts a cost.
        enough = curve.gain.searchsorted(least)
        infeasible = enough == len(curve.gain)
        enough -= infeasible
        before = np.maximum(enough - 1, 0)
        slope, cost, gain = curve.slope[before], curve.budget[enough], curve.gain[enough]
        with np.errstate(all="ignore"):
            crossing = curve.budget[before] + (needed - curve.gain[before]) / slope
        between = (enough > 0) & (crossing < cost) & (needed < gain)
        cost = np.where(between, crossing, cost)
        level = np.where(between, targets, items.level(gain))
        gain = np.where(between, needed, gain)
        marginal = np.where(between, slope, curve.slope[enough])
        size = np.where(between, curve.edges_after[before], curve.edges_at[enough])
        for column in (level, gain, cost, marginal) if infeasible.any() else ():
            column[infeasible] = np.nan
        size[infeasible] = 0
        status = infeasible.astype(np.int8) * np.int8(INFEASIBLE)
        return self._answers(status, level, gain, cost, size, marginal)

    def _answers(
        self,
        status: np.ndarray,
        level: Floats,
        gain: Floats,
        cost: Floats,
        size: Ints,
        marginal: Floats,
    ) -> Answers:
        plans = partial(self.changes, cost)
        return Answers(status, level, gain, cost, size, marginal, None, plans, *self.extras(cost))

    def extras(self, cost: Floats) -> Extras:
        """The `other` and the `sums` of the answers with these costs."""
        return None, None

    @abstractmethod
    def changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        """The plans at `budgets[start:stop]`. NaN is an infeasible scenario, and has none."""
