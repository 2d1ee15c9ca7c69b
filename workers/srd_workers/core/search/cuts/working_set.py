"""Solve a `Programme` for one node after another. HiGHS holds only the part that matters."""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints, entries, largest
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.certificates import FREE, IN, OUT, Multipliers, States
from srd_workers.core.search.cuts.highs import Highs, Options, Outcome
from srd_workers.core.search.cuts.programme import Programme

_TOLERANCE = 1e-9
_OPTIONS: Options = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which starts anew for less
    "primal_feasibility_tolerance": _TOLERANCE,
    "dual_feasibility_tolerance": _TOLERANCE,
    "small_matrix_value": 1e-12,
}
_SECOND_TRIES: tuple[Options, ...] = (
    {"simplex_scale_strategy": 2},
    {"simplex_strategy": 4, "primal_feasibility_tolerance": 1e-7},
)
"""Where HiGHS gives up, or makes a claim that its multipliers do not bear out."""
_NEW_COLUMNS, _NEW_ROWS, _NEW_SHARE = 24, 40, 8
"""HiGHS is given so many more at a time or, once it holds many, an eighth more."""
_IDLE_SOLVES = 60
"""A row or a column is taken back once so many solves have not used it."""
_FEW_HELD = 60


class Point(NamedTuple):
    certificate: Multipliers | None
    value: Floats | None = None
    """The columns at the optimum. None if that was not needed, or not found."""


