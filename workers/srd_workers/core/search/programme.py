"""A linear programme of which HiGHS holds only the rows and columns that matter at the moment.

Maximise `objective`·v subject to rows A·v ≤ b. The *choices* lie between 0 and 1, and only so many
may be picked; other columns are just positive. HiGHS's word is not taken for a bound. Any
multipliers y ≥ 0 give one: y·b, plus each column's profit at the better of its two ends.
"""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, runs
from srd_workers.core.search.highs import new_model

FREE, OUT, IN = 0, 1, 2

_OPTIONS: dict[str, bool | int | float | str] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which starts anew for less
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_SECOND_TRIES: tuple[dict[str, int | float], ...] = (
    {"simplex_scale_strategy": 2},
    {"simplex_strategy": 4, "primal_feasibility_tolerance": 1e-7},
)
"""For a programme on which HiGHS gives up, as it may where a target is only just within reach."""
_NOISE = 1e-9
_NEW_COLUMNS = 24
_NEW_ROWS = 40
_IDLE_SOLVES = 60


class Point(NamedTuple):
    bound: float
    """-inf if there is no solution."""
    value: Floats
    profit: Floats
    """What picking each choice adds to the bound."""


class Programme:
    def __init__(self, most_picked: int, divisible: bool) -> None:
        from scipy.sparse import csr_array

        self._most, self._divisible = most_picked, divisible
        self.objective, self._cap, self.is_choice = np.zeros(0), np.zeros(0), np.zeros(0, np.bool_)
        self.matrix: Any = csr_array((0, 0))
        self._by_column: Any = self.matrix
        self.limit = np.zeros(0)
        self.solves = 0

        self._model = new_model(_OPTIONS)
        self._model.addRow(-np.inf, most_picked, 0, [], [])
        # What HiGHS holds, in its order. Its first row is the count of picked choices.
        self._rows, self._columns = np.arange(0), np.arange(0)
        self._row_used, self._column_used = np.arange(0), np.arange(0)
        self._state = np.zeros(0, np.int8)
        self._picked = 0

    def extend(
        self, objective: Floats, cap: Floats, is_choice: Flags, matrix: Any, limit: Floats
    ) -> None:
        """Add columns, and take on a matrix that has the earlier one in its corner.

        `cap` is as large as a column need ever be.
        """
        self.objective = np.append(self.objective, objective)
        self._cap, self.is_choice = np.append(self._cap, cap), np.append(self.is_choice, is_choice)
        self.matrix, self._by_column, self.limit = matrix, matrix.T.tocsr(), limit

    def solve(self, state: np.ndarray, wanted: float) -> Point:
        """With each choice `FREE`, `OUT` or `IN`. It stops early at a bound below `wanted`."""
        if self.solves % (_IDLE_SOLVES // 2) == 0:
            self._drop_idle()
        self.solves += 1
        self._hold_columns(np.flatnonzero(state == IN))
        while True:
            self._set_state(state)
            value, dual, feasible = self._run()
            bound, profit = self._bound(dual, state, with_objective=feasible)
            if bound < (wanted if feasible else 0):
                return Point(bound if feasible else -np.inf, value, profit)
            excess = self.matrix @ value - self.limit
            excess[self._rows] = 0
            inviting = np.where(state == FREE, profit, 0)
            inviting[self._columns] = 0
            rows, columns = _largest(excess, _NEW_ROWS * feasible), _largest(inviting, _NEW_COLUMNS)
            if not len(rows) and not len(columns):
                return Point(bound if feasible else -np.inf, value, profit)
            self._hold_columns(columns)
            self.hold_rows(rows)

    def estimate(self, state: np.ndarray) -> float:
        """The optimum on what HiGHS holds now. It is quick, but no bound."""
        import highspy

        self._set_state(state)
        self._model.run()
        solved = self._model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return -float(self._model.getObjectiveValue()) if solved else -np.inf

    def hold_rows(self, rows: Ints, columns: Ints | None = None) -> None:
        """Give HiGHS these rows now, and `columns` that it will need to satisfy them."""
        if columns is not None:
            self._hold_columns(columns)
        if len(rows):
            parts = _block(self.matrix, rows, self._columns, 0)
            self._model.addRows(len(rows), np.full(len(rows), -np.inf), self.limit[rows], *parts)
            self._rows = np.append(self._rows, rows)
            self._row_used = np.append(self._row_used, np.full(len(rows), self.solves))

    def _hold_columns(self, columns: Ints) -> None:
        held = np.zeros(len(self.objective), np.bool_)
        held[self._columns] = True
        if not len(columns := columns[~held[columns]]):
            return
        choice = self.is_choice[columns]
        _, start, index, value = _block(self._by_column, columns, self._rows, 1)
        index, value = np.insert(index, start[choice], 0), np.insert(value, start[choice], 1.0)
        start = start + np.cumsum(choice) - choice
        bounds = np.zeros(len(columns)), np.where(choice, 1.0, np.inf)
        self._model.addCols(
            len(columns), -self.objective[columns], *bounds, len(index), start, index, value
        )
        self._columns = np.append(self._columns, columns)
        self._state = np.append(self._state, np.zeros(len(columns), np.int8))
        self._column_used = np.append(self._column_used, np.full(len(columns), self.solves))

    def _set_state(self, state: np.ndarray) -> None:
        new = state[self._columns]
        if len(changed := np.flatnonzero(new != self._state)):
            lower = (new[changed] == IN) & (not self._divisible)
            self._model.changeColsBounds(len(changed), changed, lower, new[changed] != OUT)
        if self._divisible:
            # A picked link takes its whole place among the N, however little of it is bought.
            for column in changed[(new[changed] == IN) | (self._state[changed] == IN)].tolist():
                self._model.changeCoeff(0, column, float(new[column] != IN))
            if (picked := int((new == IN).sum())) != self._picked:
                self._model.changeRowBounds(0, -np.inf, self._most - picked)
                self._picked = picked
        self._state = new

    def _run(self) -> tuple[Floats, Floats, bool]:
        """The values, and multipliers that prove them best or prove that there are none."""
        import highspy

        model, statuses = self._model, highspy.HighsModelStatus
        value = np.zeros(len(self.objective))
        if not len(self._columns):
            short = np.append(0.0, self.limit[self._rows] < 0)
            return value, short, not short.any()
        model.run()
        for options in _SECOND_TRIES:
            if model.getModelStatus() not in (statuses.kOptimal, statuses.kInfeasible):
                self._run_afresh(options)
        if model.getModelStatus() == statuses.kInfeasible:
            ray = np.maximum(-np.asarray(model.getDualRay()[2]), 0)
            return value, ray / (ray.max() or 1), False
        if not (solution := model.getSolution()).dual_valid:  # any others give a true bound
            status = model.modelStatusToString(model.getModelStatus())
            raise RuntimeError(f"HiGHS stopped with: {status}")
        held, dual = np.array(solution.col_value), np.maximum(-np.array(solution.row_dual), 0)
        value[self._columns] = np.maximum(held, 0)
        self._column_used[held > 0] = self._row_used[dual[1:] > 0] = self.solves
        return value, dual, True

    def _run_afresh(self, options: dict[str, int | float]) -> None:
        model = self._model
        usual = {option: model.getOptionValue(option)[1] for option in options}
        model.clearSolver()
        for option, value in options.items():
            model.setOptionValue(option, value)
        model.run()
        for option, value in usual.items():
            model.setOptionValue(option, value)

    def _bound(self, dual: Floats, state: np.ndarray, with_objective: bool) -> tuple[float, Floats]:
        y, place = np.zeros(len(self.limit)), dual[0]
        y[self._rows] = dual[1:]
        profit = self.objective * with_objective - self._by_column @ y
        if self._divisible:
            profit = np.where(self.is_choice, np.maximum(profit, 0), profit)
        profit -= place * self.is_choice
        gained = np.where(state == FREE, np.maximum(profit, 0), profit * (state == IN))
        return float(
            (y * self.limit).sum() + place * self._most + (gained * self._cap).sum()
        ), profit

    def _drop_idle(self) -> None:
        """Rows that are slack and columns that rest at 0 can go without spoiling the basis."""
        old = self.solves - _IDLE_SOLVES
        if old < 0 or len(self._rows) + len(self._columns) < 60:
            return
        status, basic = self._model.getBasicVariables()
        if status != type(status).kOk:
            return
        rows, columns = (
            np.zeros(len(self._rows) + 1, np.bool_),
            np.ones(len(self._columns), np.bool_),
        )
        rows[-1 - basic[basic < 0]], columns[basic[basic >= 0]] = True, False
        rows = rows[1:] & (self._row_used < old)
        columns &= (self._column_used < old) & (self._state != IN)
        self._model.deleteRows(int(rows.sum()), np.flatnonzero(rows) + 1)
        self._model.deleteCols(int(columns.sum()), np.flatnonzero(columns))
        self._rows, self._row_used = self._rows[~rows], self._row_used[~rows]
        self._columns, self._column_used = self._columns[~columns], self._column_used[~columns]
        self._state = self._state[~columns]


def _largest(values: Floats, most: int) -> Ints:
    found = np.flatnonzero(values > _NOISE)
    return (
        found
        if len(found) <= most
        else np.sort(found[np.argsort(-values[found], kind="stable")[:most]])
    )


def entries(matrix: Any, rows: Ints) -> tuple[Ints, Ints]:
    """For the entries of some rows of a CSR matrix: the row among `rows`, and the place in it."""
    start = matrix.indptr[rows]
    sizes = matrix.indptr[rows + 1] - start
    return runs(start, sizes)


def _block(matrix: Any, rows: Ints, columns: Ints, first: int) -> tuple[int, Ints, Ints, Floats]:
    """Some rows on some columns, numbered from `first`, as HiGHS takes them. SciPy is slower."""
    number = np.full(matrix.shape[1], -1)
    number[columns] = np.arange(first, first + len(columns))
    row, at = entries(matrix, rows)
    kept = number[matrix.indices[at]] >= 0
    start = row[kept].searchsorted(np.arange(len(rows)))
    return int(kept.sum()), start, number[matrix.indices[at[kept]]], matrix.data[at[kept]]
