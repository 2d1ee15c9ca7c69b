"""The shortest distance: that of the nearest destination, whatever its demand."""

from dataclasses import dataclass

from srd_workers.core.evaluation.routes import NearestDestination
from srd_workers.core.measures.routes import RouteMeasure
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.method import Method, Profile
from srd_workers.core.model.norms import Norm


@dataclass(frozen=True)
class Shortest(RouteMeasure):
    name, noun = "shortest", "shortest distance"
    in_plain_words = "the distance to the nearest destination"
    evaluator = NearestDestination

    srd: Measure
    """Its rows have the SRD too."""

    def columns(self, has_floor: bool) -> tuple[Measure, ...]:
        return self.srd, self

    def method(self, norm: Norm, profile: Profile) -> Method:
        from srd_workers.core.measures.shortest.solver import Recurrences

        general = self.general_search(norm)
        return Recurrences(norm, general) if profile.has_fixed_routes else general

    def as_srd(self, case: Case) -> Graph:
        assert isinstance(case.evaluator, NearestDestination)
        return case.evaluator.as_srd
