"""The one scenario that stands for a study's grid: its worst case, and the defence against it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from srd_batch.errors import InputError
from srd_batch.results.allowance import Allowance
from srd_batch.results.defences import Defence, Goal, asked_goals, defence_at, facing
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.selection import Series, matching_series
from srd_batch.results.worst_cases import is_quick_to_search
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import NORMS


class Headline(NamedTuple):
    series: Series
    goal: Goal
    attack: Defence
    """With nothing protected."""
    defence: Defence | None
    """With the fewest protected that the study asks for, or else one."""

    @property
    def has_budget_to_spare(self) -> bool:
        return self.goal[0] == "K" and self.goal[1] >= self.series.budget("100%")

    @property
    def defence_helps(self) -> bool:
        """Whether it lessens what a budget gains, or makes a target dearer or out of reach."""
        attack, defence, case = self.attack, self.defence, self.series.case
        if defence is None or attack.answer is None or defence.answer is None:
            return defence is not None and defence.status == "infeasible"
        if self.goal[0] == "D":
            return defence.answer > attack.answer * (1 + PROVED_GAP)
        before, after = (abs(x - case.baseline) for x in (attack.answer, defence.answer))
        return before - after > max(PROVED_GAP * before, TARGET_TOLERANCE * case.baseline)


def chosen_series(inputs: StoredInputs, filters: dict[str, Any]) -> list[Series]:
    """Those that pass the filters of `show`, by norm and then by N."""
    of_series = {key: value for key, value in filters.items() if key not in ("K", "D")}
    if not (every := list(matching_series(inputs, of_series))):
        raise InputError("The study has no such norm and N.")
    return sorted(every, key=lambda series: list(NORMS).index(series.norm))


def headline_of(inputs: StoredInputs, filters: dict[str, Any], allowance: Allowance) -> Headline:
    """The first norm, its middle N and its largest budget; but where it protects, if it does."""
    every = chosen_series(inputs, filters)
    among = [series for series in every if series.protect] or every
    limits = [*dict.fromkeys(x.limit for x in among if x.norm == among[0].norm)]
    series = next(x for x in among if x.limit == limits[(len(limits) - 1) // 2])
    goal, question = _goal(series, filters), series.case.question
    attack, defence = _checked(replace(series, protect=0), goal, allowance), None
    can_protect = question.is_attack and question.floor is None and len(attack.plan[0]) > 0
    if can_protect and (series.protect or is_quick_to_search(series.case)):
        defence = _checked(replace(series, protect=series.protect or 1), goal, allowance)
        defence = facing(series, goal, defence, attack)
    return Headline(series, goal, attack, defence)


def _goal(series: Series, filters: dict[str, Any]) -> Goal:
    """The largest budget or, if there are only targets, the dearest that is reached."""
    database, asked = series.database, {key: filters[key] for key in "KD" if key in filters}
    if "results" in database.tables:
        where = series.where("results", sample=0, **dict([*asked.items()][:1]))
        order = "K DESC NULLS LAST, cost DESC NULLS LAST, abs(D - $today)"
        sql = f"SELECT K, D FROM results WHERE {where.sql} ORDER BY {order} LIMIT 1"
        for row in database.rows(sql, where, today=series.case.baseline):
            return ("D", row["D"]) if row["K"] is None else ("K", row["K"])
    if "K" in asked:
        return "K", series.budget(asked["K"][0])
    if "D" in asked:
        return "D", series.target(asked["D"][0])
    known = asked_goals(series) or [("K", x) for x in _planned_budgets(series)]
    return max(known, default=("K", series.budget("100%")), key=lambda x: (x[0] == "K", x[1]))


def _planned_budgets(series: Series) -> list[float]:
    return series.planned_budgets(drawn=False) if "plans" in series.database.tables else []


def _checked(series: Series, goal: Goal, allowance: Allowance) -> Defence:
    """A plan that was not stored is searched for again, and may fall short of the stored answer."""
    found, case = defence_at(series, goal, allowance), series.case
    if found.status != "optimal" or "plans" in series.database.tables or case.is_sum:
        return found
    price = NORMS[series.norm].price(case.items, *found.plan)
    own = case.after(*found.plan) if goal[0] == "K" else price
    is_same = math.isclose(own, found.answer or 0.0, rel_tol=10 * PROVED_GAP)
    return found if is_same else found._replace(status="time_limit", answer=own)
