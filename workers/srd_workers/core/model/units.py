"""Nodes and groups: several links that are moved, paid for and counted as one."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints, Shipped, order_within, runs
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.graph import Graph


@dataclass(frozen=True)
class Units(Shipped):
    """A unit has *ways*. Those are the links and then, for nodes, the two-way links backwards."""

    of_way: Ints
    own_cost: Floats
    """A node's cost, or that of a group's links on which no route runs."""
    adds_links: bool
    """Whether a unit also costs the c of its links."""
    back: Ints = field(default_factory=lambda: np.arange(0))
    """The links that have a second way."""

    def __len__(self) -> int:
        return len(self.own_cost)

    def split(self, graph: Graph) -> Graph:
        """The graph with a link for each way."""
        if not len(back := self.back):
            return graph
        ways = replace(
            graph,
            tail=np.append(graph.tail, graph.head[back]),
            head=np.append(graph.head, graph.tail[back]),
            both_ways=np.zeros(len(self.of_way), np.bool_),
            **{x: getattr(graph, x)[self._links] for x in ("weight", "full_weight", "cost")},
        )
        return ways.rerouted(self._links)

    def link_of(self, way: Ints) -> Ints:
        return self._links[way] if len(self.back) else way

    def room(self, of_ways: Floats) -> Floats:
        """A unit's weight moves by a power of two, about as far as its ways' do at the most."""
        most = np.zeros(len(self))
        np.maximum.at(most, self.of_way, of_ways)
        return np.where(most > 0, np.ldexp(1.0, np.frexp(most)[1]), 0.0)

    def total(self, of_ways: Floats) -> Floats:
        return np.asarray(np.bincount(self.of_way, of_ways, len(self)), np.float64)

    def cost(self, of_links: Floats) -> Floats:
        """Decimals add up exactly: a street of 0.1 and 0.2 costs 0.3."""
        if not self.adds_links:
            return self.own_cost
        coin = Coin.dividing(np.append(of_links, self.own_cost[self.own_cost > 0]))
        return np.asarray(coin.value(self.total(coin.count(of_links)) + coin.count(self.own_cost)))

    def members(self, unit: Ints) -> tuple[Ints, Ints]:
        """For each way of some units: the unit's place among those, and the way."""
        ways, first = self._by_unit
        row, at = runs(first[unit], first[unit + 1] - first[unit])
        return row, ways[at]

    @cached_property
    def _links(self) -> Ints:
        return np.append(np.arange(len(self.of_way) - len(self.back)), self.back)

    @cached_property
    def _by_unit(self) -> tuple[Ints, Ints]:
        first = np.append(0, np.cumsum(np.bincount(self.of_way, minlength=len(self))))
        return order_within(self.of_way, np.arange(len(self.of_way))), first
