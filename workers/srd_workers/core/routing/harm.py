"""How the delay of a destination is counted, by every kernel that scans."""

from typing import NamedTuple

from srd_workers.core.arrays import Floats
from srd_workers.core.routing.compiling import kernel
from srd_workers.core.routing.verdicts import is_cut_off, is_noticed

_is_cut_off, _is_noticed = kernel(is_cut_off), kernel(is_noticed)


class Demand(NamedTuple):
    amount: Floats
    """At each node."""
    cutoff: float
    cut_off_from: float
    """As in a `Graph`."""


class Harm(NamedTuple):
    """An entry per item."""

    gain: Floats
    cut_off: Floats
    delayed: Floats
    delay: Floats
    farthest: Floats
    """These two are of the demand that is delayed, and not cut off: the sum of its delays, in
    full, and its longest way."""


OneHarm = tuple[float, float, float, float, float]
"""The same for one item."""
NO_HARM = 0.0, 0.0, 0.0, 0.0, 0.0


@kernel
def add_harm(
    harm: OneHarm, demand: Demand, amount: float, distance: float, delay: float
) -> OneHarm:
    """With one more destination."""
    gain, cut_off, delayed, delays, farthest = harm
    counted = min(delay, demand.cutoff - distance)
    if not _is_noticed(distance, counted):
        return harm
    gain += amount * counted
    if _is_cut_off(distance, distance + delay, demand.cut_off_from):
        return gain, cut_off + amount, delayed, delays, farthest
    return gain, cut_off, delayed + amount, delays + amount * delay, max(farthest, distance + delay)


@kernel
def add_to_total(total: Harm, item: int, harm: OneHarm) -> None:
    total.gain[item] += harm[0]
    total.cut_off[item] += harm[1]
    total.delayed[item] += harm[2]
    total.delay[item] += harm[3]
    total.farthest[item] = max(total.farthest[item], harm[4])
