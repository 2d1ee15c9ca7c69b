"""The Lagrangian bound, which settles most edges without a search.

Charge λ per unit of price and μ per item. An item's *profit* is then p = gain − λ·price − μ, and no
plan's gain − λ·cost exceeds μ·N + Σ max(p, 0). A plan falls short of that bound by at least |p| for
each item on which it goes against the sign of p. So an item whose |p| is more than the gap between
the bound and a known plan is settled. The best λ and μ give the bound of the linear programme.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, largest
from srd_workers.core.sums.knapsack.scenario import Scenario

_ROUNDING = 2.0**-48


class _Corner(NamedTuple):
    """A plan on the concave hull of all (price, gain) pairs."""

    chosen: Ints
    gain: float
    price: float


@dataclass(frozen=True)
class Relaxation:
    scenario: Scenario
    under: Ints
    """A plan that is best at λ and stops just short of the goal."""
    over: Ints
    """A plan that is best at λ and goes just past it."""
    surplus: Floats
    """Each item's gain − λ·price."""
    item_charge: float
    ceiling: float
    """No plan scores more."""
    gain_per_score: float

    @property
    def base(self) -> Flags:
        base = np.zeros(len(self.surplus), np.bool_)
        base[self.under] = True
        return base

    def gap(self, score: float) -> float:
        """How far, in gain, a plan may fall short of the bound and still reach `score`."""
        return (self.ceiling - score) * self.gain_per_score

    def unsettled(self, gap: float) -> Ints:
        """The items on which such a plan may differ from `under`, the most doubtful first."""
        base = self.base
        loss = np.where(base, 1, -1) * (self.surplus - self.item_charge)
        loss[np.setxor1d(self.under, self.over, assume_unique=True)] = -np.inf
        loss[self.scenario.gain == 0] = np.inf
        doubtful = np.flatnonzero(loss <= gap)
        doubtful = doubtful[np.argsort(loss[doubtful], kind="stable")]
        if not self.scenario.divisible or self.item_charge > gap:
            return doubtful
        # A sliver of a poor item loses little more than μ. A plan has one sliver at most, so only
        # those matter that no other such item beats in both gain per price and gain.
        poor = np.flatnonzero((loss > gap) & ~base & (self.surplus < 0))
        gain = self.scenario.gain[poor]
        record = np.diff(np.maximum.accumulate(gain), prepend=0.0) > 0
        return np.concatenate([doubtful, poor[record]])


def relax(scenario: Scenario) -> Relaxation:
    """Find the best λ: the slope of the hull where it crosses the goal."""
    gain, price, limit = scenario.gain, scenario.price, scenario.max_edges
    under = _Corner(np.arange(0), 0.0, 0.0)
    over = _best_at(scenario, gain)
    rate, surplus = 0.0, gain
    if _is_over(scenario, over):
        for _ in range(200):
            rate = max(over.gain - under.gain, 0.0) / (over.price - under.price)
            surplus = gain - rate * price
            corner = _best_at(scenario, surplus)
            rise = (corner.gain - under.gain) - rate * (corner.price - under.price)
            if rise <= _ROUNDING * corner.gain or not under.price < corner.price < over.price:
                break
            under, over = (under, corner) if _is_over(scenario, corner) else (corner, over)
    else:
        under = over

    charge = max(float(np.partition(surplus, -limit)[-limit]), 0.0) if limit < len(gain) else 0.0
    most = charge * limit + float(np.maximum(surplus - charge, 0).sum())
    most += _ROUNDING * over.gain
    if not scenario.least_cost:
        ceiling, gain_per_score = most + rate * scenario.goal, 1.0
    else:
        ceiling, gain_per_score = ((most - scenario.goal) / rate, rate) if rate else (0.0, 1.0)
    near = _straddle(scenario, under, over)
    return Relaxation(scenario, *near, surplus, charge, ceiling, gain_per_score)


def _best_at(scenario: Scenario, surplus: Floats) -> _Corner:
    chosen = np.flatnonzero(surplus > 0)
    chosen = chosen[largest(surplus[chosen], scenario.max_edges)]
    return _Corner(chosen, float(scenario.gain[chosen].sum()), float(scenario.price[chosen].sum()))


def _is_over(scenario: Scenario, corner: _Corner) -> bool:
    return corner.gain >= scenario.goal if scenario.least_cost else corner.price > scenario.goal


def _straddle(scenario: Scenario, under: _Corner, over: _Corner) -> tuple[Ints, Ints]:
    """Walk from one corner to the other, a swap at a time, and stop on both sides of the goal.

    With many tied items the corners lie far apart, and all plans between them are as good at λ.
    """
    leaving = np.setdiff1d(under.chosen, over.chosen, assume_unique=True)
    coming = np.setdiff1d(over.chosen, under.chosen, assume_unique=True)
    steps = np.zeros(max(len(leaving), len(coming)))
    if len(steps) <= 1:
        return under.chosen, over.chosen
    size = scenario.gain if scenario.least_cost else scenario.price
    steps[: len(coming)] += size[coming]
    steps[: len(leaving)] -= size[leaving]
    level = size[under.chosen].sum() + np.cumsum(steps)
    past = level >= scenario.goal if scenario.least_cost else level > scenario.goal
    past[-1] = True
    crossing = int(past.argmax())

    def after(count: int) -> Ints:
        return np.union1d(np.setdiff1d(under.chosen, leaving[:count]), coming[:count])

    return after(crossing), after(crossing + 1)