class WorkingSet:
    def __init__(
        self, programme: Programme, deadline: Deadline, unit: float, zoom: float = 1.0
    ) -> None:
        """HiGHS sees all columns and limits `zoom` times as large, and so errs less on them.

        Where N does not bind, it sees an item's share as the length that it adds, in `unit`s. The
        rows then have only ±1 in them, however much the rooms differ.
        """
        goal = programme.goal
        self._counts = not goal.needs_no_choice
        sizes = np.ones(len(goal.room)) if self._counts else goal.room / unit
        self._item_size = np.append(sizes, 1.0)  # a length has the item -1
        self._programme, self._deadline, self._zoom = programme, deadline, zoom
        self._highs = Highs(_OPTIONS, deadline)
        self._highs.change("addRow", -np.inf, zoom * programme.goal.max_items, 0, [], [])
        # What HiGHS holds, in its order. Its first row is the count of raised items.
        self._rows, self._columns = np.arange(0), np.arange(0)
        self._row_used, self._column_used = np.arange(0), np.arange(0)
        self._state = np.zeros(0, np.int8)
        self._picked = self._solves = 0

    def solve(self, state: States, wanted: float) -> Point:
        """It stops early at a ceiling below `wanted`."""
        if self._solves % (_IDLE_SOLVES // 2) == 0:
            self._drop_idle()
        self._solves += 1
        programme, of_columns = self._programme, self._of_columns(state)
        self.hold(columns=np.flatnonzero(of_columns == IN))
        tries, afresh, certificate = iter(_SECOND_TRIES), None, None
        while not self._deadline.has_passed:
            self._set_state(of_columns)
            value, multipliers = self._run(afresh)
            if multipliers is not None:
                on_rows = np.zeros(len(programme.limit))
                on_rows[self._rows] = multipliers[1:]
                certificate, profit = programme.priced(on_rows, multipliers[0], value is not None)
                if certificate.ceiling(state) < wanted:
                    break
                if self._hold_missing(value, profit * (of_columns == FREE)):
                    afresh = None
                    continue
                if value is not None:
                    return Point(certificate, value)
            if len(self._columns) < len(programme.item):
                # HiGHS mostly fails where the columns that it lacks would make a solution possible.
                self.hold(columns=np.arange(len(programme.item)))
            elif (afresh := next(tries, None)) is None:
                break
        return Point(certificate)

    def estimate(self, state: States) -> float:
        """The best score on what HiGHS holds now. It is quick, but no bound."""
        self._set_state(self._of_columns(state))
        return -self._highs.least() / (self._zoom * self._programme.per_score)

    def hold(self, rows: Ints | None = None, columns: Ints | None = None) -> None:
        """Give HiGHS these new rows, and those of the columns that it lacks."""
        if columns is not None and len(columns):
            is_held = np.zeros(len(self._programme.item), np.bool_)
            is_held[self._columns] = True
            self._hold_columns(columns[~is_held[columns]])
        if rows is not None and len(rows):
            limits = np.full(len(rows), -np.inf), self._zoom * self._programme.eased_limit[rows]
            start, index, value = _block(self._programme.matrix, rows, self._columns, first=0)
            value /= self._size(self._columns)[index]
            self._highs.change("addRows", len(rows), *limits, len(index), start, index, value)
            self._rows = np.append(self._rows, rows)
            self._row_used = np.append(self._row_used, np.full(len(rows), self._solves))

    def _hold_missing(self, value: Floats | None, profit: Floats) -> bool:
        """The rows that the point breaks most, and the columns that promise most, if any do."""
        profit[self._columns], rows = 0, np.arange(0)
        columns = _most_wanted(profit, max(_NEW_COLUMNS, len(self._columns) // _NEW_SHARE))
        if value is not None:
            excess = self._programme.matrix @ value - self._programme.eased_limit
            excess[self._rows] = 0
            rows = _most_wanted(self._zoom * excess, max(_NEW_ROWS, len(self._rows) // _NEW_SHARE))
        self.hold(rows, columns)
        return bool(len(rows) + len(columns))

    def _hold_columns(self, columns: Ints) -> None:
        if not len(columns):
            return
        programme = self._programme
        is_item, size = programme.item[columns] >= 0, self._size(columns)
        start, index, value = _block(programme.by_column, columns, self._rows, first=1)
        value /= np.repeat(size, np.diff(start, append=len(value)))
        at = start[counted := is_item & self._counts]
        index, value = np.insert(index, at, 0), np.insert(value, at, 1.0)
        block = len(index), start + np.cumsum(counted) - counted, index, value
        bounds = np.zeros(len(columns)), np.where(is_item, self._zoom * size, np.inf)
        cost = -programme.objective[columns] / size
        self._highs.change("addCols", len(columns), cost, *bounds, *block)
        self._columns = np.append(self._columns, columns)
        self._state = np.append(self._state, np.zeros(len(columns), np.int8))
        self._column_used = np.append(self._column_used, np.full(len(columns), self._solves))

    def _size(self, columns: Ints) -> Floats:
        """What 1 in each column is to HiGHS, before the zoom."""
        return self._item_size[self._programme.item[columns]]

    def _of_columns(self, state: States) -> States:
        item = self._programme.item
        return np.where(item >= 0, state[item], np.int8(FREE))

    def _set_state(self, of_columns: States) -> None:
        new, goal = of_columns[self._columns], self._programme.goal
        if len(changed := np.flatnonzero(new != self._state)):
            lower = self._zoom * ((new[changed] == IN) & (not goal.divisible))
            upper = self._zoom * self._size(self._columns[changed]) * (new[changed] != OUT)
            self._highs.change("changeColsBounds", len(changed), changed, lower, upper)
        if goal.divisible and self._counts:
            # A picked item takes its whole place among the N, however little of it is bought.
            for column in changed[(new[changed] == IN) | (self._state[changed] == IN)].tolist():
                self._highs.change("changeCoeff", 0, column, float(new[column] != IN))
            if (picked := int((new == IN).sum())) != self._picked:
                places = self._zoom * (goal.max_items - picked)
                self._highs.change("changeRowBounds", 0, -np.inf, places)
                self._picked = picked
        self._state = new

    def _run(self, afresh: Options | None) -> Outcome:
        """The values are those of all the programme's columns."""
        value = np.zeros(len(self._programme.item))
        if not len(self._columns):  # HiGHS would call the model empty, whatever its limits
            broken = np.append(0.0, self._programme.eased_limit[self._rows] < 0)
            return Outcome(None if broken.any() else value, multipliers=broken)
        held, multipliers = found = self._highs.solve(afresh)
        if held is None or multipliers is None:
            return found
        self._column_used[held > 0] = self._row_used[multipliers[1:] > 0] = self._solves
        value[self._columns] = held / (self._zoom * self._size(self._columns))
        return Outcome(value, multipliers)

    def _drop_idle(self) -> None:
        """Rows that are slack and columns that rest at 0 can go without spoiling the basis."""
        old, count = self._solves - _IDLE_SOLVES, len(self._rows) + len(self._columns)
        if old < 0 or count < _FEW_HELD or (basis := self._highs.basis()) is None:
            return
        rows, columns = np.zeros(len(self._rows) + 1, np.bool_), self._state != IN
        rows[basis[0]], columns[basis[1]] = True, False
        rows, columns = rows[1:] & (self._row_used < old), columns & (self._column_used < old)
        self._highs.change("deleteRows", int(rows.sum()), np.flatnonzero(rows) + 1)
        self._highs.change("deleteCols", int(columns.sum()), np.flatnonzero(columns))
        self._rows, self._row_used = self._rows[~rows], self._row_used[~rows]
        self._columns, self._column_used = self._columns[~columns], self._column_used[~columns]
        self._state = self._state[~columns]


def _most_wanted(values: Floats, most: int) -> Ints:
    found = np.flatnonzero(values > _TOLERANCE)
    return found[largest(values[found], most)]


def _block(matrix: Any, rows: Ints, columns: Ints, first: int) -> tuple[Ints, Ints, Floats]:
    """Some rows on some columns, numbered from `first`, as HiGHS takes them. SciPy is slower."""
    number = np.full(matrix.shape[1], -1)
    number[columns] = np.arange(first, first + len(columns))
    row, at = entries(matrix, rows)
    kept = number[matrix.indices[at]] >= 0
    start = row[kept].searchsorted(np.arange(len(rows)))
    return start, number[matrix.indices[at[kept]]], matrix.data[at[kept]]
