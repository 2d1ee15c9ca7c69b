"""Do slices of one job on several cores of this process. Kernels hold no lock, so threads will do.

A task has one core, and that is the default. The caller of `rank` has all of its own.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Slice = TypeVar("Slice")
Result = TypeVar("Result")

_cores = ContextVar("cores", default=1)


@contextmanager
def using_cores(cores: int) -> Iterator[None]:
    token = _cores.set(cores)
    try:
        yield
    finally:
        _cores.reset(token)


def side_by_side(work: Callable[[Slice], Result], slices: Sequence[Slice]) -> Iterator[Result]:
    """The results, in the order of the slices."""
    if min(_cores.get(), len(slices)) < 2:
        yield from map(work, slices)
        return
    threads = ThreadPoolExecutor(_cores.get())
    try:
        yield from threads.map(work, slices)
    finally:  # after Ctrl-C, only the slices in hand are waited for
        threads.shutdown(cancel_futures=True)


def sliced(count: int, each: int) -> list[range]:
    """The numbers below `count`, so many at a time."""
    return [range(start, min(start + each, count)) for start in range(0, count, each)]
