"""The scenarios of one series: from the tables, or from an exact frontier."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from srd_batch.findings.curves import stored_steps
from srd_batch.findings.scenario import Asked, Scenario, row_of
from srd_batch.findings.subject import Plan, Subject
from srd_batch.results.filters import Where
from srd_batch.results.selection import Key, Series
from srd_workers.axis import Problem
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answers
from srd_workers.tables.results import ask, result_columns

_PROBLEMS: dict[str, Problem] = {"K": "max_srd", "D": "min_cost"}
_NOTHING = np.arange(0), np.zeros(0)


def scenarios_of(subject: Subject, series: Series, asked: Sequence[Asked]) -> dict[Asked, Scenario]:
    """Any that would take a search is left out."""
    found = _stored(subject, series, asked)
    missing = [x for x in asked if x not in found]
    if missing and series.is_exact(drawn=False):
        found |= {x.asked: x for x in _looked_up(subject, series, missing)}
    elif missing and _is_asked(series) and series.has_steps:
        found |= {x.asked: x for x in _from_steps(series, missing)}
    return found


def value_of(series: Series, asked: Asked) -> float:
    return (series.budget if asked.axis == "K" else series.target)(asked.as_typed)


def among(asked: Sequence[Asked]) -> Where:
    """A number finds a scenario whether the grid gave it so, or as a percentage."""
    clauses, lists = ["false"], dict[str, list[float]]()
    for axis, is_percent in product("KD", (False, True)):
        if given := [x.given for x in asked if (x.axis, x.is_percent) == (axis, is_percent)]:
            lists[name := f"given{len(lists)}"] = given
            column = "percent" if is_percent else axis
            clauses.append(f"{axis} IS NOT NULL AND {column} IN (SELECT unnest(${name}::DOUBLE[]))")
    return Where(f"({' OR '.join(clauses)})", lists)


def _is_asked(series: Series) -> bool:
    return (series.protect or 0) in (x or 0 for x in series.protections)


def _stored(subject: Subject, series: Series, asked: Sequence[Asked]) -> dict[Asked, Scenario]:
    database, goals = series.database, among(asked)
    if not _is_asked(series):
        return {}
    then = f"AND {goals.sql} ORDER BY percent DESC NULLS LAST"
    rows = database.results("*", series.filters | {"sample": 0}, then, **goals.parameters)
    defences = series.stored_items("defences", goals) if series.protect and len(rows) else {}
    plans = cache(partial(series.stored_items, "plans", goals))

    def plan(key: Key) -> Plan | None:
        # Where a frontier has spans, looking a plan up is quicker than reading it.
        if "plans" in database.tables and not series.has_spans(drawn=False):
            return subject.plan(*plans().get(key, _NOTHING))
        if not series.is_exact(drawn=False):
            return None
        solver, (budget, target, _) = series.exact_solver, key
        look_up = solver.for_targets if budget is None else solver.for_budgets
        return _plan(subject, look_up(np.array([target if budget is None else budget])), 0)

    found = {}
    for row in rows.to_pylist():
        key = row["K"], row["D"], row["percent"]
        own = {"defence": defences.get(key, _NOTHING)[0], "find_plan": partial(plan, key)}
        scenario = Scenario.of(row, database.question, is_stored=True, **own)
        found[scenario.asked] = found[Asked(scenario.asked.axis, scenario.value, False)] = scenario
    return {x: found[x] for x in asked if x in found}


def _looked_up(subject: Subject, series: Series, asked: Sequence[Asked]) -> Iterator[Scenario]:
    for axis, problem in _PROBLEMS.items():
        if not (own := [x for x in asked if x.axis == axis]):
            continue
        values, percent = _numbers(series, own)
        keys, answers = ask(series.case, series.exact_solver, problem, values, percent)
        columns = keys | result_columns(series.case, answers) | _series_key(series)
        for i in range(len(own)):
            more: dict[str, Any] = {"find_plan": partial(_plan, subject, answers, i)}
            more |= {"defence": answers.defences(i, i + 1)[1]} if answers.defences else {}
            yield Scenario.of(row_of(columns, i), series.case.question, **more)


def _from_steps(series: Series, asked: Sequence[Asked]) -> Iterator[Scenario]:
    """A frontier that was searched for has every answer, and no plan."""
    curve, items, measure = stored_steps(series), series.case.items, series.database.level
    for one in asked:
        value = value_of(series, one)
        if one.axis == "K":
            step = int(curve.budget.searchsorted(value, "right")) - 1
        else:
            step = int(curve.gain.searchsorted(items.least_gain(value)))
        row = {"K": None, one.axis: value, "percent": one.given if one.is_percent else None}
        row |= _series_key(series) | {f"baseline_{measure}": items.baseline}
        answer: dict[str, Any] = {"status": "infeasible", measure: None}
        if step < len(curve.budget):
            gain, cost = float(curve.gain[step]), float(curve.budget[step])
            answer = {"status": "optimal", measure: items.level(gain), "gain": gain, "cost": cost}
        yield Scenario.of(row | answer, series.case.question)


def _numbers(series: Series, asked: Sequence[Asked]) -> tuple[Floats, Floats]:
    percent = [x.given if x.is_percent else np.nan for x in asked]
    return np.array([value_of(series, x) for x in asked]), np.array(percent)


def _series_key(series: Series) -> dict[str, Any]:
    return {"norm": series.norm, "N": series.limit, "protect": series.protect}


def _plan(subject: Subject, answers: Answers, scenario: int) -> Plan:
    moved: tuple[Ints, Floats] = answers.plans(scenario, scenario + 1)[1:]
    return subject.plan(*moved)
