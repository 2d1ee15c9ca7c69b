"""How the delay of a destination is counted, by every kernel that scans."""

from typing import NamedTuple

from srd_workers.core.arrays import Floats
from srd_workers.core.routing.compiling import kernel

_ROUNDING = 1e-13
"""A route that is longer by no more than this share ties with today's."""


class Demand(NamedTuple):
    amount: Floats
    """At each node."""
    cutoff: float
    cut_off_from: float
    """A destination counts as cut off from this distance, which is the cutoff but for rounding."""


class Harm(NamedTuple):
    """An entry per item."""

    gain: Floats
    cut_off: Floats
    delayed: Floats


@kernel
def add_harm(
    harm: tuple[float, float, float], demand: Demand, amount: float, distance: float, delay: float
) -> tuple[float, float, float]:
    """The three sums of one item, with one more destination."""
    gain, cut_off, delayed = harm
    counted = min(delay, demand.cutoff - distance)
    if counted <= distance * _ROUNDING:
        return harm
    if distance < demand.cut_off_from <= distance + delay:
        return gain + amount * counted, cut_off + amount, delayed
    return gain + amount * counted, cut_off, delayed + amount
