"""What the measures of distance have in common: the general search can answer them."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures import alone
from srd_workers.core.measures.events import effects
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Alone, Effects, Measure
from srd_workers.core.model.method import Method
from srd_workers.core.model.norms import Norm

if TYPE_CHECKING:
    from srd_workers.core.search.reduced import Reduced


class RouteMeasure(Measure):
    """The search takes a while to import, so that is left until a question needs it."""

    @abstractmethod
    def as_srd(self, case: Case) -> Graph:
        """A graph with the case's ways as its links, whose SRD is this measure."""

    def general_search(self, norm: Norm) -> Method:
        from srd_workers.core.search.method import GeneralSearch

        return GeneralSearch(norm, self.as_srd)

    def cut_off(self, case: Case, item: Ints, new_weight: Floats) -> float:
        if np.isinf((ways := case.ways).cutoff):
            return 0.0
        after = ways.as_travelled.journeys(case.weights_after(item, new_weight))
        return float(ways.amounts[case.graph.is_cut_off(after)].sum())

    def alone(self, case: Case, some: range | None = None) -> Alone:
        if (graph := case.derived(self.as_srd)).has_fixed_routes:
            return alone.on_fixed_routes(case)
        return alone.with_detours(case, graph, some)

    def of_events(self, case: Case, events: range, origins: range | None) -> Effects:
        assert case.events is not None
        return effects(case.derived(self.as_srd), case.events, events, origins)

    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        from srd_workers.core.search.shares import link_gains

        if not len(item):
            return np.zeros(0)
        reduced, shares = case.derived(self._reduced), np.zeros(len(case.items))
        added = case.items.added_by(item, new_weight)[reduced.item]
        shares[reduced.item] = link_gains(reduced, added, deadline)
        return shares[item]

    def most_lost(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        """No destination comes nearer by more than was added to the ways that are taken out."""
        place, way, moved = case.moved(item, new_weight)
        added = np.minimum(moved - case.ways.weight[way], case.ways.room[way])
        lost = added * case.derived(self.as_srd).demand.sum()
        return np.bincount(place, lost, len(item)).astype(np.float64)

    def _reduced(self, case: Case) -> "Reduced":
        from srd_workers.core.search.reduction import reduce

        return reduce(case, case.derived(self.as_srd))
