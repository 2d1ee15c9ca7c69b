"""One goal by enumeration: start from a good plan, and then rule out every better one."""

import math

import numpy as np

from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.enumeration import seeds
from srd_workers.core.search.enumeration.enumerator import Enumerator
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.proof import Proof
from srd_workers.core.search.reduction.goal import RoutedGoal

_MOST_LEVELS = 16
"""Plans that may have more items are only guessed here."""
_SHALLOW = 8
"""With more items than this, a search that is not soon over is left to the branch and cut, which
then has the better bound."""
_SOON = 5_000_000
"""In nodes visited: about as long as it takes to look for small cuts."""
_BUDGET_GROWTH = 1.25
"""For a target, the budget rises by this factor, or by the least price if that is more."""


def enumerate_plans(goal: RoutedGoal, proof: Proof, deadline: Deadline) -> None:
    """The plans that the kernel has not come to stay open in the proof."""
    best = proof.best
    enumerator = Enumerator(goal, min(goal.most_items(), _MOST_LEVELS), deadline)
    rule_out = _more_gain if goal.needed is None else _less_cost
    seeds.one_by_one(enumerator, best)
    ceiling = rule_out(enumerator, best, _SOON)
    if ceiling >= best.wanted:
        seeds.from_cuts(enumerator, best)
        ceiling = min(ceiling, rule_out(enumerator, best, math.inf))
    proof.lower_all(ceiling)


def _more_gain(enumerator: Enumerator, best: Incumbent, work: float) -> float:
    """Returns the largest gain that is not ruled out."""
    goal = enumerator.goal
    if best.wanted > goal.at_worst.gain:
        return goal.at_worst.gain
    if (slots := goal.most_items()) > _MOST_LEVELS:
        return math.inf
    work = _allowed(work, slots)
    for plan, _ in enumerator.plans(slots, lambda: (goal.budget, best.wanted), work=work):
        goal.offer_to(best, enumerator.shares(plan))
        if best.wanted > goal.at_worst.gain:
            return goal.at_worst.gain
    return max(enumerator.ceiling, float(np.nextafter(best.wanted, -math.inf)))


def _less_cost(enumerator: Enumerator, best: Incumbent, work: float) -> float:
    """Returns the least cost that is not ruled out, negated. Small budgets are searched first.

    No plan that costs `too_little` or less reaches the target.
    """
    goal, too_little = enumerator.goal, 0.0
    assert goal.needed is not None
    needed, least_price = goal.needed, enumerator.least_price
    while too_little < best.budget:
        budget = min(max(too_little + least_price, too_little * _BUDGET_GROWTH), best.budget)
        if (slots := goal.most_items(budget)) > _MOST_LEVELS:
            break

        def limits(budget: float = budget) -> tuple[float, float]:
            return min(budget, best.budget), needed

        for plan, _ in enumerator.plans(slots, limits, work=_allowed(work, slots)):
            goal.offer_to(best, enumerator.shares(plan))
        if not enumerator.is_finished:
            break
        too_little = min(budget, best.budget)
    if goal.whole_prices:
        return -(math.floor(too_little) + 1.0)
    return float(np.nextafter(-too_little, -math.inf))


def _allowed(work: float, slots: int) -> float:
    return work if slots <= _SHALLOW else min(work, _SOON)
