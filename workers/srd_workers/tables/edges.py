"""`edges`: the budgets between which each edge is in the plan, where a frontier tells that."""

from collections.abc import Iterator

import numpy as np

from srd_workers.core.arrays import Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.frontier import Frontier
from srd_workers.core.model.method import shares
from srd_workers.core.model.question import Question
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.names import Names
from srd_workers.tables.table import (
    EDGE,
    LABELS,
    Columns,
    CurveTable,
    Fields,
    named_ways,
    reals,
    texts,
)


class EdgesTable(CurveTable):
    name, order = "edges", ("K_enter",)

    def fields(self, question: Question) -> Fields:
        unit = texts("unit") * question.has_units
        return [*EDGE, *reals("K_enter", "K_leave", "full_gain"), LABELS, *unit]

    def rows(self, case: Case, names: Names, frontier: Frontier) -> Iterator[Columns]:
        if isinstance(frontier, SpanFrontier):
            way, columns = spans(case, frontier)
            yield named_ways(case, names, way)[1] | columns


EDGES = EdgesTable()


def spans(case: Case, frontier: SpanFrontier) -> tuple[Ints, Columns]:
    """The ways that are ever in the plan, by when they enter, and their numbers."""
    found = frontier.spans
    real = np.flatnonzero(found.enter < found.leave)
    row, way, _ = case.moved(found.edge[real], found.enter[real])
    leave = found.leave[real := real[row]]
    return way, {
        "K_enter": found.enter[real],
        "K_leave": np.where(np.isinf(leave), np.nan, leave),
        "full_gain": shares(case.by_ways, way, case.ways.full_weight[way]),
    }
