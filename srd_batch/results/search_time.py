"""The time that the searches of `budget_for_gain` or `limit_for_gain` have between them."""

from srd_batch.inputs.arguments.amounts import check_time_limit
from srd_batch.results.selection import Series
from srd_workers.core import clock
from srd_workers.core.methods import solver_for
from srd_workers.core.model.method import Solver

_LEAST_SECONDS = 0.02
_LARGEST_SHARE = 1 / 6


class SearchTime:
    def __init__(self, seconds: float) -> None:
        check_time_limit(seconds)
        self._each, self._end = seconds * _LARGEST_SHARE, clock.now() + seconds

    def seconds(self) -> float:
        """For the next search. A hard one must leave time for the others."""
        return max(min(self._each, (self._end - clock.now()) / 2), _LEAST_SECONDS)

    def solver(self, series: Series) -> Solver:
        """For the tree as given. Ask it one scenario, and then get another."""
        if series.is_exact(drawn=False):
            return series.exact_solver
        return solver_for(series.case, series.norm, series.limit, self.seconds(), series.protect)
