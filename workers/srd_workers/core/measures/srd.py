"""The SRD: the sum, over the destinations or the trips, of demand × distance."""

from dataclasses import dataclass, replace

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.routes import RouteMeasure
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.method import Method, Profile
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.question import Question
from srd_workers.core.sums.methods import ON_FIXED_ROUTES
from srd_workers.core.sums.terms import Terms


@dataclass(frozen=True)
class Srd(RouteMeasure):
    """On fixed routes it is a sum over the links, of traffic × weight."""

    name, noun, meaning = "srd", "SRD", "the sum of the distances to"
    in_plain_words, adds_journeys = "the sum of all distances", True

    def columns(self, question: Question) -> tuple[Measure, ...]:
        if question.floor is None:
            return (self,)
        from srd_workers.core.measures.shortest.measure import SHORTEST

        return self, SHORTEST

    def method(self, norm: Norm, profile: Profile) -> Method:
        if profile.has_fixed_routes and profile.question.floor is None:
            return ON_FIXED_ROUTES[norm.name]
        return self.general_search(norm)

    def today(self, case: Case) -> float:
        graph = case.graph
        if graph.traffic is not None:
            return float((graph.traffic * graph.weight).sum())
        return float((graph.amounts * np.minimum(graph.journeys_today, graph.cutoff)).sum())

    def after(self, case: Case, item: Ints, new_weight: Floats) -> float:
        sign = case.question.direction.sign
        return case.baselines[self] + sign * self.gain(case, item, new_weight)

    def gain(self, case: Case, item: Ints, new_weight: Floats) -> float:
        """It is summed from the delays, since a difference of two SRDs would cancel."""
        if (ways := case.ways).has_fixed_routes:
            return float(self.shares(case, item, new_weight, NEVER).sum())
        journeys = ways.journeys(case.weights_after(item, new_weight))
        after, before = (np.minimum(x, ways.cutoff) for x in (journeys, case.graph.journeys_today))
        return float((ways.amounts * (after - before)).sum())

    def extreme(self, case: Case) -> float:
        if not isinstance(items := case.items, Terms):
            return super().extreme(case)
        return items.level(float(items.full_gain.sum())) if items.lowest is None else items.lowest

    def is_sum(self, graph: Graph) -> bool:
        return graph.has_fixed_routes

    def items(self, case: Case, items: Items) -> Items:
        ways, lowest = case.ways, None
        if (traffic := ways.traffic) is None or case.question.floor is not None:
            return items
        if case.units is not None:
            gain = case.units.total(traffic * ways.room)
            traffic = np.divide(gain, items.room, out=0 * gain, where=items.room > 0)
            lowest = max(items.baseline - float(gain.sum()), 0.0) if ways.lowers else None
        elif ways.lowers:
            lowest = float((traffic * ways.full_weight).sum())
        return Terms(**vars(items) | {"lowest": lowest}, traffic=traffic)

    def as_srd(self, case: Case) -> Graph:
        """A destination without demand matters only to a floor."""
        ways = case.ways
        if case.question.floor is not None or ways.demand[ways.is_destination].all():
            return ways
        return replace(ways, is_destination=ways.demand > 0)

    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        if (traffic := case.ways.traffic) is None:
            return super().shares(case, item, new_weight, deadline)
        place, way, moved = case.moved(item, new_weight)
        gains = traffic[way] * np.abs(moved - case.ways.weight[way])
        return np.bincount(place, gains, len(item)).astype(np.float64)

    def most_lost(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        if case.graph.has_fixed_routes:
            return self.shares(case, item, new_weight, NEVER)
        return super().most_lost(case, item, new_weight)


SRD = Srd()
