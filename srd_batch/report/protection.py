"""What to protect: the worst case against the number protected, and the plan that is left."""

from typing import Any

from srd_batch.report.critical import plan_facts
from srd_batch.results.defences import Asked, asked_goals, defences_at
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_batch.wording import spread

_USUAL = [0, 1, 2, 3, 5, 10]
"""For a study without the axis, where each is a look-up."""
_COUNTS = 8
_NAMED = 30


def protection(
    series: Series, budgets: list[float], focus: float | None, search_time: SearchTime
) -> list[dict[str, Any]]:
    """For each goal that is known or cheap, its `steps`. One for the `focus` is searched for."""
    database, question = series.database, series.database.question
    if question.floor is not None or not question.is_attack:
        return []
    asked = [x or 0 for x in database.protections(series.tree, series.norm, series.limit)]
    counts = spread(sorted({series.protect or 0, *asked}), _COUNTS)
    stored, at_plans = asked_goals(series), [("K", budget) for budget in budgets]
    goals: list[Asked]
    if Series(series.inputs, series.tree, series.norm, series.limit, 1).is_exact(drawn=False):
        goals, counts = at_plans, counts if any(counts) else _USUAL
    elif stored:
        goals = [goal for goal in at_plans if goal in stored]
    else:
        goals, counts = [] if focus is None else [("K", focus)], [0, 1]
    if stored and not goals:
        goals = [stored[len(stored) // 2]]
    return [_at(series, goal, counts, search_time) for goal in goals]


def _at(series: Series, goal: Asked, counts: list[int], search_time: SearchTime) -> dict[str, Any]:
    steps = []
    for found in defences_at(series, goal, counts, search_time):
        plan = plan_facts(found.plan, series.case, mapped=False) | {"more": []}
        defence = {"defence": found.item[:_NAMED].tolist(), "defended": len(found.item)}
        steps.append(
            {"P": found.protect, "status": found.status, "answer": found.answer} | plan | defence
        )
    words = series.database.words
    label = series.budget_in_words(goal[1]) if goal[0] == "K" else words.level(goal[1])
    return {goal[0]: goal[1], "label": label, "steps": steps}
