"""A solver that is stopped between searches."""

import numpy as np
import pytest

from srd_workers.core import clock
from srd_workers.core.model.pausing import PausedError, pausable, pausing


class Turn:
    def __init__(self, searches, is_called_off=False):
        self.searches, self.is_called_off = searches, is_called_off

    def begin_search(self):
        if not self.searches:
            raise PausedError
        self.searches -= 1

    def go_on(self):
        if self.is_called_off:
            raise PausedError


class Squares:
    def __init__(self, inner=None):
        self.inner, self.searched = inner, []

    def for_budgets(self, budgets):
        return [self._for_budget(budget) for budget in budgets]

    @pausable
    def _for_budget(self, budget):
        clock.now()
        self.searched.append(budget)
        return sum(self.inner.for_budgets(range(budget))) if self.inner else budget**2


def test_what_was_searched_before_the_pause_can_still_be_asked():
    solver = Squares()
    with pausing(Turn(2)):
        with pytest.raises(PausedError):
            solver.for_budgets([1, 1, 2, 3])
        assert solver.for_budgets([2, 1]) == [4, 1]
    assert solver.for_budgets([1, 2, 3]) == [1, 4, 9] and solver.searched == [1, 2, 3]


def test_the_solvers_that_a_search_calls_never_pause():
    with pausing(Turn(1)):
        assert Squares(inner=Squares()).for_budgets([4]) == [np.square(range(4)).sum()]


def test_a_search_that_is_broken_off_leaves_nothing_behind():
    solver = Squares()
    with pausing(Turn(1, is_called_off=True)), pytest.raises(PausedError):
        solver.for_budgets([3])
    assert solver.for_budgets([3]) == [9] and solver.searched == [3]
