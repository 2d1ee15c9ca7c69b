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


def search(items: Knapsack, goal: float, least_cost: bool, time_limit: float) -> Packed | None:
    """The best plan, or None if the needed gain is out of reach."""
    deadline = Deadline.after(time_limit)
    scenario = Packing(items, goal, least_cost, chosen=np.arange(0), score=0.0)
    if goal <= 0 or items.max_edges == 0 or not len(items.gain):
        return None if least_cost and goal > 0 else Packed(scenario.chosen, OPTIMAL)
    top = items.hull.top
    if least_cost:
        scenario.score = -np.inf
        if top.gain < goal * (1 - 1e-12) or not scenario.offer(top.chosen):
            return None
    elif top.price <= goal * (1 + 1e-12) and scenario.offer(top.chosen) and top.price <= goal:
        return Packed(top.chosen, OPTIMAL)

    for most_plans in (_FIRST_PLANS, np.inf):
        own, chord = _relaxed(scenario, trim=most_plans == np.inf)
        if chord is None or (flips := Flips(scenario, own, chord)).run(deadline, most_plans):
            return Packed(scenario.chosen, OPTIMAL)
        ceiling = scenario.wanted + flips.gap / (chord.rate if least_cost else 1)
        if deadline.has_passed:
            break
    return Packed(scenario.chosen, TIME_LIMIT, max(-ceiling, 0.0) if least_cost else ceiling)


def _relaxed(scenario: Packing, trim: bool) -> tuple[Knapsack, Chord | None]:
    """Items that will do for a better plan, and their bound; or None if there is no such plan."""
    goal, least_cost = scenario.goal, scenario.least_cost
    while True:
        items, affordable = scenario.items, -scenario.score if least_cost else goal
        gain, price = items.largest
        if trim or price > _OVERSIZED * affordable or (least_cost and gain > _OVERSIZED * goal):
            items = items.trimmed(affordable * (1 + least_cost), goal if least_cost else np.inf)
            items = _with_implied_limit(items, affordable) if trim else items
        top = items.hull.top
        if top.gain < goal * (1 - 1e-12) if least_cost else top.price <= goal * (1 - 1e-12):
            scenario.offer(top.chosen)
            return items, None
        chord = items.hull.edge_at(goal, least_cost)
        if least_cost or items.divisible:
            scenario.offer(chord.over.chosen)
        if not least_cost and not (items.divisible and scenario.score > chord.under.gain):
            scenario.offer(chord.under.chosen)
        if (
            not least_cost
            or -scenario.score > affordable / 8
            or price <= -_OVERSIZED * scenario.score
        ):
            return items, chord


def _with_implied_limit(items: Knapsack, affordable: float) -> Knapsack:
    """No plan has more items than the cheapest that fit. That ends strongly correlated searches."""
    if items.divisible:
        return items
    fitting = running_sum(np.sort(items.price)).searchsorted(affordable * (1 + 1e-12), "right") - 1
    return replace(items, max_edges=max(min(items.max_edges, int(fitting)), 1))
