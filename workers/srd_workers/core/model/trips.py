"""Trips between pairs of nodes, in place of roots and demand."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Indices, Ints, Shipped
from srd_workers.core.model.graph import Graph, Routed, Start
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs, arcs_for_trips
from srd_workers.core.routing.ties import Ties, fixed_arrivals


@dataclass(frozen=True, kw_only=True)
class Trips(Shipped):
    """A sparse matrix by origins. Every pair has a route, and two different ends."""

    origin: Ints
    first: Ints
    """Origin i has the pairs from `first[i]` up to `first[i + 1]`."""
    destination: Indices
    amount: Floats

    @classmethod
    def of(cls, origin: Indices, destination: Indices, amount: Floats) -> "Trips":
        """From an entry per pair, sorted by origin."""
        count = np.bincount(origin)
        first = np.append(0, np.cumsum(count[count > 0]))
        return cls(
            origin=np.flatnonzero(count), first=first, destination=destination, amount=amount
        )

    def __len__(self) -> int:
        return len(self.amount)

    @property
    def origin_of_each(self) -> Indices:
        return np.repeat(self.origin.astype(np.int32), np.diff(self.first))

    def pairs_of(self, origin: int) -> slice:
        """`origin` is a place among the origins."""
        return slice(self.first[origin], self.first[origin + 1])

    def at_ends(self, values: Floats, nodes: int) -> Floats:
        """A value per pair, summed for each node. Half of it goes to either end."""
        total = np.bincount(self.destination, values, nodes).astype(np.float64)
        total[self.origin] += np.add.reduceat(values, self.first[:-1])
        return total / 2


@dataclass(frozen=True, kw_only=True)
class TripGraph(Graph):
    """It has no roots. Its destinations are the zones, and each end of a trip has half of it."""

    journey_noun = "pair of zones", "pairs of zones"

    trips: Trips
    ties: Ties | None = None
    """For fixed routes."""

    @classmethod
    def of(cls, graph: Graph, trips: Trips, journeys_today: Floats | None = None) -> "TripGraph":
        demand = trips.at_ends(trips.amount, len(graph.through))
        links = {x.name: getattr(graph, x.name) for x in fields(Graph)}
        own = cls(**links | {"demand": demand, "is_destination": demand > 0}, trips=trips)
        if journeys_today is not None:
            vars(own)["journeys_today"] = journeys_today
        return own

    @property
    def origins(self) -> int:
        return 1 if self.has_fixed_routes else len(self.trips.origin)

    @property
    def pairs(self) -> int:
        return len(self.trips)

    @cached_property
    def arcs(self) -> Arcs:
        return arcs_for_trips(self.tail, self.head, self.both_ways, self.trips.origin, self.through)

    @cached_property
    def amounts(self) -> Floats:
        return self.trips.amount

    @property
    def journey_ends(self) -> tuple[Indices, Indices]:
        return self.trips.origin_of_each, self.trips.destination

    @cached_property
    def journeys_today(self) -> Floats:
        return self.journeys(self.weight)

    @property
    def longest_today(self) -> float:
        return float(self.journeys_today.max())

    def journeys(self, weight: Floats) -> Floats:
        trips, length = self.trips, self.lengths(weight)[self.arcs.link]
        if self.ties is None:
            from srd_workers.core.routing.many_origins import pair_distances

            limit = max(self.cutoff, self.cut_off_from)
            return pair_distances(self.arcs, length, trips.first, trips.destination, limit)
        found, length = np.empty(len(trips)), np.append(length, 0.0)
        for origin, routed in enumerate(self.routed()):
            distance = topology.path_sums(routed.before, length[routed.arrival])
            pairs = trips.pairs_of(origin)
            found[pairs] = distance[trips.destination[pairs]]
        return found

    def starts(self, some: range | None = None) -> Iterator[Start]:
        for origin in range(len(self.trips.origin)) if some is None else some:
            demand, pairs = np.zeros(self.arcs.nodes), self.trips.pairs_of(origin)
            demand[self.trips.destination[pairs]] = self.trips.amount[pairs]
            yield Start(self.arcs.roots[origin : origin + 1], demand)

    def roots_of(self, origins: Ints) -> Ints:
        return self.arcs.roots[self.trips.origin.searchsorted(origins), None]

    def _arrivals(self, arcs: Arcs, length: Floats, demand: Floats) -> tuple[Ints, Floats]:
        if self.ties is None:
            return super()._arrivals(arcs, length, demand)
        return fixed_arrivals(arcs, self.ties), demand

    def fixed_steps(self, by_single_links: bool) -> Iterator[Routed]:
        if by_single_links:
            assert self.traffic is not None
            yield Routed(np.arange(len(self)), np.full(len(self), -1), self.traffic)
            return
        link = np.append(self.arcs.link, -1)
        yield from (routed._replace(arrival=link[routed.arrival]) for routed in self.routed())

    def with_ties(self, ties: Ties) -> "TripGraph":
        """Its trips on the fixed routes that these choose."""
        graph = replace(self, ties=ties)
        return graph.with_same_routes(traffic=graph.load())

    def with_amounts(self, amounts: Floats) -> Graph:
        graph = self.of(self, replace(self.trips, amount=amounts))
        return graph if self.ties is None else graph.with_ties(self.ties)

    def rerouted(self, link: Ints) -> Graph:
        if (ties := self.ties) is None:
            return self
        return self.with_ties(
            ties._replace(weight=ties.weight[link], link_rank=ties.link_rank[link])
        )

    def diverting(self) -> Graph:
        return self.with_same_routes(traffic=None, ties=None)
