"""Choose between the Lagrangian search and enumeration, and give them a plan to start from."""

import math
from dataclasses import replace

import numpy as np

from srd_workers.core.measures.spanning.enumeration import Enumeration
from srd_workers.core.measures.spanning.relaxation import ChargedTree
from srd_workers.core.measures.spanning.replacing import replacements
from srd_workers.core.measures.spanning.today import TodaysForest
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.lagrangian.branching import BranchAndBound
from srd_workers.core.search.lagrangian.goal import BasisGoal
from srd_workers.core.search.proof import Proof

_SMALLER_GAP = 1 / 4
"""A node of the Lagrangian search takes far longer, so its gap must be this share of the other."""
_NEAR = 1.05
"""Within this factor of the least cost, the best plan so far is likely to have that cost."""


def search(today: TodaysForest, goal: BasisGoal, proof: Proof, deadline: Deadline) -> None:
    if goal.divisible:
        BranchAndBound(goal, ChargedTree(today, goal), proof, deadline).run()
    elif goal.needed is None:
        _most_gain(today, goal, proof, deadline)
    else:
        _least_cost(today, goal, proof, deadline)


def _most_gain(today: TodaysForest, goal: BasisGoal, proof: Proof, deadline: Deadline) -> None:
    _offer_greedy(today, goal, best := proof.best, deadline)
    if best.wanted == math.inf:  # it has found enough
        return
    relaxed = _after_one_step(today, goal, proof, deadline)
    if proof.is_complete:
        return
    enumeration = Enumeration(today, goal, deadline)
    if relaxed and proof.bound - best.wanted < _SMALLER_GAP * (enumeration.ceiling - best.wanted):
        relaxed.run()
    else:
        enumeration.run(proof)


def _least_cost(today: TodaysForest, goal: BasisGoal, proof: Proof, deadline: Deadline) -> None:
    """Try budgets, and the small ones first, since those take the least time."""
    best, enough = proof.best, goal.needed
    assert enough is not None
    _offer_greedy(today, goal, best, deadline)
    _after_one_step(today, goal, relaxed := Proof(best), deadline)
    low = max(float(goal.price[goal.room > 0].min()), -relaxed.bound)  # no cheaper plan is enough
    low = np.ceil(low * (1 - PROVED_GAP)) if goal.whole_prices else low
    while (high := best.budget) >= low:
        budget = min(1.5 * low, (low + high) / 2) if high > _NEAR * low else high
        budget = math.floor(budget) if goal.whole_prices else budget
        room = goal.room * (goal.price <= budget)
        within = replace(goal, needed=None, budget=float(budget), room=room)
        _most_gain(today, within, trial := Proof(Incumbent(within, enough)), deadline)
        if trial.best.score >= enough:
            item = np.flatnonzero(trial.best.moved)
            best.offer(goal, item, np.ones(len(item)), trial.best.score)
        elif trial.is_complete:
            low = budget + 1 if goal.whole_prices else math.nextafter(budget, math.inf)
        else:
            break
    proof.lower_all(-low)


def _after_one_step(
    today: TodaysForest, goal: BasisGoal, proof: Proof, deadline: Deadline
) -> BranchAndBound | None:
    """The Lagrangian search, with its first ceiling. It is not offered for units."""
    if goal.case.units is not None:
        return None
    relaxed = BranchAndBound(goal, ChargedTree(today, goal), proof, deadline)
    relaxed.step()
    return relaxed


def _offer_greedy(
    today: TodaysForest, goal: BasisGoal, best: Incumbent, deadline: Deadline
) -> None:
    """Add what gains most for its price, as judged by each link's own replacement."""
    links, weight = today.links, today.weight
    item_of_way, chosen = goal.case.item_of_way, np.zeros(len(goal.room), np.bool_)
    full, money, places = links.weights(goal.full_weight), goal.budget, goal.max_items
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
        item = np.flatnonzero(chosen)
        best.offer(goal, item, np.ones(len(item)), today.gain_with(weight))
