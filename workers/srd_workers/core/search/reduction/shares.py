"""What each item of a plan adds, where that depends on the others.

Raise them all together, evenly, and credit each with the demand that crosses it on the way (the
Aumann-Shapley value). The credits add up to the gain, and on a tree they are the edges' own gains.
"""

import heapq
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.reduction.reduced import Reduced

_MOST_DIJKSTRAS = 48
_MOST_ARCS = 3_000_000
"""Over all those Dijkstras."""


class _Moment(NamedTuple):
    time: float
    gain: float
    rates: Floats
    """How fast each item is adding to it."""


def item_gains(network: Reduced, added: Floats, deadline: Deadline) -> Floats:
    """The gain is concave and piecewise linear on the way, so tangents find where routes change."""
    raised = np.flatnonzero(added)

    def moment(time: float) -> _Moment:
        traffic = network.traffic(time * added)
        flow = network.item_flow(traffic.arcs, traffic.flow)
        return _Moment(time, traffic.gain, flow[raised] * added[raised])

    def stretch(a: _Moment, b: _Moment) -> tuple[float, float, float, _Moment, _Moment]:
        """How much is in doubt between two moments, negated, and where their tangents cross."""
        span, bend = b.time - a.time, a.rates.sum() - b.rates.sum()
        early = (b.gain - a.gain - b.rates.sum() * span) / bend if bend > 0 else span
        early = min(max(early, 0.0), span)
        return -bend * min(early, span - early), a.time, a.time + early, a, b

    stretches = [stretch(moment(0.0), end := moment(1.0))]
    for _ in range(min(_MOST_DIJKSTRAS, _MOST_ARCS // len(network.length))):
        if -stretches[0][0] <= PROVED_GAP * end.gain or deadline.has_passed:
            break
        _, _, crossing, a, b = heapq.heappop(stretches)
        middle = moment(crossing)
        heapq.heappush(stretches, stretch(a, middle))
        heapq.heappush(stretches, stretch(middle, b))
    gains = np.zeros(len(added))
    for _, _, crossing, a, b in stretches:
        gains[raised] += a.rates * (crossing - a.time) + b.rates * (b.time - crossing)
    return gains
