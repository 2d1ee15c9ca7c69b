"""The best defence in one scenario, and the plan against it: from the tables, or solved for."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.methods import solver_for
from srd_workers.core.model.answers import STATUSES, WITHOUT_PROOF, Answers
from srd_workers.core.model.method import Solver

Asked = tuple[str, float]
"""`K` or `D`, and its value."""


class Defence(NamedTuple):
    protect: int
    status: str
    answer: float | None
    """The measure for a budget, and the cost for a target. None if that is out of reach."""
    item: Ints
    plan: tuple[Ints, Floats]


def asked_goals(series: Series) -> list[Asked]:
    """Those at which the grid protects something, with this norm and N. Budgets come first."""
    database = series.database
    if "defences" not in database.tables:
        return []
    counts = [x for x in database.protections(series.tree, series.norm, series.limit) if x]
    where = series.where("defences", sample=0, protect=counts)
    sql = f"SELECT DISTINCT K, D FROM defences WHERE {where.sql} ORDER BY K, D"
    rows = database.rows(sql, where)
    return [("D", row["D"]) if row["K"] is None else ("K", row["K"]) for row in rows]


def defence_at(series: Series, goal: Asked, search_time: SearchTime) -> Defence:
    """For the tree as given, and `series.protect`."""
    if not series.is_exact(drawn=False) and (stored := _stored(series, goal, search_time)):
        return stored
    found = _ask(series.solver(search_time), goal)
    answer = float((found.level if goal[0] == "K" else found.cost)[0])
    item = found.defences(0, 1)[1] if found.defences else np.arange(0)
    about = STATUSES[found.status[0]], None if np.isnan(answer) else answer
    return Defence(series.protect or 0, *about, item, found.plans(0, 1)[1:])


def defences_at(
    series: Series, goal: Asked, counts: list[int], search_time: SearchTime
) -> list[Defence]:
    found = [defence_at(replace(series, protect=count), goal, search_time) for count in counts]
    return [facing(series, goal, defence, found[0]) for defence in found]


def facing(series: Series, goal: Asked, defence: Defence, other: Defence) -> Defence:
    """A search that was stopped may have missed a plan that is known, and so flatter its defence.

    What the defence leaves of the `other` one's plan then takes the place of its own.
    """
    if defence.status not in WITHOUT_PROOF or other.answer is None:
        return defence
    case, is_open = series.case, ~np.isin(other.plan[0], defence.item)
    plan = other.plan[0][is_open], other.plan[1][is_open]
    if goal[0] == "K" and case.gain(*plan) > case.gain(*defence.plan):
        return defence._replace(answer=case.after(*plan), plan=plan)
    if (
        goal[0] == "D"
        and is_open.all()
        and (defence.answer is None or other.answer < defence.answer)
    ):
        return defence._replace(answer=other.answer, plan=plan)
    return defence


def _stored(series: Series, goal: Asked, search_time: SearchTime) -> Defence | None:
    database = series.database
    scenario: dict[str, Any] = {"sample": 0, goal[0]: goal[1]}
    if series.protect and not database.study.protects:
        return None
    rows = series.results("*", "ORDER BY percent LIMIT 1", **scenario)
    if not rows:
        return None
    row, item = rows[0], np.arange(0)
    scenario["percent"] = row["percent"]
    if series.protect:
        item = series.stored_items("defences", scenario)[0]
    if "plans" in database.tables:
        plan = series.stored_items("plans", scenario)
    else:
        case = series.case.protecting(item)
        solver = solver_for(case, series.norm, series.limit, search_time.seconds())
        plan = _ask(solver, goal).plans(0, 1)[1:]
    answer = row[database.level if goal[0] == "K" else "cost"]
    return Defence(series.protect or 0, row["status"], answer, item, plan)


def _ask(solver: Solver, goal: Asked) -> Answers:
    return (solver.for_budgets if goal[0] == "K" else solver.for_targets)(np.array([goal[1]]))
