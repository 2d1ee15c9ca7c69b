"""The Lagrangian bound, which settles most edges without a search.

Charge λ per unit of price and μ per item. An item's *profit* is then p = gain − λ·price − μ, and no
plan's gain − λ·cost exceeds μ·N + Σ max(p, 0). A plan falls short of that bound by at least |p| for
each item on which it goes against the sign of p. So an item whose |p| is more than the gap between
the bound and a known plan is settled. The best λ and μ give the bound of the linear programme.

The best λ is a slope of the concave hull of all plans' (price, gain). Every scenario goes down the
same bisection of that hull, so they share its steps, and none depends on which came before.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, largest
from srd_workers.core.tolerances import DIFFERENCE_ERROR

_KEPT_ITEMS = 20_000_000
"""Over all the chords that are remembered."""


class Corner(NamedTuple):
    """A plan on the hull."""

    chosen: Ints
    gain: float
    price: float


class Hull:
    def __init__(self, gain: Floats, price: Floats, max_edges: int) -> None:
        self.gain, self.price, self.max_edges = gain, price, max_edges
        self.top = self.best_at(gain)
        """The N largest gains."""
        self._chords: dict[int, Chord] = {}

    def best_at(self, surplus: Floats) -> Corner:
        chosen = largest(surplus, self.max_edges)
        chosen = chosen[surplus[chosen] > 0]
        return Corner(chosen, float(self.gain[chosen].sum()), float(self.price[chosen].sum()))

    def edge_at(self, goal: float, of_gain: bool) -> "Chord":
        """The edge of the hull that crosses a price, or a gain, short of the top."""
        if len(self._chords) * len(self.gain) > _KEPT_ITEMS:
            self._chords.clear()
        way, under, over = 1, Corner(np.arange(0), 0.0, 0.0), self.top
        while True:
            if (chord := self._chords.get(way)) is None:
                chord = self._chords[way] = Chord(self, under, over)
            if (corner := chord.beyond) is None or way.bit_length() > 200:
                return chord
            is_over = corner.gain >= goal if of_gain else corner.price > goal
            under, over = (under, corner) if is_over else (corner, over)
            way = 2 * way + is_over


class Chord:
    """From one corner to another. Its slope is λ."""

    def __init__(self, hull: Hull, under: Corner, over: Corner) -> None:
        self._hull, self.under, self.over = hull, under, over
        self.rate = max(over.gain - under.gain, 0.0) / (over.price - under.price)
        self.surplus: Floats = hull.gain - self.rate * hull.price
        corner = hull.best_at(self.surplus)
        rise = (corner.gain - under.gain) - self.rate * (corner.price - under.price)
        is_above = rise > DIFFERENCE_ERROR * corner.gain and under.price < corner.price < over.price
        self.beyond = corner if is_above else None
        """The corner that is farthest above it, unless it is an edge of the hull."""

    @cached_property
    def charge(self) -> float:
        """μ."""
        limit = self._hull.max_edges
        return (
            max(float(np.partition(self.surplus, -limit)[-limit]), 0.0)
            if limit < len(self.surplus)
            else 0.0
        )

    @cached_property
    def most(self) -> float:
        """No plan's gain − λ·cost is more."""
        most = self.charge * self._hull.max_edges + np.maximum(self.surplus - self.charge, 0).sum()
        return float(most) + DIFFERENCE_ERROR * self.over.gain

    @cached_property
    def loss(self) -> Floats:
        """What flipping each item of `base` takes off the bound, at least.

        That is its |profit| only where `base` follows the sign of that profit, which is checked
        here. So the losses hold even for a chord that rounding has left a hair below the hull.
        """
        loss = np.maximum(np.where(self._inside, 1.0, -1.0) * (self.surplus - self.charge), 0)
        loss[self._swapped] = 0
        loss[self._hull.gain == 0] = np.inf
        return loss

    def base(self, goal: float, of_gain: bool) -> tuple[Flags, Corner]:
        """A plan that is best at λ, and just short of the goal.

        With many tied items the corners lie far apart. All plans between them are as good at λ.
        """
        inside, hull = self._inside, self._hull
        if len(swapped := self._swapped) <= 2:
            return inside, self.under
        leaving, coming = swapped[inside[swapped]], swapped[~inside[swapped]]
        size, steps = hull.gain if of_gain else hull.price, np.zeros(max(len(leaving), len(coming)))
        steps[: len(coming)] += size[coming]
        steps[: len(leaving)] -= size[leaving]
        past = (self.under.gain if of_gain else self.under.price) + np.cumsum(steps) >= goal
        past[-1], inside = True, inside.copy()
        inside[leaving[: past.argmax()]], inside[coming[: past.argmax()]] = False, True
        chosen = np.flatnonzero(inside)
        sums = (math.fsum(values[chosen].tolist()) for values in (hull.gain, hull.price))
        return inside, Corner(chosen, *sums)

    @cached_property
    def _inside(self) -> Flags:
        inside = np.zeros(len(self.surplus), np.bool_)
        inside[self.under.chosen] = True
        return inside

    @cached_property
    def _swapped(self) -> Ints:
        differs = self._inside.copy()
        differs[self.over.chosen] ^= True
        return np.flatnonzero(differs)
