"""`results`: the answer to each scenario."""

from collections.abc import Iterator

import numpy as np

from srd_workers.axis import Problem
from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Solver
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.tables.table import (
    Columns,
    Estimate,
    Fields,
    ScenarioTable,
    reals,
    texts,
    wholes,
)


class ResultsTable(ScenarioTable):
    name, has_names = "results", False

    def fields(self, question: Question) -> Fields:
        first, *other = (
            [*reals(f"baseline_{x.name}", nullable=False), *reals(x.name)]
            for x in question.measures
        )
        return [
            *reals("percent"),
            *texts("status", nullable=False),
            *first,
            *reals("gain", "cost"),
            *wholes("edges_upgraded"),
            *reals("marginal", "bound"),
            *(field for fields in other for field in fields),
            *wholes("units_upgraded") * question.has_units,
            *reals("cut_off") * question.counts_cut_off,
        ]

    def estimate(self, planned: int, protected: int) -> Estimate:
        return Estimate(0, 14)

    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        yield key | result_columns(case, answers)


RESULTS = ResultsTable()


def ask(
    case: Case, solver: Solver, problem: Problem, values: Floats, percent: Floats | None
) -> tuple[Columns, Answers]:
    """Solve some scenarios. Returns the columns that identify them, and their answers."""
    if problem == "min_cost":
        return {"problem": problem, "D": values, "percent": percent}, solver.for_targets(values)
    asked = {"problem": case.question.problem, "K": values, "percent": percent}
    return asked, solver.for_budgets(values)


def result_columns(case: Case, answers: Answers) -> Columns:
    measure, no_plan = case.question.measure, np.isnan(answers.gain)
    size = np.where(no_plan, -1, answers.size)
    columns: Columns = {f"baseline_{x.name}": own.today for x, own in case.evaluators.items()}
    columns |= {
        "status": answers.status,
        measure.name: answers.level,
        "gain": answers.gain,
        "cost": answers.cost,
        "edges_upgraded": size,
        "marginal": answers.marginal,
        "bound": answers.bound,
    }
    if other := case.question.other:
        columns[other.name] = answers.other
    if case.question.counts_cut_off:
        has_cutoff = np.isfinite(case.graph.cutoff)
        columns["cut_off"] = answers.cut_off if has_cutoff else np.where(no_plan, np.nan, 0.0)
    if case.units is not None:
        edges = np.where(no_plan, -1, answers.total(case.sizes))
        columns |= {"edges_upgraded": edges, "units_upgraded": size}
    return columns
