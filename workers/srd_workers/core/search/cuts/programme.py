"""A goal's linear programme: maximise the score, subject to rows A·v ≤ b.

A column is an item's share, which lies between 0 and 1, or else a length, which is just positive.
The programme makes the row for the budget or the target itself. `cycles` or `plain` add the rest.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from srd_workers.core.arrays import Floats, Ints, with_values
from srd_workers.core.search.cuts.certificates import Multipliers
from srd_workers.core.search.reduction.goal import RoutedGoal

_TYPICAL_SCORE = 1e3
"""HiGHS's tolerances are absolute, so the objective is scaled until a good plan scores this."""
_SHORT_SUM_ERROR = 2.0**-51
"""How far a short sum may be off, as a share of its terms' sizes."""


class Priced(NamedTuple):
    certificate: Multipliers
    profit: Floats
    """For every column, in the programme's scale."""


class Programme:
    def __init__(self, goal: RoutedGoal, typical_score: float, scale: float, ease: float) -> None:
        """A target counts as `scale` in its row.

        HiGHS gets a target or a floor that is lower by the share `ease` of its tolerance, while
        certificates refer to the true one. The difference absorbs HiGHS's rounding.
        """
        self.goal, self.scale, self._ease = goal, scale, ease
        self.per_score = _TYPICAL_SCORE / abs(typical_score)
        self.item, self.objective, self.cap = np.arange(0), np.zeros(0), np.zeros(0)
        """For each column: its item or -1, its score, and the most that it need ever be."""
        self.limit, self.eased_limit = np.zeros(0), np.zeros(0)
        self._entries = [(np.arange(0), np.arange(0), np.zeros(0))]
        none = self._entries[0]
        if goal.needed is not None and goal.needed > 0:
            leeway = scale * goal.leeway / goal.needed
            self.add_rows(*none, limit=np.array([-scale]), leeway=leeway)
        elif goal.needed is None and np.isfinite(goal.budget):
            self.add_rows(*none, limit=np.ones(1))
        self.goal_rows = np.arange(len(self.limit))

    def add_columns(self, item: Ints, gain: Floats, cap: Floats) -> Ints:
        """Returns their numbers."""
        goal, column = self.goal, len(self.item) + np.arange(len(item))
        price = np.where(item >= 0, goal.price[item], 0.0)
        score = gain if goal.needed is None else -price
        self.item, self.cap = np.append(self.item, item), np.append(self.cap, cap)
        self.objective = np.append(self.objective, score * self.per_score)
        if len(self.goal_rows):
            needed = goal.needed
            towards = price / goal.budget if needed is None else -gain * self.scale / needed
            self._entries.append((0 * column, column, towards))
        self._forget_matrices()
        return column

    def add_rows(
        self, row: Ints, column: Ints, value: Floats, limit: Floats, leeway: Floats | float = 0.0
    ) -> Ints:
        """Returns their numbers. A plan that exceeds a limit by `leeway` still counts as within."""
        first = len(self.limit)
        self._entries.append((row + first, column, value))
        self.limit = np.append(self.limit, limit)
        self.eased_limit = np.append(self.eased_limit, limit + self._ease * leeway)
        self._forget_matrices()
        return np.arange(first, len(self.limit))

    @cached_property
    def matrix(self) -> Any:
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        self._entries = [(row, column, value)]
        return csr_array((value, (row, column)), (len(self.limit), len(self.item)))

    @cached_property
    def by_column(self) -> Any:
        return self.matrix.T.tocsr()

    @cached_property
    def choices(self) -> Ints:
        """The columns that are items."""
        return np.flatnonzero(self.item >= 0)

    def shares(self, value: Floats) -> Floats:
        """The plan that the columns' values stand for."""
        share = np.zeros(len(self.goal.room))
        share[self.item[self.choices]] = np.minimum(value[self.choices], 1)
        return share

    def priced(self, rows: Floats, place: float, has_objective: bool) -> Priced:
        """From a multiplier for each row, and one for a place among the N items."""
        objective, item = self.objective * has_objective, self.choices
        profit = objective - self.by_column @ rows
        most = profit + _SHORT_SUM_ERROR * (np.abs(objective) + self._sizes @ rows)
        of_items = most[item]
        if self.goal.divisible:  # a picked item takes its place, however little is bought
            profit[item], of_items = np.maximum(profit[item], 0), np.maximum(of_items, 0)
        profit[item] -= place
        most[item] = 0
        terms, places = rows * self.limit, place * self.goal.max_items
        rest = terms.sum() + places + _SHORT_SUM_ERROR * (np.abs(terms).sum() + places)
        certificate = Multipliers(
            item=self.item[item],
            profit=(of_items - place) / self.per_score,
            rest=float(rest + (np.maximum(most, 0) * self.cap).sum()) / self.per_score,
            has_objective=has_objective,
        )
        return Priced(certificate, profit)

    @cached_property
    def _sizes(self) -> Any:
        return with_values(self.by_column, np.abs(self.by_column.data))

    def _forget_matrices(self) -> None:
        for name in ("matrix", "by_column", "choices", "_sizes"):
            vars(self).pop(name, None)
