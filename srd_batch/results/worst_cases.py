"""The worst case for as many items as an event hits: from the study's rows, or a short search."""

from functools import cache
from typing import NamedTuple

import numpy as np

from srd_batch.results.inputs import StoredInputs
from srd_batch.results.saturation import reach_of
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series, matching_series
from srd_workers.core.arrays import Ints
from srd_workers.core.methods import solver_for
from srd_workers.core.model.answers import OPTIMAL
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import PROVED_GAP, SearchedMeasure
from srd_workers.core.model.norms import BOTTLENECK

_QUICK = 2_000_000
"""Origins × links. With more, a search is not even set up within a query's few seconds."""


def is_quick_to_search(case: Case) -> bool:
    is_small = case.graph.origins == 1 or case.graph.origins * len(case.graph) <= _QUICK
    return is_small and isinstance(case.question.measure, SearchedMeasure)


class Worst(NamedTuple):
    size: int
    """In items: links, or else the study's units."""
    gain: float
    is_proved: bool
    item: Ints
    """A plan that gains that much."""


class WorstCases:
    def __init__(self, inputs: StoredInputs, tree: str, search_time: SearchTime) -> None:
        self._case, self._search_time = inputs.posed(tree).case, search_time
        every = matching_series(inputs, {"tree": tree}) if inputs.database.study.has_series else ()
        self._series = [series for series in every if not series.protect]
        self._of_size = cache(self._find)

    def beside(self, event: int) -> Worst | None:
        """None if the event hits nothing, under a floor, and if there is no time for a search."""
        case = self._case
        assert case.events is not None
        item, size = case.events.moves(case.graph, event).way, case.events.size[event]
        if (units := case.units) is not None:
            is_hit = np.isin(units.link_of(np.arange(len(units.of_way))), item)
            size = len(item := np.unique(units.of_way[is_hit]))
        if not size or case.question.floor is not None or not (worst := self._of_size(int(size))):
            return None
        # A search that was stopped may have missed the event's own items.
        if not worst.is_proved and (own := self._gain(item)) > worst.gain:
            return worst._replace(gain=own, item=item)
        return worst

    def _find(self, size: int) -> Worst | None:
        case = self._case
        stored = (self._stored(series, size) for series in self._series if series.limit == size)
        if worst := next(filter(None, stored), None):
            return worst
        if not case.is_sum and (not is_quick_to_search(case) or self._search_time.is_spent):
            return None
        solver = solver_for(case, BOTTLENECK.name, size, self._search_time.seconds())
        found = solver.for_budgets(np.array([BOTTLENECK.full_budget(case.items)])).one()
        return found and Worst(size, found.gain, found.status == OPTIMAL, found.item)

    def _stored(self, series: Series, size: int) -> Worst | None:
        """If the series has the plan for a budget that buys everything."""
        budgets = series.planned_budgets(False) if series.plan_table(drawn=False) == "plans" else []
        if not budgets or max(budgets) < series.budget("100%"):
            return None
        reach, item = reach_of(series, self._search_time), series.plan(max(budgets))[0]
        gain = self._gain(item)
        return Worst(size, gain, reach.bound <= gain * (1 + PROVED_GAP), item)

    def _gain(self, item: Ints) -> float:
        return self._case.gain(item, self._case.items.full_weight[item])
