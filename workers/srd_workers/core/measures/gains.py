"""What each edge or unit of a plan adds to the measure."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.model.edges import Edges


class Gains:
    """Call it with a plan's items and their new weights. The gains add up to the plan's."""

    def __init__(self, case: Case) -> None:
        self._case = case
        if not case.is_sum:
            from srd_workers.core.search.reduction import reduce

            self._reduced = reduce(case.routed)

    def __call__(self, item: Ints, new_weight: Floats, deadline: Deadline = NEVER) -> Floats:
        case = self._case
        if isinstance(case.edges, Edges) and case.is_sum:
            row, edge, new_weight = case.moved(item, new_weight)
            moved = case.edges.leaves_below[edge] * np.abs(new_weight - case.edges.weight[edge])
            return np.asarray(np.bincount(row, moved, len(item)), np.float64)
        from srd_workers.core.search.shares import link_gains

        graph, link = case.routed, self._reduced.link
        added, gains = np.zeros(len(graph)), np.zeros(len(graph))
        added[item] = np.minimum(new_weight - graph.weight[item], graph.room[item])
        gains[link] = link_gains(self._reduced, added[link], deadline) if len(item) else 0
        return gains[item]

    def of_ways(self, item: Ints, new_weight: Floats) -> Floats:
        """For each row of `Case.moved`."""
        case, (_, way, new_weight) = self._case, self._case.moved(item, new_weight)
        return (self if case.units is None else Gains(case.by_ways))(way, new_weight)
