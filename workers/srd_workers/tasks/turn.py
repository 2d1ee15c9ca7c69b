"""How long a task keeps its worker before it hands back what is left."""

import math
from collections.abc import Callable
from typing import NamedTuple

from srd_workers.core import clock
from srd_workers.core.model.pausing import PausedError

_TIMES_THE_SETUP, _LONGEST_SECONDS = 4, 15.0
"""What is handed back must be set up again, so a slow setup earns a longer turn."""


class TurnLimits(NamedTuple):
    seconds: float = math.inf
    """After so long a task starts no other search or series, and hands back the rest."""
    is_called_off: Callable[[], bool] | None = None
    """In the driver's own process: once this is true, it gives up even the search in hand."""


class TaskTurn:
    def __init__(self, seconds: float, is_called_off: Callable[[], bool] | None) -> None:
        self._start, self._seconds, self._is_called_off = clock.now(), seconds, is_called_off
        self._end: float | None = None
        self._has_searched = False

    def is_over(self) -> bool:
        return self._ending() <= clock.now()

    def begin_search(self) -> None:
        """The first is always allowed, so that every turn gets further."""
        if self.is_over() and self._has_searched:
            raise PausedError
        self._has_searched = True

    def go_on(self) -> None:
        if self._is_called_off and self._is_called_off():
            self._end = self._start
            raise PausedError

    def _ending(self) -> float:
        if self._end is None:  # all that came before the first question was setup
            earned = min(_TIMES_THE_SETUP * (clock.now() - self._start), _LONGEST_SECONDS)
            self._end = self._start + max(self._seconds, earned)
        return self._end
