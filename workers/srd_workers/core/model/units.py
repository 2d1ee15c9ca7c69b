"""Nodes and groups: several edges that are moved, paid for and counted as one."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints, order_within, runs
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.instance import Shipped


@dataclass(frozen=True)
class Units(Shipped):
    """A unit has *ways*. Those are the edges and then, for nodes, the two-way links backwards."""

    of_way: Ints
    own_cost: Floats
    """A node's cost, or that of a group's links on which no route runs."""
    adds_edges: bool
    """Whether a unit also costs the c of its edges."""
    back: Ints = field(default_factory=lambda: np.arange(0))
    """The edges that have a second way."""

    def __len__(self) -> int:
        return len(self.own_cost)

    def on_ways(self, of_edges: Floats) -> Floats:
        return np.append(of_edges, of_edges[self.back]) if len(self.back) else of_edges

    def edge_of(self, way: Ints) -> Ints:
        edges = len(self.of_way) - len(self.back)
        return np.append(np.arange(edges), self.back)[way] if len(self.back) else way

    def total(self, of_ways: Floats) -> Floats:
        return np.asarray(np.bincount(self.of_way, of_ways, len(self)), np.float64)

    def cost(self, of_edges: Floats) -> Floats:
        """Decimals add up exactly: a street of 0.1 and 0.2 costs 0.3."""
        if not self.adds_edges:
            return self.own_cost
        coin = Coin.dividing(np.append(of_edges, self.own_cost[self.own_cost > 0]))
        return np.asarray(coin.value(self.total(coin.count(of_edges)) + coin.count(self.own_cost)))

    def members(self, unit: Ints) -> tuple[Ints, Ints]:
        """For each way of some units: the unit's place among those, and the way."""
        ways, first = self._by_unit
        row, at = runs(first[unit], first[unit + 1] - first[unit])
        return row, ways[at]

    @cached_property
    def _by_unit(self) -> tuple[Ints, Ints]:
        first = np.append(0, np.cumsum(np.bincount(self.of_way, minlength=len(self))))
        return order_within(self.of_way, np.arange(len(self.of_way))), first
