"""Solve a knapsack scenario: bound it, and list the plans near the bound until one is proved."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Ints, running_sum
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.sums.knapsack.flips import Flips
from srd_workers.core.sums.knapsack.packing import Knapsack, Packing
from srd_workers.core.sums.knapsack.relaxation import Chord

_OVERSIZED = 1e3
"""An item that is so many times the goal would cost its sums their precision."""
_FIRST_PLANS = 30_000
"""Most searches end within so many plans. The others start again, with tighter bounds."""


class Packed(NamedTuple):
    chosen: Ints
    status: int
    bound: float = np.nan
    """Without a proof: the largest gain, or the least cost, that is not ruled out."""


def search(knapsack: Knapsack, goal: float, least_cost: bool, time_limit: float) -> Packed | None:
    """The best plan, or None if the needed gain is out of reach."""
    deadline = Deadline.after(time_limit)
    packing = Packing(knapsack, goal, least_cost, chosen=np.arange(0), score=0.0)
    if goal <= 0 or knapsack.max_edges == 0 or not len(knapsack.gain):
        return None if least_cost and goal > 0 else Packed(packing.chosen, OPTIMAL)
    top = knapsack.hull.top
    if least_cost:
        packing.score = -np.inf
        if top.gain < goal * (1 - 1e-12) or not packing.offer(top.chosen):
            return None
    elif top.price <= goal * (1 + 1e-12) and packing.offer(top.chosen) and top.price <= goal:
        return Packed(top.chosen, OPTIMAL)

    for most_plans in (_FIRST_PLANS, np.inf):
        own, chord = _relaxed(packing, trim=most_plans == np.inf)
        if chord is None or (flips := Flips(packing, own, chord)).run(deadline, most_plans):
            return Packed(packing.chosen, OPTIMAL)
        ceiling = packing.wanted + flips.gap / (chord.rate if least_cost else 1)
        if deadline.has_passed:
            break
    return Packed(packing.chosen, TIME_LIMIT, max(-ceiling, 0.0) if least_cost else ceiling)


def _relaxed(packing: Packing, trim: bool) -> tuple[Knapsack, Chord | None]:
    """Items that will do for a better plan, and their bound; or None if there is no such plan."""
    goal, least_cost = packing.goal, packing.least_cost
    while True:
        knapsack, affordable = packing.knapsack, -packing.score if least_cost else goal
        gain, price = knapsack.largest
        if trim or price > _OVERSIZED * affordable or (least_cost and gain > _OVERSIZED * goal):
            knapsack = knapsack.trimmed(
                affordable * (1 + least_cost), goal if least_cost else np.inf
            )
            knapsack = _with_implied_limit(knapsack, affordable) if trim else knapsack
        top = knapsack.hull.top
        if top.gain < goal * (1 - 1e-12) if least_cost else top.price <= goal * (1 - 1e-12):
            packing.offer(top.chosen)
            return knapsack, None
        chord = knapsack.hull.edge_at(goal, least_cost)
        if least_cost or knapsack.divisible:
            packing.offer(chord.over.chosen)
        if not least_cost and not (knapsack.divisible and packing.score > chord.under.gain):
            packing.offer(chord.under.chosen)
        if (
            not least_cost
            or -packing.score > affordable / 8
            or price <= -_OVERSIZED * packing.score
        ):
            return knapsack, chord


def _with_implied_limit(knapsack: Knapsack, affordable: float) -> Knapsack:
    """No plan has more items than the cheapest that fit. That ends strongly correlated searches."""
    if knapsack.divisible:
        return knapsack
    fitting = (
        running_sum(np.sort(knapsack.price)).searchsorted(affordable * (1 + 1e-12), "right") - 1
    )
    return replace(knapsack, max_edges=max(min(knapsack.max_edges, int(fitting)), 1))
