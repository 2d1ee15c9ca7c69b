"""What one event costs in a year, given which of its assets are hardened.

It never rises when one more is, and is 0 when all are.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.evaluator import Evaluator
from srd_workers.core.model.impact import Moves


class Cuts(NamedTuple):
    """For each part of a loss: it is at least `level`, less the `saving` of each hardened asset."""

    level: Floats
    saving: Floats
    """Parts by assets."""


class EventLoss(ABC):
    """Its methods take an entry for each of its own `assets`."""

    most_tabulated: ClassVar[int]
    """With up to so many assets, it is quicker to try all their subsets than to learn cuts."""

    parts: int = 1
    """It is the sum of so many, each of which gets cuts of its own."""

    def __init__(self, assets: Ints) -> None:
        self.assets = assets

    @property
    @abstractmethod
    def seconds(self) -> float:
        """For one plan. The figure is fixed, and rough."""

    @abstractmethod
    def of_each(self, hardened: Flags) -> Floats:
        """For each row of flags."""

    @abstractmethod
    def cuts(self, share: Floats, deadline: Deadline) -> Cuts:
        """For a plan that has this share of each asset. Given time, they are tight for a whole
        one."""

    def in_use(self, hardened: Flags) -> Flags:
        """Some of them that do as well, so far as that is quick to tell."""
        return hardened

    def routes(
        self, hardened: Flags, price: Floats, random: np.random.Generator, count: int
    ) -> list[Flags]:
        """Up to so many sets of further assets that are likely to pay together, if it can tell."""
        return []

    @property
    def rough(self) -> "EventLoss":
        """One that is nearly the same and quicker, to guess plans by."""
        return self

    def of(self, hardened: Flags) -> float:
        return float(self.of_each(hardened[None])[0])


class ScoredLoss(EventLoss):
    """For any measure. It knows nothing but what the evaluator says."""

    most_tabulated = 8

    def __init__(self, assets: Ints, evaluator: Evaluator, hits: Moves, weight: float) -> None:
        """The group of a hit is its asset's place. `weight` turns a gain into a yearly loss."""
        super().__init__(assets)
        self._evaluator, self._hits, self._weight = evaluator, hits, weight
        self._known: dict[bytes, float] = {}

    @property
    def seconds(self) -> float:
        return 2e-4 + 1e-6 * len(self._evaluator.ways)

    def of_each(self, hardened: Flags) -> Floats:
        for row in (x for x in hardened if x.tobytes() not in self._known):
            left = self._hits.only(~row[self._hits.group])
            gain = self._evaluator.gain(left) if len(left.way) else 0.0
            self._known[row.tobytes()] = self._weight * max(gain, 0.0)
        return np.array([self._known[row.tobytes()] for row in hardened])

    def cuts(self, share: Floats, deadline: Deadline) -> Cuts:
        """The plan first gets all that saves nothing, since any less loses as much. Of the rest,
        whichever is the first to be hardened saves no more than it would with all the later
        ones."""
        hardened = share > 0.5
        level = self.of(hardened)
        for asset in np.argsort(-share, kind="stable")[hardened.sum() :]:
            hardened[asset] = True
            hardened[asset] = not deadline.has_passed and self.of(hardened) >= level
        saving, later = np.zeros(len(share)), np.ones(len(share), np.bool_)
        for asset in np.flatnonzero(~hardened):
            saving[asset] = level - (0.0 if deadline.has_passed else self.of(later))
            later[asset] = False
        return Cuts(np.array([level]), np.maximum(saving, 0.0)[None])
