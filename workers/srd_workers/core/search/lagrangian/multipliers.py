"""The lowest ceiling for a set of plans.

Two limits are relaxed: the budget or target, and N. Each has a multiplier, and any multipliers give
a ceiling. As one of them varies, the ceiling is the highest of some lines, one for each plan. Its
lowest point lies where the line of a plan that breaks the limit crosses that of one that keeps it,
and Newton's method finds those two in a few steps. The search for λ runs within that for μ.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.lagrangian.goal import BasisGoal
from srd_workers.core.search.lagrangian.relaxation import Relaxation
from srd_workers.core.tolerances import DIFFERENCE_ERROR

_MONEY, _COUNT = range(2)
"""The two limits: the budget or target, and N. Pairs of numbers are in this order."""
_FIRST_STRIDE, _LONGEST_STRIDE = 1.1, 1e6
"""A multiplier moves by the first factor, and then by its square, until it has gone too far."""
_TO_ZERO_FROM = 50.0
"""On the way down, 0 is tried in place of a longer stride."""
_MOST_STEPS = 80
_HUGE = 1e200


@dataclass(frozen=True)
class Node:
    """The plans that have the `picked` choices, and none of those that are `barred`."""

    number: int
    """In the proof."""
    relaxation: Relaxation
    picked: Flags
    barred: Flags
    multipliers: tuple[float, float] = (0.0, 0.0)
    """Those that gave its ceiling."""


class Mix(NamedTuple):
    """A plan of the relaxation, or a weighted mean of several."""

    gain: float
    score: float
    excess: tuple[float, float]
    """By how much it breaks the budget or misses the target, and breaks N."""
    share: Floats


class _SettledError(Exception):
    """The ceiling is low enough, or time is up."""


class Charging:
    """Lowers one node's `ceiling`, and offers each plan that it meets."""

    def __init__(self, goal: BasisGoal, node: Node, best: Incumbent, deadline: Deadline) -> None:
        self._goal, self._node, self._best, self._deadline = goal, node, best, deadline
        self._price = goal.price[node.relaxation.item]
        self._is_paid = node.picked & (not goal.divisible)
        money = best.budget - self._price[self._is_paid].sum()
        places = goal.max_items - np.count_nonzero(node.picked)
        is_unaffordable = (not places) | (
            (self._price > money * (1 + 1e-12)) & (not goal.divisible)
        )
        self.is_free: Flags = ~(node.picked | node.barred | is_unaffordable)
        self._last = [*node.multipliers]
        self.ceiling, self.multipliers = math.inf, node.multipliers

    def lowest(self) -> Mix | None:
        """The mix that meets both limits and reaches the ceiling. None if it is settled sooner."""
        try:
            if self._goal.limit_binds:
                return self._along(_COUNT, self._at_best_lambda)
            return self._at_best_lambda(0.0)
        except _SettledError:
            return None

    @property
    def charge(self) -> Floats:
        """At the best multipliers."""
        return self._charge(*self.multipliers)

    @property
    def slack(self) -> float:
        """The gain less charges of any better plan is within this of the most."""
        slack = self.ceiling - self._best.wanted
        return (
            slack if self._goal.needed is None else slack / max(self.multipliers[_MONEY], 1 / _HUGE)
        )

    def _at_best_lambda(self, mu: float) -> Mix:
        if not self._price.any():
            return self._at(0.0, mu)
        return self._along(_MONEY, partial(self._at, mu=mu), mu)

    def _charge(self, lam: float, mu: float) -> Floats:
        """For a target, λ is what a unit of gain is worth in money, and so divides the prices."""
        free, price = self.is_free, self._price * ~self._is_paid
        if self._goal.needed is None:
            charge = lam * price + mu * free
        else:
            charge = (price + mu * free) / max(lam, 1 / _HUGE)
        return np.where(free | self._node.picked, charge, np.inf)

    def _at(self, lam: float, mu: float) -> Mix:
        goal, best, node = self._goal, self._best, self._node
        gain, share = node.relaxation.best(self._charge(lam, mu))
        share[self._is_paid] = 1.0
        best.offer(goal, node.relaxation.item, share if goal.divisible else np.sign(share), gain)
        cost = float((self._price * share).sum())
        count = float(share[self.is_free].sum()) + np.count_nonzero(node.picked)
        if goal.needed is None:
            score, excess = gain, cost - goal.budget if self._price.any() else 0.0
        else:
            score, excess = -cost, goal.needed - gain
        mix = Mix(gain, score, (excess, count - goal.max_items), share)
        if (ceiling := score - lam * excess - mu * mix.excess[_COUNT]) < self.ceiling:
            self.ceiling, self.multipliers = ceiling, (lam, mu)
        if self.ceiling < best.wanted or self._deadline.has_passed:
            raise _SettledError
        return mix

    def _along(self, limit: int, at: Callable[[float], Mix], mu: float = 0.0) -> Mix:
        """Vary the multiplier of one `limit`. `mu` is that of N, where it is held still."""

        def height(mix: Mix, multiplier: float) -> float:
            return mix.score - mu * mix.excess[_COUNT] - multiplier * mix.excess[limit]

        breaking, keeping = self._on_both_sides(limit, at)
        if breaking is None or keeping is None:
            return breaking or keeping  # type: ignore[return-value]
        for _ in range(_MOST_STEPS):
            apart = breaking.excess[limit] - keeping.excess[limit]
            crossing = max((height(breaking, 0.0) - height(keeping, 0.0)) / apart, 0.0)
            mix, self._last[limit] = at(crossing), crossing
            noise = DIFFERENCE_ERROR * (abs(breaking.score) + crossing * apart)
            if height(mix, crossing) <= height(keeping, crossing) + noise:
                break
            breaking, keeping = (mix, keeping) if mix.excess[limit] > 0 else (breaking, mix)
        return _mixed(breaking, keeping, limit)

    def _on_both_sides(
        self, limit: int, at: Callable[[float], Mix]
    ) -> tuple[Mix | None, Mix | None]:
        """One that breaks the limit and one that keeps it, so far as there are such."""
        multiplier, stride = self._last[limit], _FIRST_STRIDE
        breaking = keeping = None
        while True:
            mix = at(multiplier)
            breaking, keeping = (mix, keeping) if mix.excess[limit] > 0 else (breaking, mix)
            if keeping is None and not multiplier:
                multiplier, stride = self._first_guess(limit, mix), 2.0
            elif keeping is None and multiplier < _HUGE:
                multiplier *= stride
            elif breaking is None and multiplier:
                multiplier = multiplier / stride if stride < _TO_ZERO_FROM else 0.0
            else:
                return breaking, keeping
            stride = min(stride * stride, _LONGEST_STRIDE)

    def _first_guess(self, limit: int, mix: Mix) -> float:
        """The score for each unit of what is limited."""
        goal = self._goal
        allowed = goal.max_items if limit == _COUNT else goal.needed or goal.budget
        return abs(mix.score or self._best.score) / (allowed + mix.excess[limit]) or 1.0


def _mixed(breaking: Mix, keeping: Mix, limit: int) -> Mix:
    """The mean of the two that just meets the limit."""
    part = keeping.excess[limit] / (keeping.excess[limit] - breaking.excess[limit])

    def mean(of_breaking: float, of_keeping: float) -> float:
        return of_keeping + part * (of_breaking - of_keeping)

    return Mix(
        gain=mean(breaking.gain, keeping.gain),
        score=mean(breaking.score, keeping.score),
        excess=(
            mean(breaking.excess[_MONEY], keeping.excess[_MONEY]),
            mean(breaking.excess[_COUNT], keeping.excess[_COUNT]),
        ),
        share=keeping.share + part * (breaking.share - keeping.share),
    )
