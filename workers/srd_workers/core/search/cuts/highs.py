"""A programme in HiGHS: quiet, on one core, on the clock, and with every status checked."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.deadline import Deadline

Options = Mapping[str, bool | int | float | str]

_REFUSED = highspy.HighsStatus.kError
_STATUS = highspy.HighsModelStatus


class UnfitError(Exception):
    """A programme cannot be built: HiGHS refuses its numbers, or it would be too large."""


class Outcome(NamedTuple):
    """What HiGHS claims. Both are None where it has nothing to show."""

    value: Floats | None = None
    """The optimum's columns."""
    multipliers: Floats | None = None
    """For the rows. Without a `value`, they are meant to show that there is no solution."""


class Highs:
    """It minimises, and its rows have upper limits only."""

    def __init__(self, options: Options, deadline: Deadline) -> None:
        self._model, self._deadline = highspy.Highs(), deadline
        self._set({"output_flag": False, "threads": 1, **options})

    def change(self, method: str, *arguments: Any) -> None:
        """Call a method of `highspy.Highs` that changes the model."""
        if getattr(self._model, method)(*arguments) == _REFUSED:
            raise UnfitError(f"HiGHS refused {method}")

    def solve(self, afresh: Options | None = None) -> Outcome:
        """From the last basis or, with `afresh`, from nothing and with those options."""
        status = self._run() if afresh is None else self._run_afresh(afresh)
        if status == _STATUS.kOptimal and (solution := self._model.getSolution()).dual_valid:
            value, dual = np.array(solution.col_value), np.array(solution.row_dual)
            return Outcome(value=np.maximum(value, 0), multipliers=np.maximum(-dual, 0))
        if status == _STATUS.kInfeasible:
            answered, exists, ray = self._model.getDualRay()
            ray = np.maximum(-np.asarray(ray), 0)
            if answered != _REFUSED and exists and ray.any():
                return Outcome(multipliers=ray / ray.max())
        return Outcome()

    def solve_whole(self, start: Floats, options: Options) -> tuple[Floats, float] | None:
        """The first columns are whole numbers, and `start` has some values for those. Gives the
        best columns that were found, and a bound, which is infinite if there are none to find."""
        column = np.arange(len(start), dtype=np.int32)
        self.change("changeColsIntegrality", len(start), column, np.ones(len(start), np.uint8))
        self.change("setSolution", len(start), column, start)
        self._set(options)
        if (status := self._run()) not in (
            _STATUS.kOptimal,
            _STATUS.kTimeLimit,
            _STATUS.kInfeasible,
        ):
            return None
        solution, none = self._model.getSolution(), np.zeros(self._model.getNumCol())
        value = np.array(solution.col_value) if solution.value_valid else none
        bound = np.inf if status == _STATUS.kInfeasible else self._model.getInfo().mip_dual_bound
        return value, float(bound)

    @property
    def objective(self) -> float:
        return float(self._model.getObjectiveValue())

    def least(self) -> float:
        """The optimum by HiGHS's word, or infinity. It may guide a search, but bounds nothing."""
        return self.objective if self._run() == _STATUS.kOptimal else np.inf

    def basis(self) -> tuple[Ints, Ints] | None:
        """The rows that are slack and the columns that are basic, if there is a basis."""
        status, basic = self._model.getBasicVariables()
        return None if status == _REFUSED else (-1 - basic[basic < 0], basic[basic >= 0])

    def _run(self) -> Any:
        # HiGHS holds its limit against the time of all its runs together.
        self._set({"time_limit": self._model.getRunTime() + self._deadline.seconds_left})
        has_failed = self._model.run() == _REFUSED
        return _STATUS.kSolveError if has_failed else self._model.getModelStatus()

    def _run_afresh(self, options: Options) -> Any:
        usual = {option: self._model.getOptionValue(option)[1] for option in options}
        self.change("clearSolver")
        self._set(options)
        status = self._run()
        self._set(usual)
        return status

    def _set(self, options: Options) -> None:
        for option, value in options.items():
            self.change("setOptionValue", option, value)


@contextmanager
def own_threads() -> Iterator[None]:
    """HiGHS keeps a pool of threads, and refuses a model that wants one of another size.

    So ours must neither meet the user's pool, nor be left for theirs to meet.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
