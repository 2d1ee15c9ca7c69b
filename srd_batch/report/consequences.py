"""What a plan does on the whole network: who loses, and where the routes move."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.networks.posed import Posed, pose
from srd_batch.report.basis import BasisChanges, about_basis
from srd_batch.vocabulary import Words
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.evaluation.routes import SumOfRoutes
from srd_workers.core.measures.basis import BasisEvaluator, BasisMeasure
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Journeys
from srd_workers.core.routing import topology

_LOSERS = 10
_MOVED_LINKS = 400


class Consequences:
    def __init__(self, posed: Posed) -> None:
        self._posed, self._network, self._graph = posed, posed.source, posed.source.graph

    @property
    def effort(self) -> int:
        """How many links it takes to follow one plan through the network."""
        return len(self._graph) * (len(self._graph.arcs.roots) if self._graph.pairs else 1)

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
        case, impact = self._posed.case, self._posed.case.impact(item, new_weight)
        assert impact.journeys is not None
        found, ways = self._losers(impact.journeys), case.ways
        found |= {"tripsCutOff": impact.cut_off} if ways.pairs else {}
        if ways.has_fixed_routes or not with_detours:
            return found
        weight = ways.as_travelled.lengths(case.weights_after(item, new_weight))
        if ways.pairs:
            return found | self._shifts(self._load_of_trips(ways, weight))
        return found | self._moves(ways, weight) | {"cutOff": int(impact.journeys.is_cut_off.sum())}

    @cached_property
    def _today(self) -> Floats:
        return self._at_nodes(self._as_told(self._posed.case.graph.journeys_today))

    @cached_property
    def _load(self) -> Floats:
        ways = self._posed.case.ways
        return self._load_of_trips(ways, ways.weight) if ways.pairs else self._network.traffic

    def _as_told(self, distance: Floats) -> Floats:
        """The page knows what is cut off by its lying at the cutoff itself."""
        return np.where(distance < self._graph.cut_off_from, distance, self._graph.cutoff)

    def _at_nodes(self, of_journeys: Floats) -> Floats:
        """As the network numbers its nodes."""
        mean, network = self._posed.case.graph.mean_at_nodes(of_journeys), self._network
        if not network.has_tree:
            return mean
        return np.bincount(network.tree_nodes, mean[1:], len(network.nodes)).astype(np.float64)

    def _load_of_trips(self, ways: Graph, weight: Floats) -> Floats:
        """Each link is made a hair longer, always alike, so that a route that only ties stays."""
        hair = np.random.default_rng(0).random(len(ways)) * 1e-12 * self._today.max()
        load, units = ways.load((weight + hair)[ways.arcs.link]), self._posed.case.units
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
        network = replace(self._network, routes="divert", graph=self._graph.diverting())
        return pose(network, self._posed.case.question, self._posed.road_rule)

    def _losers(self, journeys: Journeys) -> dict[str, Any]:
        """Where weights are lowered, these are the destinations that gain most."""
        after = self._at_nodes(self._as_told(journeys.after))
        node = np.flatnonzero(
            self._at_nodes(np.where(journeys.is_delayed | journeys.is_cut_off, 1.0, 0.0))
        )
        loss = self._graph.demand[node] * np.abs(after[node] - self._today[node])
        order = np.argsort(-loss.astype(np.float32), kind="stable")  # so that ties stay ties
        worst = node[order[:_LOSERS]]
        losers = [[int(at), float(self._today[at]), float(after[at])] for at in worst]
        return {"losers": losers, "delayed": len(node)}

    def _moves(self, ways: Graph, weight: Floats) -> dict[str, Any]:
        """From a root: the `_shifts`, and how many destinations take another route."""
        network, arcs, units = self._network, ways.arcs, self._posed.case.units
        graph = network.graph
        link = arcs.link if units is None else units.link_of(arcs.link)
        unused = network.arrival[arcs.head] != link
        nudge = 1e-12 * self._today.max()  # a route that only ties stays
        distance, arrival = arcs.routes(weight[arcs.link] + nudge * unused)
        before = arcs.before(arrival)
        demand = np.where(distance < graph.cut_off_from, graph.demand, 0.0)
        flow, reached = topology.subtree_sums(before, demand), arrival >= 0
        load = np.bincount(link[arrival[reached]], flow[reached], len(graph))
        moved = topology.path_sums(before, (unused[arrival] & reached).astype(np.float64)) > 0
        return self._shifts(load.astype(np.float64)) | {"moved": int((moved & (demand > 0)).sum())}

    def _shifts(self, load: Floats) -> dict[str, Any]:
        """The links that gain traffic, and those that lose it all."""

        def largest(amount: Floats) -> list[int]:
            link = np.flatnonzero(amount > 1e-9 * self._load.max())
            return list(link[np.argsort(-amount[link], kind="stable")[:_MOVED_LINKS]].tolist())

        return {
            "detours": largest(load - self._load),
            "left": largest(np.where(load == 0, self._load, 0.0)),
        }


AnyConsequences = Consequences | BasisChanges


def about_measure(case: Case, words: Words) -> dict[str, Any]:
    """What its cutoff means, whether it is about trips and, if it has no routes, its basis."""
    cutoff, measure = case.graph.cutoff, case.question.measure
    means = words.cut_off_counts(cutoff) if np.isfinite(cutoff) else ""
    about = {"cutoffMeans": means, "trips": case.graph.pairs > 0}
    return about | (about_basis(case, measure) if isinstance(measure, BasisMeasure) else {})


def consequences_of(posed: Posed) -> AnyConsequences | None:
    """None for a plain tree."""
    if isinstance(posed.case.evaluator, BasisEvaluator):
        return BasisChanges(posed.case)
    has_places = isinstance(posed.case.evaluator, SumOfRoutes) and not posed.source.is_plain
    return Consequences(posed) if has_places else None
