"""One budget or target on a reduced network. A row of `results` may take several of these.

A target has a tolerance, and within it lie these gains, from the lowest:

    accepted    a plan that Dijkstra scores this high meets the target: `needed` − `leeway`
    eased       what HiGHS is asked for, so that its rounding still leaves a plan accepted
    `needed`    a proof covers every plan that gains this much
    exact       the target, less the baseline

For links that are raised fully or not at all, the first three are one.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.items import TARGET_TOLERANCE, covered
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.reduced import Reduced, Traffic
from srd_workers.core.search.reduction import usable_length

_HUGE = 1e300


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
    """A proof covers every plan that gains this much."""
    leeway: float = 0.0
    """A plan that falls short of `needed` by no more is accepted too."""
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

    @property
    def floor(self) -> float:
        """As `needed`: a proof covers every plan that leaves no destination nearer than this."""
        network = self.network
        return covered(network.floor, network.least_distance, self.divisible)

    @property
    def needs_no_choice(self) -> bool:
        """Whether it is one linear programme, so that there is nothing to branch on."""
        return self.divisible and bool(np.count_nonzero(self.room) <= self.max_edges)

    def most_links(self, budget: float | None = None) -> int:
        """How many whole links a plan can have, within this budget or else the scenario's."""
        paid = np.cumsum(np.sort(self.price[self.room > 0]))
        limit = (self.budget if budget is None else budget) * (1 + TARGET_TOLERANCE)
        return min(self.max_edges, int(paid.searchsorted(limit, side="right")))

    def paid_for(self, picked: Ints) -> float:
        """The least that a plan costs in which these links take a place."""
        return 0.0 if self.divisible else math.fsum(self.price[picked].tolist())

    def is_enough(self, gain: float) -> bool:
        return self.needed is None or gain >= self.needed - self.leeway

    def cost(self, share: Floats) -> float:
        used = np.flatnonzero(share)
        return math.fsum((self.price[used] * share[used]).tolist())

    def allows(self, share: Floats) -> bool:
        return int(np.count_nonzero(share)) <= self.max_edges and self.cost(share) <= self.budget

    def score(self, share: Floats, gain: float) -> float:
        """-inf if the plan, which is worth this gain, is no answer."""
        if not self.allows(share) or not self.is_enough(gain):
            return -math.inf
        return gain if self.needed is None else -self.cost(share)

    def with_room(self, room: Floats) -> "Scenario":
        """The same scenario with less room."""
        kept = np.divide(room, self.room, out=np.zeros(len(room)), where=room > 0)
        return replace(self, room=room, price=self.price * kept if self.divisible else self.price)

    def trimmed(self, most_gain: float = math.inf) -> "Scenario":
        """The same scenario, without the room that no best plan needs. That tightens the bounds.

        `most_gain` is all that a plan can gain, or has to.
        """
        network, room = self.network, self.room
        if self.divisible:
            is_dear = self.price > self.budget
            room = room * np.divide(self.budget, self.price, np.ones(len(room)), where=is_dear)
        else:
            room = np.where(self.price <= self.budget, room, 0.0)
        if not network.has_units:
            # Delaying any one destination by this much is enough, and so is that for the floor.
            gain = most_gain if self.needed is None else self.needed
            enough = max(
                gain / network.demand[network.demand > 0].min(initial=_HUGE),
                network.floor - network.distance[network.destinations].min(),
            )
            rounding = TARGET_TOLERANCE * network.distance[network.destinations].max()
            room = np.minimum(room, (1 + PROVED_GAP) * max(enough, 0.0) + rounding)
        if not self.price.any():  # only the count matters, so a chain needs its N largest
            order = np.lexsort((-room, network.chain))
            place = np.arange(len(order)) - network.chain[order].searchsorted(network.chain[order])
            room[order[place >= self.max_edges]] = 0
        terms, most = network.terms, np.zeros(len(room))
        usable = usable_length(network.arcs, network.length, network.distance, terms @ room)
        np.maximum.at(most, terms.indices, np.repeat(usable, np.diff(terms.indptr)) / terms.data)
        return self.with_room(np.minimum(room, most))

    def better_and_worse(self, link: int) -> tuple[Ints, Ints]:
        """The links of the same chain that are at least as good, and those that are no better.

        Some best plan raises a link only together with all that are better. Both include `link`.
        """
        same = np.flatnonzero((self.network.chain == self.network.chain[link]) & (self.room > 0))
        room, price, own = self.room[same], self.price[same], self.price[link]
        if self.divisible:
            price, own = price / room, own / self.room[link]
        at_least = (room >= self.room[link]) & (price <= own)
        at_most = (room <= self.room[link]) & (price >= own)
        return (
            same[at_least & (~at_most | (same <= link))],
            same[at_most & (~at_least | (same >= link))],
        )
