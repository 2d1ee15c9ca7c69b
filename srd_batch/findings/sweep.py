"""A few rows that stand for a grid: some budgets and targets, each with some values of N."""

from itertools import product

from srd_batch.findings.answers import scenarios_of
from srd_batch.findings.scenario import ANY_BUDGET, Asked, Scenario
from srd_batch.findings.worst_cases import WorstCases
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.planner.sweeps import sorted_limits
from srd_batch.results.selection import Series
from srd_batch.wording import spread

_COLUMNS = 5
_GOALS = 12
"""Of each norm and axis."""
SweepRow = list[Scenario]
"""Those of one goal, for each N that has it."""


class Sweep:
    """For the network as given, and the least protection that passes the filters."""

    def __init__(self, grid: WorstCases) -> None:
        least = min(series.protect or 0 for series in grid.chosen)
        chosen = [series for series in grid.chosen if (series.protect or 0) == least]
        self.limits = spread(sorted_limits(x.limit for x in chosen), _COLUMNS)
        self._groups: list[list[SweepRow]] = []
        for axis, norm in product([x for x in "KD" if x in grid.filters] or "KD", grid.limits):
            limits = [x.limit for x in chosen if x.norm == norm and x.limit in self.limits]
            own = [grid.series(norm, limit, least) for limit in limits]
            given = [Asked(axis, *parse_amount(x, axis)) for x in grid.filters.get(axis, ())]
            if own and (goals := given or _telling_goals(own, axis)):
                found = [scenarios_of(grid.subject, series, goals) for series in own]
                self._add([row for goal in goals if (row := [x[goal] for x in found if goal in x])])

    def rows(self, most: int) -> list[SweepRow]:
        counts = _shared_out(most, [len(group) for group in self._groups])
        return [x for own, n in zip(self._groups, counts, strict=True) for x in _inner(own, n)]

    def _add(self, rows: list[SweepRow]) -> None:
        """With budget to spare every norm gives the same, so that is shown once, and first."""
        if rows and rows[-1][0].asked == ANY_BUDGET:
            spare = rows.pop()
            if not any(own[0][0].asked == ANY_BUDGET for own in self._groups):
                self._groups.insert(0, [spare])
        self._groups += [rows] if rows else []


def _telling_goals(own: list[Series], axis: str) -> list[Asked]:
    """The first at which the answers change, and the first that no N reaches."""
    filters = own[0].filters | {"N": [x.limit for x in own], "sample": 0}
    answers = f"sum({'gain' if axis == 'K' else 'cost'})"
    # In single precision, sums that differ only by rounding are the same.
    then = f"""AND {axis} IS NOT NULL GROUP BY {axis} HAVING coalesce({answers}, 1) > 0
        QUALIFY {axis} = min({axis}) OVER (PARTITION BY {answers}::FLOAT) ORDER BY {axis}"""
    select = f"{axis}, NULL AS {'D' if axis == 'K' else 'K'}, max(percent) AS percent"
    found = own[0].database.results(select, filters, then)
    typed = found.filter(found["percent"].is_null())
    if 0 < len(typed) < len(found) / 2:
        found = typed  # a few plain numbers among many percentages are there for a reason
    rows = found.take(spread(range(len(found)), _GOALS)).to_pylist() if len(found) else []
    return [*map(Asked.of, rows)]


def _shared_out(rows: int, wanted: list[int]) -> list[int]:
    """One to each in turn, so that every norm and axis has a row before any has two."""
    counts = [0] * len(wanted)
    for _, i in product(range(rows), range(len(wanted))):
        if counts[i] < wanted[i] and sum(counts) < rows:
            counts[i] += 1
    return counts


def _inner(rows: list[SweepRow], count: int) -> list[SweepRow]:
    """Evenly spaced, and away from the ends, which tell least."""
    return [rows[(2 * i + 1) * len(rows) // (2 * count)] for i in range(count)]
