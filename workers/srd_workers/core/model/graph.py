"""A network as arrays. Solvers know no other kind: a tree is a graph too."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Flags, Floats, Ints, Shipped
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs, usable_arcs

NO_ROUTE = 1e199
"""Longer than any route can be, with weights and factors of up to 1e75."""
_OF_TODAY = {"arcs", "today", "journeys_today"}


class Start(NamedTuple):
    """What one tree of routes serves: a network's roots, or one origin of its trips."""

    roots: Ints
    demand: Floats
    """At each node of the arcs."""


class Routed(NamedTuple):
    """One tree of routes, with an entry for each node of the arcs."""

    arrival: Ints
    """An arc, or -1."""
    before: Ints
    traffic: Floats


@dataclass(frozen=True, kw_only=True)
class Graph(Shipped):
    """Its routes start at roots. A `TripGraph` overrides all that differs for trips."""

    journey_noun: ClassVar[tuple[str, str]] = "destination", "destinations"

    # One entry per link, in the order of the file.
    tail: Ints
    head: Ints
    both_ways: Flags
    weight: Floats
    full_weight: Floats
    """How far a plan may take the weight: to u, or down to l. Infinite for a link that closes."""
    cost: Floats
    traffic: Floats | None = None
    """On fixed routes, the demand that crosses each link. None where traffic diverts."""

    # One entry per node.
    through: Flags
    """Whether routes may leave it."""
    is_destination: Flags
    demand: Floats
    """It is 0 but at destinations. With trips those are the zones, and each end has half a trip.
    For a flow it is the most that a node takes, and may be infinite."""

    roots: Ints
    cutoff: float = np.inf
    """No destination counts as farther than this."""
    cutoff_is_default: bool = False
    """A cutoff that nobody chose is no reason to call a long way none. Only what has no route is
    then cut off."""
    lowers: bool = False

    @classmethod
    def tree(
        cls,
        *,
        above: Ints,
        weight: Floats,
        full_weight: Floats,
        cost: Floats,
        is_destination: Flags,
        demand: Floats,
        lowers: bool,
    ) -> "Graph":
        """Node 0 stands for every root, and link i leads to node i + 1.

        Each array has an entry per link. `above` is the link before it, or -1 at a root.
        """
        return cls(
            tail=above + 1,
            head=np.arange(1, len(above) + 1),
            both_ways=np.zeros(len(above), np.bool_),
            weight=weight,
            full_weight=full_weight,
            cost=cost,
            traffic=topology.subtree_sums(above, demand),
            through=np.ones(len(above) + 1, np.bool_),
            is_destination=np.append(False, is_destination),
            demand=np.append(0.0, demand),
            roots=np.arange(1),
            lowers=lowers,
        )

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def has_fixed_routes(self) -> bool:
        return self.traffic is not None

    @property
    def origins(self) -> int:
        """How many trees of routes a plan can change."""
        return 1

    @property
    def pairs(self) -> int:
        """Of zones."""
        return 0

    @property
    def cut_off_from(self) -> float:
        """A destination is cut off at this distance, `as_travelled`."""
        return NO_ROUTE if self.cutoff_is_default else self.cutoff * (1 - TARGET_TOLERANCE)

    @property
    def as_travelled(self) -> "Graph":
        """The graph whose distances tell a long way from none, where that makes a difference."""
        if not self.cutoff_is_default:
            return self
        return self.with_same_routes(cutoff=np.inf, cutoff_is_default=False)

    @cached_property
    def room(self) -> Floats:
        """How far each weight can move."""
        if self.lowers:
            return self.weight - self.full_weight
        return self.lengths(self.full_weight) - self.weight

    @cached_property
    def arcs(self) -> Arcs:
        return usable_arcs(self.tail, self.head, self.both_ways, self.roots, self.through)

    @cached_property
    def has_arc(self) -> Flags:
        """For each link, whether any route could take it."""
        return np.bincount(self.arcs.link, minlength=len(self)) > 0

    @cached_property
    def today(self) -> Floats:
        """Each node's distance before any plan."""
        return self.distances(self.weight)

    @cached_property
    def amounts(self) -> Floats:
        """The demand of each *journey*: a pair of zones, or the way to a destination."""
        return self.demand[self.demand > 0]

    @property
    def journey_ends(self) -> tuple[NDArray[Any], ...]:
        """The nodes that tell each from the others."""
        return (np.flatnonzero(self.demand > 0),)

    @cached_property
    def journeys_today(self) -> Floats:
        return self.today[self.demand > 0]

    @property
    def at_cutoff(self) -> float:
        """The demand that is cut off today."""
        if np.isinf(self.cutoff):
            return 0.0
        return float(self.amounts[self.journeys_today >= self.cut_off_from].sum())

    @property
    def longest_today(self) -> float:
        """To any destination, whatever its demand."""
        return float(self.today[self.is_destination].max())

    def journeys(self, weight: Floats) -> Floats:
        """The length of each, which past the cutoff may be any number that is past it."""
        return self.distances(weight)[self.demand > 0]

    def starts(self, some: range | None = None) -> Iterator[Start]:
        """All of them or, if there are several, `some`."""
        yield Start(self.roots, self.demand)

    def roots_of(self, origins: Ints) -> Ints:
        """A row for each of these nodes, with the roots of the arcs from which its routes start."""
        return np.tile(self.roots, (len(origins), 1))

    def routed(self, length: Floats | None = None) -> Iterator[Routed]:
        """For each start: the fixed routes, or the shortest with this length of each arc."""
        length = self.weight[self.arcs.link] if length is None else length
        for roots, demand in self.starts():
            arrival, demand = self._arrivals(arcs := self.arcs.starting_at(roots), length, demand)
            before = arcs.before(arrival)
            yield Routed(arrival, before, topology.subtree_sums(before, demand))

    def _arrivals(self, arcs: Arcs, length: Floats, demand: Floats) -> tuple[Ints, Floats]:
        """And the demand that takes a route, which that which is cut off does not."""
        distance, arrival = arcs.routes(length)
        return arrival, np.where(distance < self.cut_off_from, demand, 0.0)

    def fixed_steps(self, by_single_links: bool) -> Iterator[Routed]:
        """The fixed routes, with links in place of arcs. They need not be joined up for a caller
        that goes `by_single_links`."""
        assert self.traffic is not None
        yield Routed(np.arange(len(self)), self.tail - 1, self.traffic)  # link i leads to i + 1

    def load(self, length: Floats | None = None) -> Floats:
        """The demand on each link, with routes as `routed` has them."""
        link, load = np.append(self.arcs.link, len(self)), np.zeros(len(self) + 1)
        for routed in self.routed(length):
            load += np.bincount(link[routed.arrival], routed.traffic, len(load))
        return load[:-1]

    def with_amounts(self, amounts: Floats) -> "Graph":
        """The same journeys with another demand. Fixed routes stay as they are."""
        demand = np.zeros(len(self.demand))
        demand[self.demand > 0] = amounts
        traffic = (
            topology.subtree_sums(self.tail - 1, demand[1:]) if self.has_fixed_routes else None
        )
        return replace(self, demand=demand, traffic=traffic)

    def rerouted(self, link: Ints) -> "Graph":
        """For a graph whose links have just been made of these: with its fixed routes on those."""
        return self

    def diverting(self) -> "Graph":
        """For a network with fixed routes: the same, on which traffic diverts."""
        return self

    def lengths(self, weight: Floats) -> Floats:
        """The weights, all finite: a link as long as the cutoff is as good as closed."""
        if np.isinf(self.cutoff):
            return weight
        return np.where(np.isinf(weight), np.maximum(self.cutoff, self.weight), weight)

    def distances(self, weight: Floats) -> Floats:
        """From the nearest root to each node, with no cutoff. Infinite where no route leads."""
        if self.has_fixed_routes:
            return np.append(0.0, topology.path_sums(self.tail - 1, weight))
        return self.arcs.distances(self.lengths(weight)[self.arcs.link])

    def weights_after(self, link: Ints, new_weight: Floats) -> Floats:
        weight = self.weight.copy()
        weight[link] = new_weight
        return weight

    def holding(self, link: Ints | Flags) -> "Graph":
        """The same graph, in which these links cannot move."""
        full_weight = self.full_weight.copy()
        full_weight[link] = self.weight[link]
        return self.with_same_routes(full_weight=full_weight)

    def with_same_routes(self, **changes: Any) -> Self:
        """For changes that move no route, so that today's need not be found again."""
        other, known = replace(self, **changes), vars(self).keys() & _OF_TODAY
        vars(other).update({key: vars(self)[key] for key in known})
        return other
