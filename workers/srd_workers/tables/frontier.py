"""`frontier`: the breakpoints of each exact curve."""

from collections.abc import Iterator

from srd_workers.core.model.case import Case
from srd_workers.core.model.frontier import Frontier
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.tables.table import (
    Columns,
    CurveTable,
    Fields,
    reals,
)


class FrontierTable(CurveTable):
    name, has_names = "frontier", False
    order = ("K",)

    def fields(self, question: Question) -> Fields:
        return reals("K", question.measure.name)

    def rows(self, case: Case, names: Names, frontier: Frontier) -> Iterator[Columns]:
        yield breakpoints(case, frontier)


FRONTIER = FrontierTable()


def breakpoints(case: Case, frontier: Frontier) -> Columns:
    level = frontier.items.level(frontier.curve.gain)
    return {"K": frontier.curve.budget, case.question.measure.name: level}
