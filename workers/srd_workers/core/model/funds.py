"""What a defender has to spend, and can afford with that."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.coins import Coin


class Funds(float):
    """The budget B, which pays each item's price. A plain whole number in its place counts
    items."""

    __slots__ = ()


Protection = int | Funds


def axis_name(protect: Protection | None) -> str:
    """Its key in a grid, and its column."""
    return "B" if isinstance(protect, Funds) else "protect"


def restored(stored: float | None) -> Protection | None:
    """From JSON or from a column, in which only B is a float."""
    return Funds(stored) if isinstance(stored, float) else stored


@dataclass(frozen=True)
class Means:
    """With `protect`, every item has a price of 1."""

    price: Floats
    budget: float
    """Both are in coins, where the prices have one."""
    are_whole: bool = True

    @classmethod
    def of(cls, price: Floats, budget: float) -> "Means":
        coin = Coin.dividing(price[price > 0])
        return cls(coin.count(price), float(coin.within(np.array(budget))), coin.exists)

    def left(self, defence: Iterable[int]) -> float:
        return self.budget - math.fsum(self.price[[*defence]].tolist())

    def places(self, item: Ints, left: float) -> int:
        """At the most so many of these can be paid for."""
        return int(np.cumsum(np.sort(self.price[item])).searchsorted(left, "right"))

    def filled(self, defence: list[int], wanted: Ints) -> list[int]:
        """With each of the `wanted` in turn, if it still fits."""
        defence, left, taken = [*defence], self.left(defence), {*defence}
        for item in wanted[self.price[wanted] <= left].tolist():
            if item not in taken and self.price[item] <= left:
                defence.append(item)
                taken.add(item)
                left -= self.price[item]
        return defence
