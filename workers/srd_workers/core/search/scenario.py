"""One scenario on a reduced network, and the check by Dijkstra that every plan has to pass."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.search.reduced import Reduced, Traffic
from srd_workers.core.search.reduction import usable_length


@dataclass(frozen=True)
class Scenario:
    """Gain the most for a budget or, if `needed` is given, pay the least for that gain.

    A plan is a share of each link's room. Its *score* is its gain, or its cost negated.
    """

    network: Reduced
    room: Floats
    max_edges: int
    price: Floats
    """Of a link's whole room."""
    budget: float = math.inf
    needed: float | None = None
    divisible: bool = False
    """Whether a share may be other than 0 and 1."""
    whole_prices: bool = False
    whole_gains: bool = False

    @cached_property
    def at_worst(self) -> Traffic:
        """With every link raised, whatever that costs."""
        return self.network.traffic(self.room)

    @cached_property
    def fixed_gain(self) -> Floats:
        """What each link's whole room would add, if routes stayed as they are."""
        return self.network.today * self.room

    @property
    def merit(self) -> Floats:
        """Gain on fixed routes, per unit of price if there is one."""
        return self.fixed_gain / np.where(self.price > 0, self.price, 1.0)

    def cost(self, share: Floats) -> float:
        used = np.flatnonzero(share)
        return math.fsum((self.price[used] * share[used]).tolist())

    def allows(self, share: Floats) -> bool:
        return int(np.count_nonzero(share)) <= self.max_edges and self.cost(share) <= self.budget

    def score(self, share: Floats, gain: float) -> float:
        """-inf if the plan, which is worth this gain, is no answer."""
        if not self.allows(share) or (self.needed is not None and gain < self.needed):
            return -math.inf
        return gain if self.needed is None else -self.cost(share)

    def trimmed(self) -> "Scenario":
        """The same scenario, without the room that no best plan needs. That tightens the bounds."""
        network, room = self.network, self.room
        if self.divisible:
            room = room * np.minimum(self.budget / np.maximum(self.price, 1e-300), 1)
        else:
            room = np.where(self.price <= self.budget, room, 0.0)
        if self.needed is not None and not network.has_units:
            # Delaying any one destination by this much is enough, and so is that for the floor.
            enough = max(
                self.needed / network.demand[network.demand > 0].min(initial=np.inf),
                network.floor - network.distance[network.destinations].min(),
            )
            room = np.minimum(room, (1 + 1e-9) * max(enough, 0.0))
        if not self.price.any():  # only the count matters, so a chain needs its N largest
            order = np.lexsort((-room, network.chain))
            place = np.arange(len(order)) - network.chain[order].searchsorted(network.chain[order])
            room[order[place >= self.max_edges]] = 0
        terms, most = network.terms, np.zeros(len(room))
        usable = usable_length(network.arcs, network.length, network.distance, terms @ room)
        np.maximum.at(most, terms.indices, np.repeat(usable, np.diff(terms.indptr)) / terms.data)
        room = np.minimum(room, most)
        kept = np.divide(room, self.room, out=np.zeros(len(room)), where=room > 0)
        return replace(self, room=room, price=self.price * kept if self.divisible else self.price)

    def rivals(self, link: int, links: Ints) -> tuple[Ints, Ints]:
        """Among `links`, those of the same chain that are at least as good, and those no better.

        Some best plan raises a link only together with all that are better. Both include `link`.
        """
        same = np.flatnonzero(self.network.chain[links] == self.network.chain[link])
        room, price = self.room[links[same]], self.price[links[same]]
        own = self.price[link]
        if self.divisible:
            price, own = price / room, own / self.room[link]
        at_least = (room >= self.room[link]) & (price <= own)
        at_most = (room <= self.room[link]) & (price >= own)
        return (
            same[at_least & (~at_most | (links[same] <= link))],
            same[at_most & (~at_least | (links[same] >= link))],
        )
