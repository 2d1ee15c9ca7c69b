"""Which item to branch on: the one whose two branches are expected to lower the bound most."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints

_TRIALS = 6
_RELIABLE = 1


class Branch(NamedTuple):
    item: int
    is_in: bool
    share: float
    """The item's share before."""


class Estimates:
    """For each item and side, how far the bound has fallen per unit of share (its pseudo-cost)."""

    def __init__(self) -> None:
        self._sum, self._count = np.zeros((0, 2)), np.zeros((0, 2))
        self._total, self._records = np.zeros(2), np.zeros(2)

    def record(self, branch: Branch, fall: float) -> None:
        item, side = branch.item, int(branch.is_in)
        self._reach(item)
        rate = max(fall, 0.0) / max(1 - branch.share if side else branch.share, 1e-3)
        self._sum[item, side] += rate
        self._count[item, side] += 1
        self._total[side] += rate
        self._records[side] += 1

    def choose(self, items: Ints, shares: Floats, fall: Callable[[int, bool], float]) -> int:
        """`fall` tries a branch out. That is done for the likeliest items that have no record."""
        if len(items) == 1:
            return int(items[0])
        self._reach(int(items.max()))
        count, usual = self._count[items], (self._total + 1e-30) / np.maximum(self._records, 1)
        rate = np.where(count > 0, self._sum[items] / np.maximum(count, 1), usual)
        expected = rate * np.stack([shares, 1 - shares], axis=1)
        order = np.argsort(-expected.prod(axis=1), kind="stable")
        for i in order[count[order].min(axis=1) < _RELIABLE][:_TRIALS].tolist():
            for is_in in (False, True):
                expected[i, int(is_in)] = fallen = fall(int(items[i]), is_in)
                self.record(Branch(int(items[i]), is_in, float(shares[i])), fallen)
        return int(items[np.maximum(expected, 1e-4 * expected.max()).prod(axis=1).argmax()])

    def _reach(self, item: int) -> None:
        if item >= len(self._sum):
            more = ((0, item + 64 - len(self._sum)), (0, 0))
            self._sum, self._count = np.pad(self._sum, more), np.pad(self._count, more)
