"""The clock that time limits go by. It stands still while kernels are loaded or compiled."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import local

_thread = local()


def now() -> float:
    stopped_for: float = getattr(_thread, "stopped_for", 0.0)
    return time.monotonic() - stopped_for


@contextmanager
def stopped() -> Iterator[None]:
    moment = now()
    try:
        yield
    finally:
        _thread.stopped_for = time.monotonic() - moment
