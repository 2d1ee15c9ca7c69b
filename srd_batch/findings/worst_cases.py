"""A study's grid for one network: the worst case at each goal, and the defences against it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import count
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.findings.answers import scenarios_of, value_of
from srd_batch.findings.scenario import ANY_BUDGET, Asked, Scenario
from srd_batch.findings.subject import Subject
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.planner.sweeps import sorted_limits
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.selection import Series, matching_series
from srd_batch.wording import exactly, limit_name, some_of, spread
from srd_workers.axis import Axis
from srd_workers.core.model.funds import Protection, axis_name
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import NORMS
from srd_workers.tables.defences import DEFENCES

_MOST_DEFENCES = 8
_MOST_BUDGETS = 250
_MOST_CHOICES = 5_000_000
"""Budgets × items. With more of either, the plans of a series are not compared."""


@dataclass(frozen=True)
class WorstCase:
    """What is known at one norm, N and budget or target."""

    series: Series
    """The one with nothing protected."""
    asked: Asked
    value: float
    attack: Scenario | None = field(compare=False)
    """None if the study did not ask it, and it would take a search."""
    defences: tuple[Scenario, ...] = field(compare=False)
    """The smallest first."""

    @property
    def is_any_budget(self) -> bool:
        return self.asked == ANY_BUDGET

    @property
    def budget(self) -> float | None:
        """For a target, what that costs."""
        if self.asked.axis == "K":
            return self.value
        return self.attack.cost if self.attack else None

    @property
    def can_be_defended(self) -> bool:
        attack = self.attack
        does_harm = attack is None or bool(attack.answer is not None and attack.gain)
        return does_harm and _has_defences(self.series)

    def is_helped_by(self, defence: Scenario) -> bool:
        """Whether it lessens what a budget gains, or makes a target dearer or out of reach."""
        if (attack := self.attack) is None or attack.answer is None or defence.answer is None:
            return True
        if self.asked.axis == "D":
            return defence.answer > attack.answer * (1 + PROVED_GAP)
        before, after = attack.gain or 0.0, defence.gain or 0.0
        return before - after > max(PROVED_GAP * before, TARGET_TOLERANCE * attack.baseline)


class WorstCases:
    def __init__(self, subject: Subject, inputs: StoredInputs, filters: Mapping[str, Any]) -> None:
        """`filters` are those of `show`, with the network's name as `tree`."""
        self.subject, self.filters, self._inputs = subject, filters, inputs
        self._database, self._name = inputs.database, filters["tree"]
        if "protect" in filters and self._database.study.defence != "protect":
            raise InputError(
                "The study has B in place of `protect`."
                if self._database.study.defence
                else f"The study protects nothing. {DEFENCES.how_to_get}"
            )
        others = ("K", "D", *["B"] * (self._database.study.defence != "B"))
        of_series = {key: value for key, value in filters.items() if key not in others}
        if not (every := list(matching_series(inputs, of_series))):
            raise InputError(self._what_there_is())
        self.chosen = sorted(every, key=lambda series: list(NORMS).index(series.norm))
        self._series: dict[tuple[str, int | None, Protection], Series] = {}
        self.budgets_by_item = cache(self._budgets_by_item)
        self.telling_goal = cache(self._telling_goal)

    def _what_there_is(self) -> str:
        sweeps = self._database.sweeps(self._name)
        keys = {
            "norm": [*dict.fromkeys(x.norm for x in sweeps)],
            "N": [*map(limit_name, sorted_limits(n for x in sweeps for n in x.limits))],
            self._database.study.defence: [
                *map(exactly, sorted({x.protect for x in sweeps if x.protect is not None}))
            ],
        }
        known = "; ".join(f"{key}: {some_of(x, 12)}" for key, x in keys.items() if x)
        return (
            f"The study has no such scenario. It has {known}. Add yours to its grid, and --update."
        )

    def series(self, norm: str, limit: int | None, protect: Protection = 0) -> Series:
        """It keeps its frontier. A B of 0 stands for nothing protected, if the grid has that."""
        known = self._database.protections(self._name, norm, limit)
        key = norm, limit, next((x for x in known if x is not None and x == protect), protect)
        return self._series.setdefault(key, Series(self._inputs, self._name, *key))

    @cached_property
    def limits(self) -> dict[str, list[int | None]]:
        """The values of N under each norm."""
        norms = dict.fromkeys(series.norm for series in self.chosen)
        return {x: sorted_limits(s.limit for s in self.chosen if s.norm == x) for x in norms}

    @property
    def scenarios(self) -> int:
        """How many the grid has for the network as given."""
        return sum(sweep.scenarios for sweep in self._database.sweeps(self._name))

    def _protections(self, norm: str, limit: int | None) -> list[Protection]:
        """Those that the filters choose, or else the grid's."""
        own = [x.protect for x in self.chosen if (x.norm, x.limit) == (norm, limit) and x.protect]
        return own or [x for x in self.series(norm, limit).protections if x]

    def at(self, norm: str, limit: int | None, asked: Sequence[Asked]) -> list[WorstCase]:
        """Budgets before targets, each in rising order."""
        series = self.series(norm, limit)
        attacks, defended = scenarios_of(self.subject, series, asked), []
        if _has_defences(series):
            for size in spread(self._protections(norm, limit), _MOST_DEFENCES) or [1]:
                defended.append(scenarios_of(self.subject, self.series(norm, limit, size), asked))
        found = []
        for one in asked:
            attack, defences = attacks.get(one), tuple(x[one] for x in defended if one in x)
            value = attack.value if attack else value_of(series, one)
            found.append(WorstCase(series, one, value, attack, defences))
        return sorted(found, key=lambda x: (x.asked.axis != "K", x.value, x.asked.is_percent))

    def some(self, norm: str, limit: int | None, most: int) -> list[WorstCase]:
        """At about so many of the grid's goals, among them the telling one."""
        goals = [*self._goals(norm, limit, most)[0], self.telling_goal(norm, limit)]
        return self.at(norm, limit, list(dict.fromkeys(goals)))

    def _goals(self, norm: str, limit: int | None, most: int) -> tuple[list[Asked], int]:
        """About so many of the grid's budgets and targets at the most, and how many it has."""
        axes, goals = sorted(self._database.axes(self._name, norm, limit), key=len), list[Asked]()
        for done, axis in enumerate(axes):
            goals += _thinned(axis, max((most - len(goals)) // (len(axes) - done), 2))
        some = list(dict.fromkeys(goals))
        return some, sum(map(len, axes)) - (len(goals) - len(some))

    def _telling_goal(self, norm: str, limit: int | None) -> Asked:
        """The filters' own, or else the largest budget, or else the dearest target that is reached.

        It is one at which something is protected, if the grid has any.
        """
        for axis in (axis for axis in "KD" if axis in self.filters):
            return Asked(axis, *parse_amount(self.filters[axis][0], axis))
        filters, protect = self.series(norm, limit).filters | {"sample": 0}, "0::BIGINT"
        if sizes := self._protections(norm, limit):
            filters[axis_name(sizes[0])], protect = [0, sizes[0]], self._database.protect
        then = f"""GROUP BY K, D, percent ORDER BY max({protect}) DESC, K DESC NULLS LAST,
            first(cost ORDER BY {protect}) DESC NULLS LAST, abs(D - $today), percent LIMIT 1"""
        today = self.subject.today.level
        rows = self._database.results("K, D, percent", filters, then, today=today).to_pylist()
        return Asked.of(rows[0]) if rows else ANY_BUDGET

    @cached_property
    def headline(self) -> WorstCase:
        """It has the first norm and the middle one of the limits N, or the loosest if that has no
        plan. It is one of the scenarios that protect something, if the grid has any."""
        among = [series for series in self.chosen if series.protect] or self.chosen
        norm = among[0].norm
        limits = sorted_limits(series.limit for series in among if series.norm == norm)
        telling = [limit for limit in limits if limit] or limits
        for limit in dict.fromkeys([telling[len(telling) // 2], limits[-1]]):
            (found,) = self.at(norm, limit, [self.telling_goal(norm, limit)])
            if found.attack is None or found.attack.answer is not None:
                break
        return found

    def _budgets_by_item(self, norm: str, limit: int | None) -> "BudgetsByItem | None":
        """None if the grid has too many budgets, or only one."""
        goals, total = self._goals(norm, limit, 2 * _MOST_BUDGETS)
        budgets, items = [x for x in goals if x.axis == "K"], len(self.subject.posed)
        is_small = len(budgets) <= _MOST_BUDGETS and len(budgets) * items <= _MOST_CHOICES
        if len(goals) < total or not is_small or len(budgets) < 2:
            return None
        found = scenarios_of(self.subject, self.series(norm, limit), budgets).values()
        every: list[Scenario | None] = [*sorted(found, key=lambda scenario: scenario.value)]
        if [x for x in budgets if x.is_percent] == [ANY_BUDGET]:
            every.insert(-1, None)  # it may lie far past the others
        return BudgetsByItem(every, items)


class BudgetsByItem:
    """At which of the grid's budgets each item is in the plan."""

    def __init__(self, scenarios: list[Scenario | None], items: int) -> None:
        """None parts two runs."""
        self._scenarios = {column: x for column, x in enumerate(scenarios, 1) if x}
        self._is_chosen = np.zeros((items, len(scenarios) + 2), np.bool_)
        for column, scenario in self._scenarios.items():
            self._is_chosen[scenario.plan.item if scenario.plan else [], column] = True

    def runs(self, item: int) -> list[tuple[Scenario, Scenario]]:
        """The first and the last of each unbroken run."""
        ends = np.flatnonzero(np.diff(self._is_chosen[item])).reshape(-1, 2).tolist()
        return [(self._scenarios[before + 1], self._scenarios[last]) for before, last in ends]


def _has_defences(series: Series) -> bool:
    return series.database.question.is_attack and series.database.question.floor is None


def _thinned(axis: Axis, most: int) -> list[Asked]:
    """Every value, or every second, fifth, tenth and so on; and the last."""
    strides = (first * 10**power for power in count() for first in (1, 2, 5))
    stride = next(x for x in strides if len(axis) - 1 <= x * (most - 1))
    if stride == 1:
        values = axis.points.values().tolist()
    else:
        places = dict.fromkeys([*range(0, len(axis), stride), len(axis) - 1])
        values = [axis.value_at(at) for at in places]
    return [Asked(axis.letter, x, axis.percent) for x in values]
