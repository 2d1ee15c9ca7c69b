"""The clock that time limits go by. It stands still while kernels are loaded or compiled."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import local

_thread = local()
_NO_ALARM = math.inf, TimeoutError


def now() -> float:
    moment: float = time.monotonic() - getattr(_thread, "stopped_for", 0.0)
    rings_at, error = getattr(_thread, "alarm", _NO_ALARM)
    if moment >= rings_at:
        raise error
    return moment


@contextmanager
def alarm(moment: float, error: type[Exception]) -> Iterator[None]:
    """From that moment on, a look at the clock raises `error`. Every search looks often."""
    _thread.alarm = moment, error
    try:
        yield
    finally:
        _thread.alarm = _NO_ALARM


@contextmanager
def stopped() -> Iterator[None]:
    moment = time.monotonic() - getattr(_thread, "stopped_for", 0.0)
    try:
        yield
    finally:
        _thread.stopped_for = time.monotonic() - moment
