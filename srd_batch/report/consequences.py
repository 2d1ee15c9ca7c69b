"""What a plan does on the whole network: who loses, and where the routes move."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed, pose
from srd_batch.report.basis import BasisChanges
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.basis import BasisMeasure
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing import topology

_LOSERS = 10
_MOVED_LINKS = 400


def consequences_of(posed: Posed) -> "Consequences | BasisChanges | None":
    """None for a plain tree."""
    if isinstance(measure := posed.case.question.measure, BasisMeasure):
        return BasisChanges(posed.case, measure)
    return None if (network := posed.source.network) is None else Consequences(posed, network)


class Consequences:
    def __init__(self, posed: Posed, network: Network) -> None:
        self._posed, self._network, self._graph = posed, network, network.graph

    @property
    def effort(self) -> int:
        """How many links it takes to follow one plan through the network."""
        trips = self._graph.trips
        return len(self._graph) * (1 if trips is None else len(trips.origin))

    def of(self, item: Ints, new_weight: Floats) -> dict[str, Any]:
        """`on_places` and, for fixed routes, the gain that is left once traffic is `diverted`."""
        found, ways = self.on_places(item, new_weight), self._posed.case.ways
        if not (ways.has_fixed_routes and self._network.routes) or ways.lowers:
            return found
        return found | {"diverted": self._diverted(item, new_weight)}

    def on_places(
        self, item: Ints, new_weight: Floats, with_detours: bool = True
    ) -> dict[str, Any]:
        """`losers`, each as [node, distance before, after], and how the routes move.

        The distance of a zone is the mean of the trips that start or end there.
        """
        ways, weight = self._posed.case.ways, self._posed.case.weights_after(item, new_weight)
        diverts = with_detours and not ways.has_fixed_routes
        if ways.trips is not None:
            found = self._losers(self._mean_trip(ways.as_travelled.journeys(weight)))
            found["tripsCutOff"] = self._posed.case.cut_off(item, new_weight)
            return found | (self._shifts(self._load_of_trips(ways, weight)) if diverts else {})
        distance = self._as_told(ways.as_travelled.distances(weight))
        if not ways.has_fixed_routes:
            return self._losers(distance) | (
                self._moves(ways, ways.as_travelled.lengths(weight)) if diverts else {}
            )
        after = self._today.copy()
        after[self._network.tree_nodes] += (distance - ways.today)[1:]
        return self._losers(after)

    @cached_property
    def _today(self) -> Floats:
        graph = self._graph
        return self._mean_trip(graph.journeys_today) if graph.trips else self._as_told(graph.today)

    @cached_property
    def _load(self) -> Floats:
        ways = self._posed.case.ways
        return self._load_of_trips(ways, ways.weight) if ways.trips else self._network.traffic

    def _as_told(self, distance: Floats) -> Floats:
        """The page knows what is cut off by its lying at the cutoff itself."""
        return np.where(distance < self._graph.cut_off_from, distance, self._graph.cutoff)

    def _mean_trip(self, journeys: Floats) -> Floats:
        graph = self._graph
        assert graph.trips is not None
        total = graph.trips.at_ends(graph.amounts * self._as_told(journeys), len(graph.demand))
        return np.asarray(np.divide(total, graph.demand, out=total, where=graph.demand > 0))

    def _load_of_trips(self, ways: Graph, weight: Floats) -> Floats:
        """Each link is made a hair longer, always alike, so that a route that only ties stays."""
        hair = np.random.default_rng(0).random(len(ways)) * 1e-12 * self._today.max()
        load, units = (
            ways.load((ways.as_travelled.lengths(weight) + hair)[ways.arcs.link]),
            self._posed.case.units,
        )
        if units is None:
            return load
        return np.bincount(units.link_of(np.arange(len(ways))), load).astype(np.float64)

    def _diverted(self, item: Ints, new_weight: Floats) -> float:
        """What the plan gains once traffic diverts. A unit then has its unused links too."""
        case = self._with_detours.case
        if (names := self._posed.names.units) is None:
            item = self._network.edge_links[item]
        else:
            known = self._with_detours.names.units.cast(pa.string())  # type: ignore[union-attr]
            at = pc.index_in(names.take(item).cast(pa.string()), known).fill_null(-1).to_numpy()
            if case.units is not None and self._posed.case.units is not None and (at < 0).any():
                first = self._posed.case.units.members(item[at < 0])[1]  # an edge with no label
                at = np.append(at[at >= 0], case.units.of_way[self._network.edge_links[first]])
            item, new_weight = at, case.items.full_weight[at]
        return case.gain(item, new_weight)

    @cached_property
    def _with_detours(self) -> Posed:
        graph = self._graph.with_same_routes(traffic=None, ties=None)
        network = replace(self._network, routes="divert", graph=graph)
        return pose(network, self._posed.case.question, self._posed.road_rule)

    def _losers(self, after: Floats) -> dict[str, Any]:
        """Where weights are lowered, these are the destinations that gain most."""
        graph, node = self._network.graph, np.flatnonzero(self._network.graph.demand)
        loss = graph.demand[node] * np.abs(after[node] - self._today[node])
        delayed = loss > 1e-9 * loss.max(initial=0.0)
        worst = node[delayed][np.argsort(-loss[delayed], kind="stable")[:_LOSERS]]
        losers = [[int(at), float(self._today[at]), float(after[at])] for at in worst]
        return {"losers": losers, "delayed": int(delayed.sum())}

    def _moves(self, ways: Graph, weight: Floats) -> dict[str, Any]:
        """From a root: the `_shifts`, and how many destinations take another route or none."""
        network, arcs, units = self._network, ways.arcs, self._posed.case.units
        graph = network.graph
        link = arcs.link if units is None else units.link_of(arcs.link)
        unused = network.arrival[arcs.head] != link
        nudge = 1e-12 * self._today[network.is_destination].max()  # a route that only ties stays
        distance, arrival = arcs.routes(weight[arcs.link] + nudge * unused)
        before = np.where(arrival < 0, -1, arcs.tail[arrival])
        demand = np.where(distance < graph.cut_off_from, graph.demand, 0.0)
        flow, reached = topology.subtree_sums(before, demand), arrival >= 0
        load = np.bincount(link[arrival[reached]], flow[reached], len(graph))
        moved = topology.path_sums(before, (unused[arrival] & reached).astype(np.float64)) > 0
        return self._shifts(load.astype(np.float64)) | {
            "moved": int((moved & (demand > 0)).sum()),
            "cutOff": int(((demand < graph.demand) & (self._today < graph.cut_off_from)).sum()),
        }

    def _shifts(self, load: Floats) -> dict[str, Any]:
        """The links that gain traffic, and those that lose it all."""

        def largest(amount: Floats) -> list[int]:
            link = np.flatnonzero(amount > 1e-9 * self._load.max())
            return list(link[np.argsort(-amount[link], kind="stable")[:_MOVED_LINKS]].tolist())

        return {
            "detours": largest(load - self._load),
            "left": largest(np.where(load == 0, self._load, 0.0)),
        }
