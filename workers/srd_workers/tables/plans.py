"""`plans`: each edge that a scenario's plan moves."""

from collections.abc import Iterator

import numpy as np

from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.parquet import ROW_GROUP
from srd_workers.tables.table import (
    EDGE,
    LABELS,
    Columns,
    Estimate,
    Fields,
    ScenarioTable,
    named_ways,
    of_scenarios,
    reals,
    texts,
)


class PlansTable(ScenarioTable):
    name = "plans"

    def fields(self, question: Question) -> Fields:
        return [*EDGE, *reals("w", "new_w", "percent"), LABELS, *texts("unit") * question.has_units]

    def estimate(self, planned: int, protected: int) -> Estimate:
        return Estimate(5e-7 * planned, 8 * planned)

    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        """About a row group at a time."""
        size = answers.size if case.units is None else answers.total(case.sizes)
        starts = np.unique(np.cumsum(size) // ROW_GROUP, return_index=True)[1].tolist()
        for start, stop in zip(starts, [*starts[1:], len(size)], strict=True):
            scenario, item, new_weight = answers.plans(start, stop)
            row, way, new_weight = case.moved(item, new_weight)
            edge, named = named_ways(case, names, way)
            moves = {"w": case.graph.weight[edge], "new_w": new_weight}
            yield of_scenarios(key, scenario[row]) | named | moves


PLANS = PlansTable()
