"""Choose between the Lagrangian search and enumeration, and give them a plan to start from."""

import math
from dataclasses import replace

import numpy as np

from srd_workers.core.lagrangian.branching import BranchAndBound
from srd_workers.core.lagrangian.goal import Best
from srd_workers.core.measures.spanning.enumeration import Enumeration
from srd_workers.core.measures.spanning.measure import Today
from srd_workers.core.measures.spanning.relaxation import ChargedTree
from srd_workers.core.measures.spanning.replacing import replacements
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.method import PROVED_GAP

_SMALLER_GAP = 1 / 4
"""A node of the Lagrangian search takes far longer, so its gap must be this share of the other."""
_NEAR = 1.05
"""Within this factor of the least cost, the best plan so far is likely to have that cost."""


def search(today: Today, best: Best, deadline: Deadline) -> float:
    """A `Search`."""
    if best.goal.divisible:
        return BranchAndBound(ChargedTree(today, best.goal), best, deadline).run()
    if best.goal.needed is None:
        return _most_gain(today, best, deadline)
    return _least_cost(today, best, deadline)


def _most_gain(today: Today, best: Best, deadline: Deadline) -> float:
    _offer_greedy(today, best, deadline)
    if best.wanted == math.inf:  # it has found enough
        return -math.inf
    relaxed = _after_one_step(today, best, deadline)
    if (ceiling := relaxed.ceiling if relaxed else math.inf) < best.wanted:
        return ceiling
    enumeration = Enumeration(today, best, deadline)
    if relaxed and ceiling - best.wanted < _SMALLER_GAP * (enumeration.ceiling - best.wanted):
        return relaxed.run()
    return min(enumeration.run(), ceiling)


def _least_cost(today: Today, best: Best, deadline: Deadline) -> float:
    """Try budgets, and the small ones first, since those take the least time."""
    goal, enough = best.goal, best.goal.needed
    assert enough is not None
    _offer_greedy(today, best, deadline)
    low = float(goal.price[goal.room > 0].min())  # no plan that costs less is enough
    if (relaxed := _after_one_step(today, best, deadline)) is not None:
        low = max(low, -relaxed.ceiling)
    low = np.ceil(low * (1 - PROVED_GAP)) if goal.whole_prices else low
    while (high := best.budget) >= low:
        budget = min(1.5 * low, (low + high) / 2) if high > _NEAR * low else high
        budget = math.floor(budget) if goal.whole_prices else budget
        room = goal.room * (goal.price <= budget)
        trial = Best(replace(goal, needed=None, budget=float(budget), room=room), enough)
        ceiling = _most_gain(today, trial, deadline)
        if trial.score >= enough:
            best.offer(trial.item, trial.share, trial.score)
        elif ceiling >= enough:
            return -low
        else:
            low = budget + 1 if goal.whole_prices else math.nextafter(budget, math.inf)
    return -math.inf


def _after_one_step(today: Today, best: Best, deadline: Deadline) -> BranchAndBound | None:
    """The Lagrangian search, with its first ceiling. It is not offered for units."""
    if best.goal.case.units is not None:
        return None
    relaxed = BranchAndBound(ChargedTree(today, best.goal), best, deadline)
    relaxed.step()
    return relaxed


def _offer_greedy(today: Today, best: Best, deadline: Deadline) -> None:
    """Add what gains most for its price, as judged by each link's own replacement."""
    goal, links = best.goal, today.links
    item_of_way, chosen = goal.case.item_of_way, np.zeros(len(goal.room), np.bool_)
    full, money, places = links.weights(goal.full_weight), goal.budget, goal.max_items
    weight = today.weight
    while places and not deadline.has_passed and best.wanted < math.inf:
        is_in = today.forest_with(weight).is_in
        rise = (np.minimum(replacements(links, weight, is_in), full) - weight) * is_in
        gain = np.bincount(item_of_way, np.tile(rise, links.sides), len(chosen))
        open_ = np.flatnonzero(~chosen & (goal.room > 0) & (goal.price <= money))
        if not len(open_):
            break
        merit = gain[open_] / np.maximum(goal.price[open_] / money, 1 / places)
        batch = min(places, 1 + np.count_nonzero(chosen) // 4)  # a large plan takes few rounds
        taken = open_[np.argsort(-merit, kind="stable")[:batch]]
        taken = taken[np.cumsum(goal.price[taken]) <= money]
        chosen[taken], money, places = True, money - goal.price[taken].sum(), places - len(taken)
        weight = links.weights(
            np.where(chosen[item_of_way], goal.full_weight, goal.case.ways.weight)
        )
        best.offer(item := np.flatnonzero(chosen), np.ones(len(item)), today.gain_with(weight))
