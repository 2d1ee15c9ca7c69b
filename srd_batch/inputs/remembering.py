"""What has been read and routed for one source, so that its variants need not do it again."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

_in_use = ContextVar[dict[Hashable, Any] | None]("memory", default=None)


class Memory:
    def __init__(self) -> None:
        self._known: dict[Hashable, Any] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _in_use.set(self._known)
        try:
            yield
        finally:
            _in_use.reset(token)


def remembered(key: Callable[[], Hashable], make: Callable[[], T]) -> T:
    """`make()`, once for each key while a `Memory` is in use. Nobody may change the result."""
    if (known := _in_use.get()) is None:
        return make()
    if (own := key()) not in known:
        known[own] = make()
    found: T = known[own]
    return found
