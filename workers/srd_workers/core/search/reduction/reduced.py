"""A reduced network, and the routes that its traffic takes under a plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints, entries
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.search.reduction.copies import Copies


class Traffic(NamedTuple):
    """The shortest routes under some plan."""

    delay: Floats
    """How much farther each node is than today."""
    gain: float
    arcs: Ints
    """Those that lead to some destination."""
    flow: Floats
    """The demand on each of those."""
    arrival: Ints
    too_near: Ints
    """The destinations that are nearer than the floor, the nearest first."""

    @property
    def worth(self) -> float:
        return -np.inf if len(self.too_near) else self.gain


@dataclass(frozen=True, kw_only=True)
class Reduced:
    """Its nodes and items have numbers of their own. The cutoff is an arc to each destination."""

    arcs: Arcs
    length: Floats
    terms: Any
    """A sparse matrix of arcs by items: what an item adds to an arc, per unit of its weight."""
    item: Ints
    """Which of the case's items each item is."""
    chain: Ints
    """Equal for items that are parts of the very same arcs."""
    demand: Floats
    distance: Floats
    arrival: Ints
    """The arc by which today's route arrives at each node, or -1 at a root."""
    destinations: Ints
    floor: float = -np.inf
    has_units: bool = False
    """Whether its items are units. If not, each term is 1."""

    @property
    def copies(self) -> int:
        """Of the network. Trips have one for each origin."""
        return len(self.arcs.roots) if isinstance(self.arcs, Copies) else 1

    @property
    def has_no_detour(self) -> bool:
        return len(self.length) == np.count_nonzero(self.arrival >= 0)

    @cached_property
    def today(self) -> Floats:
        """The demand on each item, as the network is."""
        routed = np.flatnonzero(self.arrival >= 0)
        return self.item_flow(self.arrival[routed], self.flow(self.arrival)[routed])

    @cached_property
    def baseline(self) -> float:
        return float((self.demand * self.distance).sum())

    @cached_property
    def slack(self) -> Floats:
        """How much longer the way over each arc is than today's route to its head."""
        over = self.distance[self.arcs.tail] + self.length
        return np.maximum(over - self.distance[self.arcs.head], 0)

    def delay(self, added: Floats) -> Floats:
        """How much farther each node is, with so much added to each item."""
        return self.arcs.distances(self.length + self.terms @ added) - self.distance

    def worth(self, added: Floats) -> float:
        """The gain, or -inf if a destination is nearer than the floor."""
        delay = self.delay(added)
        return -np.inf if len(self._too_near(delay)) else float((self.demand * delay).sum())

    @cached_property
    def least_distance(self) -> float:
        """What counts as meeting the floor."""
        return self.floor * (1 - TARGET_TOLERANCE)

    @cached_property
    def meets_floor(self) -> bool:
        return not len(self._too_near(0 * self.distance))

    @property
    def any_gain(self) -> float:
        """So far below 0 that no rounding takes a plan that meets the floor under it."""
        return -1e-6 * max(self.baseline, self.floor)

    def _too_near(self, delay: Floats) -> Ints:
        if self.floor <= 0:
            return self.destinations[:0]
        distance = (self.distance + delay)[self.destinations]
        near = np.flatnonzero(distance < self.least_distance)
        return self.destinations[near[np.argsort(distance[near], kind="stable")]]

    def route(self, arrival: Ints, node: int) -> Ints:
        """The arcs by which a node is reached."""
        arcs = []
        while arrival[node] >= 0:
            arcs.append(arrival[node])
            node = self.arcs.tail[arcs[-1]]
        return np.array(arcs, np.int64)

    def traffic(self, added: Floats) -> Traffic:
        distance, arrival = self.arcs.routes(self.length + self.terms @ added)
        delay = distance - self.distance
        if len(self.destinations) == 1:
            used = self.route(arrival, self.destinations[0])
            flow = np.full(len(used), self.demand[self.destinations[0]])
        else:
            node = np.flatnonzero(((flow := self.flow(arrival)) > 0) & (arrival >= 0))
            used, flow = arrival[node], flow[node]
        gain = float((self.demand * delay).sum())
        return Traffic(delay, gain, used, flow, arrival, self._too_near(delay))

    def flow(self, arrival: Ints, demand: Floats | None = None) -> Floats:
        """The demand that arrives at each node, if routes arrive by these arcs."""
        parent = self.arcs.before(arrival)
        return topology.subtree_sums(parent, self.demand if demand is None else demand)

    def leaning_on(self, traffic: Traffic) -> Floats:
        """The demand on each item or, below the floor, 1 on the nearest destination's route."""
        if not len(traffic.too_near):
            return self.item_flow(traffic.arcs, traffic.flow)
        arcs = self.route(traffic.arrival, traffic.too_near[0])
        return self.item_flow(arcs, np.ones(len(arcs)))

    def item_flow(self, arcs: Ints, flow: Floats) -> Floats:
        arc, at = entries(terms := self.terms, arcs)
        on_items = np.bincount(terms.indices[at], flow[arc] * terms.data[at], len(self.item))
        return np.asarray(on_items, np.float64)
