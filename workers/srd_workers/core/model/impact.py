"""A change to a network, and what it does."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.routing.verdicts import is_cut_off, is_noticed


class Moves(NamedTuple):
    """Ways that get new weights. Each is in a group: that of its item, or of its event."""

    group: Ints
    way: Ints
    weight: Floats

    def only(self, is_kept: Flags) -> "Moves":
        return Moves(self.group[is_kept], self.way[is_kept], self.weight[is_kept])


NO_MOVES = Moves(np.arange(0), np.arange(0), np.zeros(0))


@dataclass(frozen=True)
class Journeys:
    """An entry for each destination or pair of zones. Their lengths know of no default cutoff."""

    amount: Floats
    before: Floats
    after: Floats
    cut_off_from: float

    @cached_property
    def is_cut_off(self) -> Flags:
        return np.asarray(is_cut_off(self.before, self.after, self.cut_off_from))

    @cached_property
    def change(self) -> Floats:
        """0 for one that is cut off, before or after."""
        is_served = np.maximum(self.before, self.after) < self.cut_off_from
        return np.subtract(self.after, self.before, where=is_served, out=0.0 * self.amount)

    @cached_property
    def is_delayed(self) -> Flags:
        """Or sped up. None is both this and cut off."""
        return np.asarray(is_noticed(self.before, np.abs(self.change)))

    def among_delayed(self, values: Floats) -> float:
        """The sum of amount × value."""
        return float(self.amount[self.is_delayed] @ values[self.is_delayed])


@dataclass(frozen=True, kw_only=True)
class Impact:
    level: float
    """The measure afterwards."""
    gain: float
    """How far that is in the plan's direction. It is negative for a change that works against."""
    journeys: Journeys | None = None
    """None for a measure that has no routes."""
    rebuilt: float = 0.0
    """What such a measure counts as cut off: the closed links that it cannot do without."""
    without_cutoff: float | None = None
    """For a measure that is one distance: how long that really is."""

    @property
    def cut_off(self) -> float:
        own = self.journeys
        return self.rebuilt if own is None else float(own.amount[own.is_cut_off].sum())

    @property
    def delayed(self) -> float:
        own = self.journeys
        return np.nan if own is None else float(own.amount[own.is_delayed].sum())

    @property
    def delay(self) -> float:
        """That of all the demand that is delayed, in full."""
        own = self.journeys
        return np.nan if own is None else own.among_delayed(own.change)


class Impacts(NamedTuple):
    """Those of many groups of moves, each made alone."""

    gain: Floats
    cut_off: Floats
    delayed: Floats
    delay: Floats


class Alone(NamedTuple):
    """For each item, what it does if it alone goes to its full weight."""

    traffic: Floats
    """The demand that enters it today."""
    gain: Floats
    cut_off: Floats
    delayed: Floats


class Effects(NamedTuple):
    """For each event, the measure before it, and what it does."""

    baseline: Floats
    gain: Floats
    cut_off: Floats
