"""The clock that time limits go by. It stands still while kernels are loaded or compiled."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import local

_thread = local()


def now() -> float:
    if look := getattr(_thread, "look", None):
        look()
    return read()


def read() -> float:
    """The same, for whoever is not a search."""
    stopped_for: float = getattr(_thread, "stopped_for", 0.0)
    return time.monotonic() - stopped_for


@contextmanager
def at_each_look(look: Callable[[], None] | None) -> Iterator[None]:
    """Every search looks at the clock often, so `look` can end one by raising an error."""
    _thread.look = look
    try:
        yield
    finally:
        _thread.look = None


@contextmanager
def stopped() -> Iterator[None]:
    moment = read()
    try:
        yield
    finally:
        _thread.stopped_for = time.monotonic() - moment
