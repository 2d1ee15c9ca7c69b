"""The one rule for what is cut off, and for what is delayed.

It holds for numbers and for arrays alike. Kernels use it too, so `routing.compiling` has to know
when it changes, and finds it by that name.
"""

from typing import Any

_TIED_ROUTE = 1e-13
"""A route that is longer by no more than this share ties with today's."""


def is_cut_off(before: Any, after: Any, cut_off_from: float) -> Any:
    """What is cut off today already does not count."""
    return (before < cut_off_from) & (cut_off_from <= after)


def is_noticed(before: Any, change: Any) -> Any:
    """Whether a distance has moved by more than rounding. If it is not cut off, it is delayed."""
    return change > before * _TIED_ROUTE
