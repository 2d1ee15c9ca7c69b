"""The least cost under a norm that takes a maximum: the lowest level that lets N edges reach D."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.answers import OPTIMAL
from srd_workers.core.model.instance import Instance
from srd_workers.core.model.method import PROVED_GAP

_NEAR = 1.05
"""Within this factor of the answer, the best level so far is likely to be the answer."""


class Level(NamedTuple):
    cost: float
    chosen: Flags
    bound: float = np.nan
    """The lowest level that is not ruled out, if there is no proof."""
    status: int = OPTIMAL


class Trial(NamedTuple):
    chosen: Flags | None
    """At most N edges that reach the target, if any were found."""
    status: int = OPTIMAL
    """If none were: `OPTIMAL` says that there are none."""


def room_at(level: float, room: Floats, cost: Floats, stepwise: bool) -> Floats:
    """How far each edge can be raised at this cost."""
    if stepwise:
        return np.where(cost <= level, room, 0.0)
    return np.where(cost * room <= level, room, level / cost)


def least_level(
    chosen: Flags,
    low: float,
    steps: Floats | None,
    lowest: Callable[[Flags], float],
    reach: Callable[[float], Trial],
) -> Level:
    """`chosen` reach the target at some level, and nothing does below `low`.

    `steps` are the only levels there are, if edges are raised fully or not at all. `lowest` gives
    the least level at which some edges reach the target, and `reach` looks for edges that do.
    """
    cost = high = lowest(chosen)
    gap = PROVED_GAP * (steps is None)
    while high > low * (1 + gap):
        if steps is not None:
            between = steps[(steps >= low) & (steps < high)]
            trial = float(between[len(between) // 2])
        else:  # far from the answer a search is quick, whichever way it ends
            trial = (low * high) ** 0.5 if high > _NEAR * low else high / (1 + gap / 2)
        found = reach(trial)
        if found.chosen is None and found.status != OPTIMAL:
            return Level(cost, chosen, bound=low, status=found.status)
        if found.chosen is None:
            low = trial if steps is None else float(steps[steps.searchsorted(trial, "right")])
            continue
        own = lowest(found.chosen) if steps is None else min(lowest(found.chosen), trial)
        if own < cost:
            cost, chosen = own, found.chosen
        if steps is None:
            # Edges that pass only within the target's tolerance may hide far cheaper ones. The
            # trials then take ever longer strides, until they are past that tolerance.
            gap = PROVED_GAP if own <= trial else min(4 * gap, _NEAR - 1)
        high = min(own, trial)
    return Level(cost, chosen)


def new_weights(edges: Instance, edge: Ints, added: Floats) -> Floats:
    """Rounded down, so that none costs more than it should."""
    weight = edges.weight[edge]
    new = weight + added
    new = np.where(new - weight > added, np.nextafter(new, 0), new)
    return np.where(added >= edges.room[edge], edges.upper[edge], new)
