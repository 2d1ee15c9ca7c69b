"""A goal on a reduced network, where Dijkstra scores the plans."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.items import TARGET_TOLERANCE, covered
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.goal import Goal
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.reduction.pruning import usable_length
from srd_workers.core.search.reduction.reduced import Reduced, Traffic

_HUGE = 1e300


@dataclass(frozen=True, kw_only=True)
class RoutedGoal(Goal):
    network: Reduced

    @property
    def idle_score(self) -> float:
        return super().idle_score if self.network.meets_floor else -math.inf

    def least_better(self, score: float) -> float:
        """Under a floor there may be no plan yet, and then any is better."""
        return self.network.any_gain if score == -math.inf else super().least_better(score)

    def offer_to(self, best: Incumbent, share: Floats) -> Traffic:
        """Score a plan, which `best` keeps if it is better."""
        traffic, item = self.network.traffic(self.room * share), np.flatnonzero(share)
        best.offer(self, item, share[item], traffic.worth)
        return traffic

    @cached_property
    def at_worst(self) -> Traffic:
        """With every item raised, whatever that costs."""
        return self.network.traffic(self.room)

    @cached_property
    def fixed_gain(self) -> Floats:
        """What each item's whole room would add, if routes stayed as they are."""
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
        return self.divisible and bool(np.count_nonzero(self.room) <= self.max_items)

    def paid_for(self, picked: Ints) -> float:
        """The least that a plan costs in which these items take a place."""
        return 0.0 if self.divisible else math.fsum(self.price[picked].tolist())

    def with_room(self, room: Floats) -> "RoutedGoal":
        """The same goal with less room."""
        kept = np.divide(room, self.room, out=np.zeros(len(room)), where=room > 0)
        return replace(self, room=room, price=self.price * kept if self.divisible else self.price)

    def trimmed(self, most_gain: float = math.inf) -> "RoutedGoal":
        """The same goal, without the room that no best plan needs. That tightens the bounds.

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
            room[order[place >= self.max_items]] = 0
        terms, most = network.terms, np.zeros(len(room))
        usable = usable_length(network.arcs, network.length, network.distance, terms @ room)
        np.maximum.at(most, terms.indices, np.repeat(usable, np.diff(terms.indptr)) / terms.data)
        return self.with_room(np.minimum(room, most))

    def better_and_worse(self, item: int) -> tuple[Ints, Ints]:
        """The items of the same chain that are at least as good, and those that are no better.

        Some best plan raises an item only together with all that are better. Both include `item`.
        """
        same = np.flatnonzero((self.network.chain == self.network.chain[item]) & (self.room > 0))
        room, price, own = self.room[same], self.price[same], self.price[item]
        if self.divisible:
            price, own = price / room, own / self.room[item]
        at_least = (room >= self.room[item]) & (price <= own)
        at_most = (room <= self.room[item]) & (price >= own)
        return (
            same[at_least & (~at_most | (same <= item))],
            same[at_most & (~at_least | (same >= item))],
        )
