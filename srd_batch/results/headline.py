"""The one scenario that stands for a study's grid: its worst case, and the defence against it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from srd_batch.errors import InputError
from srd_batch.planner.sweeps import sorted_limits
from srd_batch.results.defences import Asked, Defence, asked_goals, defence_at, facing
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series, matching_series
from srd_batch.results.worst_cases import is_quick_to_search
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import NORMS
from srd_workers.tables.defences import DEFENCES

_SAME_ANSWER = 1e-6
"""A price that is worked out from new weights has lost some digits."""


class Headline(NamedTuple):
    series: Series
    goal: Asked
    attack: Defence
    """The answer and the plan with nothing protected: against a defence of no items."""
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


def _chosen_series(inputs: StoredInputs, filters: dict[str, Any]) -> list[Series]:
    """Those that pass the filters of `show`, by norm and then by N."""
    if "protect" in filters and not inputs.database.study.protects:
        raise InputError(f"The study protects nothing. {DEFENCES.how_to_get}")
    of_series = {key: value for key, value in filters.items() if key not in ("K", "D")}
    if not (every := list(matching_series(inputs, of_series))):
        raise InputError("The study has no such norm and N.")
    return sorted(every, key=lambda series: list(NORMS).index(series.norm))


def least_protected(inputs: StoredInputs, filters: dict[str, Any]) -> list[Series]:
    """Of the series that pass the filters, those with the fewest items protected."""
    every = _chosen_series(inputs, filters)
    least = min(series.protect or 0 for series in every)
    return [series for series in every if (series.protect or 0) == least]


def headline_of(inputs: StoredInputs, filters: dict[str, Any], search_time: SearchTime) -> Headline:
    """It is one of the scenarios that protect something, if the grid has any.

    It has the first norm and the middle one of the limits N, or the loosest if that has no plan.
    """
    every = _chosen_series(inputs, filters)
    among = [series for series in every if series.protect] or every
    by_limit = {x.limit: x for x in reversed(among) if x.norm == among[0].norm}  # the least protect
    limits = sorted_limits(by_limit)
    telling = [limit for limit in limits if limit] or limits
    for limit in dict.fromkeys([telling[len(telling) // 2], limits[-1]]):
        goal = _goal(series := by_limit[limit], filters)
        if (attack := _checked(replace(series, protect=0), goal, search_time)).answer is not None:
            break
    question, defence = series.case.question, None
    can_protect = question.is_attack and question.floor is None and len(attack.plan[0]) > 0
    if can_protect and (series.protect or is_quick_to_search(series.case)):
        defence = _checked(replace(series, protect=series.protect or 1), goal, search_time)
        defence = facing(series, goal, defence, attack)
    return Headline(series, goal, attack, defence)


def _goal(series: Series, filters: dict[str, Any]) -> Asked:
    """The largest budget or, if there are only targets, the dearest that is reached.

    If the filters have both a budget and a target, it is the budget.
    """
    database = series.database
    asked = next(({axis: filters[axis]} for axis in "KD" if axis in filters), {})
    order = "ORDER BY K DESC NULLS LAST, cost DESC NULLS LAST, abs(D - $today) LIMIT 1"
    own = series.filters | {"sample": 0} | asked
    for row in database.results("K, D", own, order, today=series.case.baseline).to_pylist():
        return ("D", row["D"]) if row["K"] is None else ("K", row["K"])
    if "K" in asked:
        return "K", series.budget(asked["K"][0])
    if "D" in asked:
        return "D", series.target(asked["D"][0])
    known = asked_goals(series) or [("K", x) for x in series.planned_budgets(drawn=False)]
    return max(known, default=("K", series.budget("100%")), key=lambda x: (x[0] == "K", x[1]))


def _checked(series: Series, goal: Asked, search_time: SearchTime) -> Defence:
    """Without the table `plans`, a stored answer's plan is searched for again, in little time.

    If it falls short of that answer, it is told for what it is: a plan whose search was stopped.
    """
    found, case = defence_at(series, goal, search_time), series.case
    if found.answer is None or "plans" in series.database.tables:
        return found
    level, price = case.after(*found.plan), NORMS[series.norm].price(case.items, *found.plan)
    own = level if goal[0] == "K" else price
    if math.isclose(own, found.answer, rel_tol=_SAME_ANSWER):
        return found
    misses_target = goal[0] == "D" and case.gain(*found.plan) < case.items.least_gain(goal[1])
    return found._replace(status="time_limit", answer=None if misses_target else own)
