"""What the measures of distance have in common: the general search can answer them."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.evaluation.one_closure import longest_way_left
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.measure import CUTOFF_FACTOR, Direction, Longest
from srd_workers.core.model.method import Method, SearchedMeasure
from srd_workers.core.model.norms import Norm

if TYPE_CHECKING:
    from srd_workers.core.search.reduction.reduced import Reduced


class RouteMeasure(SearchedMeasure):
    """The search takes a while to import, so that is left until a question needs it."""

    has_routes, directions = True, (Direction.RAISE, Direction.LOWER)

    @abstractmethod
    def as_srd(self, case: Case) -> Graph:
        """A graph with the case's ways as its links, whose SRD is this measure."""

    def general_search(self, norm: Norm) -> Method:
        from srd_workers.core.search.general.method import GeneralSearch

        return GeneralSearch(norm, self.as_srd)

    def longest(self, graph: Graph) -> Longest:
        usual = CUTOFF_FACTOR * (today := graph.longest_today)
        if (left := longest_way_left(graph, today, usual)) > usual * (1 + TARGET_TOLERANCE):
            return Longest(left, "way", "that one closure leaves", only_routeless=True)
        return Longest(today, "distance", only_routeless=True)

    def road_ends(self, graph: Graph) -> Ints:
        return graph.roots

    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        from srd_workers.core.search.reduction.shares import item_gains

        if not len(item):
            return np.zeros(0)
        reduced, shares = case.derived(self._reduced), np.zeros(len(case.items))
        added = case.items.added_by(item, new_weight)[reduced.item]
        shares[reduced.item] = item_gains(reduced, added, deadline)
        return shares[item]

    def most_lost(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        """No destination comes nearer by more than was added to the ways that are taken out."""
        place, way, moved = case.moved(item, new_weight)
        added = np.minimum(moved - case.ways.weight[way], case.ways.room[way])
        lost = added * case.derived(self.as_srd).demand.sum()
        return np.bincount(place, lost, len(item)).astype(np.float64)

    def _reduced(self, case: Case) -> "Reduced":
        from srd_workers.core.search.reduction.pruning import reduce

        return reduce(case, case.derived(self.as_srd))
