"""A tree whose measure is the distance of its nearest destination, and the part that matters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, order_within
from srd_workers.core.model.case import Case
from srd_workers.core.routing import topology

_FIRST_STAGE = 16
_GROWTH = 4


@dataclass(frozen=True)
class Chains:
    """The routes to the destinations that are nearer than `ceiling`. Up to there, no other counts.

    A chain is a run of edges with no junction. It ends in a destination or in other chains, which
    come before it. The last one has no edges, and ends in the root.
    """

    ceiling: float
    edge: Ints
    first: list[int]
    """Chain i has `edge[first[i] : first[i + 1]]`."""
    below: list[list[int]]
    distance: list[float]
    """Of the destination in which it ends, if it does."""
    lead: Ints
    """Each chain's uppermost edge."""

    def __len__(self) -> int:
        return len(self.below)

    @cached_property
    def of_edge(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.first))


class Nearest:
    """A case on a tree, as the recurrences see it. The arrays have one entry per edge."""

    def __init__(self, case: Case) -> None:
        ways, self.items = case.ways, case.items
        self.above, self.is_destination = ways.tail - 1, ways.is_destination[1:]
        self.length, self.distance = ways.weight, case.graph.today[1:]
        self.rise = ways.room
        self.unit = None if case.units is None else case.units.of_way
        self.baseline, self.extreme = case.baseline, case.extreme
        self._chains: dict[float, Chains] = {}

    def gain(self, edge: Ints, new_length: Floats) -> float:
        """What a plan adds to the shortest distance, worked out from the plan alone."""
        near, above, ends = self._within_reach
        added = np.zeros(len(near))
        counts = self.distance[edge] <= self.extreme * (1 + 1e-9)
        added[near.searchsorted(edge[counts])] = (new_length - self.length[edge])[counts]
        distance = (self.distance[near] + topology.path_sums(above, added))[ends]
        return float(distance.min(initial=self.extreme)) - self.baseline

    @cached_property
    def _within_reach(self) -> tuple[Ints, Ints, Flags]:
        near = np.flatnonzero(self.distance <= self.extreme * (1 + 1e-9))
        return near, subtree(self.above, near), self.is_destination[near]

    def item(self, edge: Ints) -> Ints:
        return edge if self.unit is None else self.unit[edge]

    @cached_property
    def ceilings(self) -> list[float]:
        """Levels below which there are ever more destinations. No plan gets past the last."""
        distance = self.distance[self.is_destination]
        distance, count, levels = np.sort(distance[distance < self.extreme]), _FIRST_STAGE, []
        while 2 * count < len(distance):
            levels.append(float(distance[count]))
            count *= _GROWTH
        return [*sorted(set(levels) - {self.baseline}), self.extreme]

    def chains(self, ceiling: float) -> Chains:
        """`ceiling` is one of `ceilings`."""
        if ceiling not in self._chains:
            self._chains[ceiling] = self._contract(ceiling)
        return self._chains[ceiling]

    def _contract(self, ceiling: float) -> Chains:
        # Sums that were rounded in another order can put a node a hair past one below it.
        edge = np.flatnonzero(self.distance < ceiling * (1 + 1e-9))
        above = subtree(self.above, edge)
        ends = self.is_destination[edge] & (self.distance[edge] < ceiling)
        if not topology.is_leaf(above)[ends].all():  # one destination hides those beyond it
            ends &= topology.nearest_marked(above, ends) < 0
        kept = np.flatnonzero(topology.any_below(above, ends))
        edge, above, ends = edge[kept], subtree(above, kept), ends[kept]

        leads = np.append(np.bincount(above + 1, minlength=len(edge) + 1)[1:] > 1, True)[above]
        lead = np.flatnonzero(leads)
        chain = np.cumsum(leads) - 1
        chain = np.where(leads, chain, chain[topology.nearest_marked(above, leads)])
        parent = np.where(above[lead] < 0, -1, chain[above[lead]])
        order = np.argsort(-topology.path_sums(parent, np.ones(len(lead))), kind="stable")
        number = np.append(np.argsort(order), len(lead))
        chain = number[chain]
        below: list[list[int]] = [[] for _ in number]
        for own, upper in enumerate(number[parent[order]].tolist()):
            below[upper].append(own)
        distance = np.full(len(number), np.inf)
        distance[chain[ends]] = self.distance[edge[ends]]
        first = np.append(0, np.cumsum(np.bincount(chain, minlength=len(number))))
        by_chain = order_within(chain, edge) if len(lead) > 1 else edge
        return Chains(
            ceiling, by_chain, first.tolist(), below, distance.tolist(), edge[lead[order]]
        )


def subtree(above: Ints, kept: Ints) -> Ints:
    """`above` for some edges, in rising order, that hold all those above them."""
    if len(kept) == len(above):
        return above
    number = np.full(len(above) + 1, -1)
    number[kept] = np.arange(len(kept))
    return number[above[kept]]
