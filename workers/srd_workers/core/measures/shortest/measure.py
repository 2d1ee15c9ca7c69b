"""The shortest distance: that of the nearest destination, whatever its demand."""

from dataclasses import dataclass, replace

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.routes import RouteMeasure
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.method import Method, Profile
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.question import Question


@dataclass(frozen=True)
class Shortest(RouteMeasure):
    name, noun, meaning = "shortest", "shortest distance", "the distance to the nearest of"
    in_plain_words = "the distance to the nearest destination"

    def columns(self, question: Question) -> tuple[Measure, ...]:
        return SRD, self

    def method(self, norm: Norm, profile: Profile) -> Method:
        from srd_workers.core.measures.shortest.solver import Recurrences

        general = self.general_search(norm)
        return Recurrences(norm, general) if profile.has_fixed_routes else general

    def today(self, case: Case) -> float:
        return _nearest(case.graph, case.graph.today)

    def after(self, case: Case, item: Ints, new_weight: Floats) -> float:
        return _nearest(case.ways, case.ways.distances(case.weights_after(item, new_weight)))

    def extreme(self, case: Case) -> float:
        ways = case.ways
        return max(_nearest(ways, ways.distances(ways.weight + ways.room)), case.baseline)

    def as_srd(self, case: Case) -> Graph:
        """All the destinations become one node with a demand of 1, which the nearest serves."""
        ways = case.ways
        node, one = np.arange(len(ways.demand)), ways.is_destination.argmax()
        merged = np.where(ways.is_destination, one, node)
        return replace(
            ways,
            tail=merged[ways.tail],
            head=merged[ways.head],
            traffic=None,
            through=ways.through & ~ways.is_destination,
            is_destination=node == one,
            demand=(node == one).astype(np.float64),
        )


def _nearest(graph: Graph, distance: Floats) -> float:
    return float(distance[graph.is_destination].min(initial=graph.cutoff))


SHORTEST = Shortest()
