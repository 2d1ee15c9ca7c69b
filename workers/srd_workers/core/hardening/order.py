"""From the best plans for some budgets to one list, in which each package is worth the most first.

The best plans need not hold each other, so a list cannot be the best at every budget. It starts as
the assets in the order in which the plans take them up. Then, wherever a package saves more for its
price than the one before it, the two change places; or, if it needs that one, they become one.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP


class Savings(Protocol):
    @property
    def price(self) -> Floats: ...

    @property
    def baseline(self) -> float: ...

    @property
    def is_joint(self) -> Flags:
        """For each asset, whether what it saves depends on any other."""

    @property
    def own_loss(self) -> Floats:
        """What each of the others saves."""

    def saving(self, hardened: Flags, more: Ints) -> float:
        """What some `more` assets save beside the others, whether or not they are among those."""

    def ties(self, assets: Ints) -> frozenset[int]:
        """Two packages that have none of these in common do not affect each other."""

    def can_split(self, assets: Ints) -> bool:
        """Whether it is quick enough to take these one by one."""


class Package(NamedTuple):
    assets: Ints
    cost: float
    avoided: float
    """After all those before it."""

    @property
    def rate(self) -> float:
        return self.avoided / self.cost if self.cost else np.inf


def packages(savings: Savings, plans: Sequence[Flags]) -> list[Package]:
    """The `plans` come by rising budget. Work that is decided comes first, as one package."""
    price, is_decided = savings.price, savings.price == 0
    decided = np.flatnonzero(is_decided)
    first = [Package(decided, 0.0, savings.saving(is_decided, decided))] if len(decided) else []
    is_alone = np.logical_or.reduce(plans) & ~savings.is_joint & ~is_decided
    found = [
        Package(x, price[x[0]], savings.own_loss[x[0]]) for x in np.flatnonzero(is_alone)[:, None]
    ]
    found += _sorted(savings, [*_as_taken_up(savings, plans)])
    found = [x for x in found if x.avoided > savings.baseline * TARGET_TOLERANCE]
    return first + sorted(found, key=lambda package: -float(f"{package.rate:.10g}"))


def _as_taken_up(savings: Savings, plans: Sequence[Flags]) -> Iterator[Package]:
    """What one plan adds comes by how much that plan would miss it."""
    price, built = savings.price, savings.price == 0
    for plan in plans:
        new, whole = np.flatnonzero(plan & ~built & savings.is_joint), plan | built
        if len(new) > 1 and savings.can_split(new):
            missed = np.array([savings.saving(whole, asset) for asset in new[:, None]])
            pieces = [*new[np.argsort(-missed / price[new], kind="stable"), None]]
        else:
            pieces = [new] * bool(len(new))
        for assets in pieces:
            yield Package(assets, total_price(price[assets]), savings.saving(built, assets))
            built[assets] = True


def _sorted(savings: Savings, chain: list[Package]) -> list[Package]:
    built, place = savings.price == 0, 0
    ties = [savings.ties(package.assets) for package in chain]
    while place + 1 < len(chain):  # `built` has those before `place`
        before, after = chain[place : place + 2]
        if after.rate <= before.rate * (1 + PROVED_GAP):
            built[before.assets], place = True, place + 1
            continue
        both = np.append(before.assets, after.assets)
        both_save, alone = before.avoided + after.avoided, after.avoided
        if ties[place] & ties[place + 1]:
            alone = savings.saving(built, after.assets)
        if alone / after.cost >= both_save / (before.cost + after.cost):
            chain[place : place + 2] = (
                after._replace(avoided=alone),
                before._replace(avoided=both_save - alone),
            )
            ties[place : place + 2] = ties[place + 1], ties[place]
        else:
            chain[place : place + 2] = [Package(both, total_price(savings.price[both]), both_save)]
            ties[place : place + 2] = [ties[place] | ties[place + 1]]
        if place:
            built[chain[place := place - 1].assets] = False
    return chain
