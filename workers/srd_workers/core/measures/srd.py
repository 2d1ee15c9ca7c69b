"""The SRD: the sum, over the destinations or the trips, of demand × distance."""

from dataclasses import dataclass, replace

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.evaluation.routes import SumOfRoutes
from srd_workers.core.measures.routes import RouteMeasure
from srd_workers.core.measures.shortest.measure import Shortest
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.method import Method, Profile
from srd_workers.core.model.norms import Norm
from srd_workers.core.sums.methods import ON_FIXED_ROUTES


@dataclass(frozen=True)
class Srd(RouteMeasure):
    """On fixed routes it is a sum over the links, of traffic × weight."""

    name, noun = "srd", "SRD"
    in_plain_words, evaluator = "the sum of all distances", SumOfRoutes
    sums_demand = True

    def columns(self, has_floor: bool) -> tuple[Measure, ...]:
        return (self, SHORTEST) if has_floor else (self,)

    def method(self, norm: Norm, profile: Profile) -> Method:
        if profile.has_fixed_routes and profile.question.floor is None:
            return ON_FIXED_ROUTES[norm.name]
        return self.general_search(norm)

    def as_srd(self, case: Case) -> Graph:
        """A destination without demand matters only to a floor."""
        ways = case.ways
        if case.question.floor is not None or ways.demand[ways.is_destination].all():
            return ways
        return replace(ways, is_destination=ways.demand > 0)

    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        if case.is_sum and isinstance(case.evaluator, SumOfRoutes):
            return case.evaluator.sums(case.moved(item, new_weight), len(item))
        return super().shares(case, item, new_weight, deadline)

    def most_lost(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        if case.is_sum:
            return self.shares(case, item, new_weight, NEVER)
        return super().most_lost(case, item, new_weight)


SRD = Srd()
SHORTEST = Shortest(SRD)
