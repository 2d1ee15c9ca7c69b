"""Stop a solver between two of its searches, and keep what it has found.

A solver marks each method that answers one scenario with `@pausable`. Inside `pausing`, a call for
several scenarios then raises `PausedError` instead of starting a search for which it is too late.
The solver remembers the others, so asking again for just those takes no search.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from threading import local
from typing import Any, Protocol, TypeVar, cast

from srd_workers.core import clock

Answering = TypeVar("Answering", bound=Callable[..., Any])

_thread = local()


class PausedError(Exception):
    """The call needs a search that has to wait."""


class Turn(Protocol):
    def begin_search(self) -> None:
        """Raises `PausedError` if it is too late for another."""

    def go_on(self) -> None:
        """Raises it if even the search in hand is to be given up."""


@contextmanager
def pausing(turn: Turn | None) -> Iterator[None]:
    outer, _thread.turn = getattr(_thread, "turn", None), turn
    try:
        yield
    finally:
        _thread.turn = outer


def pausable(search: Answering) -> Answering:
    """For a method whose answer depends on its solver and its positional arguments alone."""

    @wraps(search)
    def remembering(solver: object, *asked: object) -> Any:
        known = vars(solver).setdefault(f"_answers_of{search.__name__}", {})
        if asked in known:
            return known[asked]
        if (turn := getattr(_thread, "turn", None)) is None:
            known[asked] = search(solver, *asked)
        else:  # the solvers that this search calls in turn are part of it, and never pause
            turn.begin_search()
            with clock.at_each_look(turn.go_on), pausing(None):
                known[asked] = search(solver, *asked)
        return known[asked]

    return cast(Answering, remembering)
