"""A network's links as things that cost money: to harden, and to repair."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints, Shipped
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.money import Money
from srd_workers.core.model.units import Units


class Damage(NamedTuple):
    """An entry for each way that an event hits, sorted by event."""

    event: Ints
    asset: Ints
    way: Ints
    """As the case numbers them. -1 where no fixed route runs."""
    factor: Floats
    repair: Floats


@dataclass(frozen=True, kw_only=True)
class Assets(Shipped):
    """An *asset* is a link or, if there are units, one of those.

    On fixed routes there may be more than the case has items: a link that no route uses does not
    matter to the measure, but a flood still damages it.
    """

    price: Floats
    repair: Floats
    """These two have an entry per link. A link that can never move has a price of 0."""
    units: Units | None
    """Of all the links."""
    way: Ints
    """For each of their ways, that of the case, or -1."""
    of_item: Ints
    """The asset that each of the case's items is."""

    event: Ints
    link: Ints
    factor: Floats
    """These three have an entry per hit, sorted by event."""

    money: Money

    def __len__(self) -> int:
        return len(self.units or self.price)

    @cached_property
    def damage(self) -> Damage:
        """The two ways of a link, which belong to two nodes, each have half of its repair."""
        if self.units is None:
            link = self.link
            return Damage(self.event, link, self.way[link], self.factor, self.repair[link])
        second = np.full(len(self.price), -1)
        second[self.units.back] = len(self.price) + np.arange(len(self.units.back))
        both = np.column_stack([self.link, second[self.link]])
        hit, way = np.nonzero(both >= 0)[0], both[both >= 0]
        repair = self.repair[self.link] / np.where(second[self.link] < 0, 1, 2)
        asset = self.units.of_way[way]
        return Damage(self.event[hit], asset, self.way[way], self.factor[hit], repair[hit])

    @cached_property
    def exposed(self) -> Ints:
        """The assets that some event hits."""
        return np.unique(self.damage.asset)

    @cached_property
    def price_against_events(self) -> Floats:
        """Of each that is `exposed`. A unit needs only those of its links hardened that are hit."""
        price = np.zeros(len(self.price))
        price[self.link] = self.price[self.link]
        return self._of_assets(price)[self.exposed]

    def price_of_exposed(self, asset: Ints) -> Floats:
        return self.price_against_events[self.exposed.searchsorted(asset)]

    @cached_property
    def price_of_items(self) -> Floats:
        return self._of_assets(self.price)[self.of_item]

    def repairs(self, events: int) -> Floats:
        """What each event leaves to be repaired."""
        return np.bincount(self.event, self.repair[self.link], events).astype(np.float64)

    def _of_assets(self, price: Floats) -> Floats:
        if (units := self.units) is None:
            return price
        coin, link = Coin.dividing(price[price > 0]), units.link_of(np.arange(len(units.of_way)))
        return np.asarray(coin.value(units.total(coin.count(price)[link])))


def total_price(price: Floats) -> float:
    """Decimals add up exactly: 0.1 and 0.2 cost 0.3."""
    coin = Coin.dividing(price[price > 0])
    return float(coin.value(math.fsum(coin.count(price).tolist())))
