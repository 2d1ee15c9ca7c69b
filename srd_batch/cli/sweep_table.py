"""A study's grid as a small table: rows for some budgets and targets, and a column for each N."""

from itertools import product
from typing import Any, NamedTuple

from srd_batch.planner.sweeps import sorted_limits
from srd_batch.results.headline import least_protected
from srd_batch.results.reader import Results
from srd_batch.results.selection import Series
from srd_batch.wording import budget, exactly, limit_name, number, spread
from srd_workers.core.model.answers import WITHOUT_PROOF

_COLUMNS = 5
_GOALS = 12
"""Of each norm and axis."""
_MARKS = {"–": "is out of reach", "*": "has no proof"}
_COPYABLE = 8
"""A longer budget that came from a percentage is shown as that."""


class _Row(NamedTuple):
    norm: str
    axis: str
    value: float
    percent: float | None

    @property
    def is_any_budget(self) -> bool:
        return self.axis == "K" and self.percent == 100


class SweepTable:
    """For the network as given, and the least protection that passes the filters."""

    def __init__(self, results: Results, filters: dict[str, Any]) -> None:
        self._database, every = results.database, least_protected(results.inputs, filters)
        self._words, self._protect = self._database.words_for(every[0].tree), every[0].protect
        self._limits = spread(sorted_limits(x.limit for x in every), _COLUMNS)
        self._goals: list[list[_Row]] = []
        self._cells: dict[tuple[_Row, int | None], str] = {}
        for axis in [axis for axis in "KD" if axis in filters] or "KD":
            for norm in dict.fromkeys(series.norm for series in every):
                own = [x for x in every if x.norm == norm and x.limit in self._limits]
                if own and (goals := self._telling_goals(own, axis, filters.get(axis))):
                    self._fill(own, goals)
                    self._add(goals)

    def table(self, most: int) -> tuple[list[dict[str, Any]], str]:
        """At most so many rows, and a note on them."""
        counts = _shared_out(most, [len(goals) for goals in self._goals])
        shown = [x for own, n in zip(self._goals, counts, strict=True) for x in _inner(own, n)]
        words, norms = self._words, dict.fromkeys(x.norm for x in shown if not x.is_any_budget)
        cells = [
            {f"N = {limit_name(n)}": self._cells.get((goal, n), "") for n in self._limits}
            for goal in shown
        ]
        rows = [{"answer": self._label(goal)} | own for goal, own in zip(shown, cells, strict=True)]
        said = [f"A budget under {norm} is {words.title(norm)}." for norm in norms]
        marks = "".join(text for own in cells for text in own.values())
        said += [f"{mark} {meaning}." for mark, meaning in _MARKS.items() if mark in marks]
        return rows, " ".join(said)

    def _add(self, goals: list[_Row]) -> None:
        """With budget to spare every norm gives the same, so that is shown once, and first."""
        if goals[-1].is_any_budget:
            spare = goals.pop()
            if not any(own[0].is_any_budget for own in self._goals):
                self._goals.insert(0, [spare])
        self._goals += [goals] if goals else []

    def _label(self, goal: _Row) -> str:
        given = exactly(float(f"{goal.value:.12g}"))
        if goal.percent is not None and len(given) > _COPYABLE:
            given = f"{number(goal.percent)}%"
        if goal.is_any_budget:
            label = f"{self._words.measure} at any budget"
        elif goal.axis == "D":
            label = f"{goal.norm}: cost of D = {number(goal.value)}"
        else:
            label = f"{goal.norm}: {self._words.measure} at K = {given}"
        return f"{label}, {self._protect:,} protected" if self._protect else label

    def _telling_goals(self, own: list[Series], axis: str, asked: list[str] | None) -> list[_Row]:
        """Those that are asked for, or else the first at which the answers change."""
        filters = own[0].filters | {"N": [x.limit for x in own], "sample": 0}
        answers = f"sum({'gain' if axis == 'K' else 'cost'})"
        then = f"AND {axis} IS NOT NULL GROUP BY {axis}"
        if asked:
            filters[axis] = asked
        else:  # in single precision, sums that differ only by rounding are the same
            then += f""" HAVING {answers} > 0
                QUALIFY {axis} = min({axis}) OVER (PARTITION BY {answers}::FLOAT)"""
        select = f"{axis} AS value, max(percent) AS percent"
        found = self._database.results(select, filters, f"{then} ORDER BY 1")
        typed = found.filter(found["percent"].is_null())
        if not asked and 0 < len(typed) < len(found) / 2:
            found = typed  # a few plain numbers among many percentages are there for a reason
        rows = found.take(spread(range(len(found)), _GOALS)).to_pylist() if len(found) else []
        return [_Row(own[0].norm, axis, row["value"], row["percent"]) for row in rows]

    def _fill(self, own: list[Series], goals: list[_Row]) -> None:
        database, axis = self._database, goals[0].axis
        by_value = {goal.value: goal for goal in goals}
        asked: dict[str, Any] = {axis: [*by_value]}
        for row in own[0].results("*", N=[x.limit for x in own], sample=0, **asked):
            text = (
                number(row[database.level], 5) if axis == "K" else budget(row["cost"], row["norm"])
            )
            if goal := by_value.get(row[axis]):
                self._cells[goal, row["N"]] = text + "*" * (row["status"] in WITHOUT_PROOF)


def _shared_out(rows: int, wanted: list[int]) -> list[int]:
    """One to each in turn, so that every norm and axis has a row before any has two."""
    counts = [0] * len(wanted)
    for _, i in product(range(rows), range(len(wanted))):
        if counts[i] < wanted[i] and sum(counts) < rows:
            counts[i] += 1
    return counts


def _inner(goals: list[_Row], count: int) -> list[_Row]:
    """Evenly spaced, and away from the ends, which tell least."""
    return [goals[(2 * i + 1) * len(goals) // (2 * count)] for i in range(count)]
