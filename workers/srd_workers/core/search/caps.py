"""The least cost under a norm that takes a maximum: the lowest cap at which N items reach D.

A cap gives each item some room. With no limit N all of it is used, and `lowest_cap` is the answer.
With a limit, `least_cap` searches over the caps, and asks at each whether any N items are enough.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.answers import OPTIMAL
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.methods import ON_FIXED_ROUTES

_NEAR = 1.05
"""Within this factor of the answer, the best cap so far is likely to be the answer."""
_LEAST_STEP = 1 + 1e-13
"""Newton's method moves on by this factor, where rounding would keep it in one place."""


class Cap(NamedTuple):
    cost: float
    chosen: Flags
    bound: float = np.nan
    """The lowest cap that is not ruled out, if there is no proof."""
    status: int = OPTIMAL


class Trial(NamedTuple):
    chosen: Flags | None
    """At most N items that reach the target, if any were found."""
    status: int = OPTIMAL
    """If none were: `OPTIMAL` says that there are none."""


def lowest_cap(
    norm: Norm, held_at: Callable[[float], tuple[Terms, float] | None], full: float
) -> float:
    """The least cap at which some items reach a target, as they do at the cap `full`.

    `held_at` is None for a cap that is enough. Otherwise it gives the items on that cap's routes,
    and the level that they must reach. With those routes held still, a frontier names a higher cap
    that is still no higher than the answer. This is Newton's method, and takes few steps.
    """
    cap = 0.0
    while cap < full and (held := held_at(cap)):
        solver = ON_FIXED_ROUTES[norm.name].on_terms(held[0], None, None, 0.0)
        cost = float(solver.for_targets(np.array([held[1]])).cost[0])
        cap = full if np.isnan(cost) else max(cost, cap * _LEAST_STEP, 1e-300)
    return min(cap, full)


def least_cap(
    chosen: Flags,
    low: float,
    steps: Floats | None,
    lowest: Callable[[Flags], float],
    reach: Callable[[float], Trial],
) -> Cap:
    """`chosen` reach the target at some cap, and nothing does below `low`.

    `steps` are the only caps there are, if items are raised fully or not at all. `lowest` gives
    the least cap at which some items reach the target, and `reach` looks for items that do. Each
    trial lowers `high`, at which `chosen` are enough, or raises `low`. The proof is that they meet.
    """
    high, stride = lowest(chosen), PROVED_GAP / 2
    while high > low * (1 + PROVED_GAP * (steps is None)):
        if steps is not None:
            between = steps[(steps >= low) & (steps < high)]
            trial = float(between[len(between) // 2])
        else:  # far from the answer a search is quick, whichever way it ends
            middle = (low * high) ** 0.5
            trial = middle if high > _NEAR * low else max(high / (1 + stride), middle)
        found = reach(trial)
        if found.chosen is not None:
            chosen, own = found.chosen, lowest(found.chosen)
            # Items that pass only by rounding would pass again and again, a hair lower each time.
            high, stride = min(own, trial), PROVED_GAP / 2 if own <= trial else 4 * stride
        elif found.status != OPTIMAL:
            return Cap(high, chosen, bound=low, status=found.status)
        else:
            low = trial if steps is None else float(steps[steps.searchsorted(trial, "right")])
    return Cap(high, chosen)
