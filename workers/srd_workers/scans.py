"""The numbers of `criticality` and `events`, as sums of slices that take about a second each.

Where trips divert, a slice is some of their origins. Otherwise it is some of the events or, for a
measure without routes, some of the items. The slices depend on the network alone, and are added up
in order. So the sum has the same digits whether threads, tasks or one core have worked on it, and
whether or not that was interrupted.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.case import Case
from srd_workers.core.model.measure import Effects
from srd_workers.core.threads import side_by_side, sliced

SLICE_SECONDS = 1.0


class Extent(NamedTuple):
    """What decides how long a scan takes. The figures are fixed, and rough."""

    links: int
    origins: int
    events: int = 0
    hits: int = 0
    items: int = 0
    """Only for a measure without routes, which is worked out anew for each item and each event."""

    @classmethod
    def of(cls, case: Case) -> "Extent":
        graph, events = case.graph, case.events
        sizes = (0, 0) if events is None else (len(events), int(events.size.sum()))
        items = 0 if case.question.measure.has_routes else len(case.units or graph)
        return cls(len(graph), graph.origins, *sizes, items)

    def seconds(self, table: str) -> float:
        if self.items:
            return self._count(table) * (5e-5 + 2e-8 * self.links)
        if table == "criticality":
            return self.origins * (1e-4 + 1e-6 * self.links)
        repairs = min(1e-6 * self.hits, 1e-7 * self.links * self.events)
        return self.origins * (1e-4 + 1e-7 * self.links + repairs)

    def slices(self, table: str) -> list[range]:
        count = self._count(table)
        return sliced(count, max(int(count * SLICE_SECONDS / self.seconds(table)), 1))

    def _count(self, table: str) -> int:
        """Of what is sliced."""
        return (
            self.events if table == "events" and self.origins == 1 else self.items or self.origins
        )


def total(table: str, case: Case) -> Floats:
    places = range(len(Extent.of(case).slices(table)))
    return reduce(np.add, side_by_side(lambda place: summand(table, case, place), places))


def summand(table: str, case: Case, place: int) -> Floats:
    """For `criticality`, the arrays of `Alone`; for `events`, those of each measure's `Effects`."""
    extent = Extent.of(case)
    is_by_origins, some = extent.origins > 1, extent.slices(table)[place]
    origins = some if is_by_origins else None
    if table == "criticality":
        return np.array(case.question.measure.alone(case, some if extent.items else origins))
    case, count, measures = case.by_links, len(case.events or ()), case.question.measures
    events = range(count) if is_by_origins else some
    found = np.zeros((len(measures), len(Effects._fields), count))
    found[..., events.start : events.stop] = [x.of_events(case, events, origins) for x in measures]
    return found
