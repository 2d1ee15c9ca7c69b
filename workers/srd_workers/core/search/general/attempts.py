"""The largest gain within a budget, and the least cost of a gain: guess, and then prove.

Closures are enumerated. What that leaves open, and all else, goes to the branch and cut.
"""

import math
from dataclasses import replace

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.certificates import HeldRoutes
from srd_workers.core.search.cuts.nodes import ItemProof
from srd_workers.core.search.enumeration import choice
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.local import guesses
from srd_workers.core.search.local.idle import FEW_ITEMS, without_most_idle
from srd_workers.core.search.proof import Found
from srd_workers.core.search.reduction.goal import RoutedGoal


def most_gain(goal: RoutedGoal, deadline: Deadline, enough: float | None = None) -> Found:
    """The best plan or, with `enough`, any that gains that much if there is one."""
    if (share := _worst_of_all(goal)) is not None:
        return Found(goal.room * share, goal.at_worst.gain)
    enumerates = choice.is_enumerated(goal)
    goal = goal.trimmed(math.inf if enough is None else enough)
    best = Incumbent(goal, enough)
    if goal.allows(everything := (goal.room > 0).astype(np.float64)):
        goal.offer_to(best, everything)
    else:
        goal.offer_to(best, guesses.filled(goal, goal.merit))
        if best.score == -math.inf and not len(goal.at_worst.too_near):
            goal.offer_to(best, guesses.up_to_floor(goal, deadline))
        if goal.price.any():
            goal.offer_to(best, guesses.filled(goal, goal.fixed_gain))
    return _proved(goal, best, deadline, enumerates)


def least_total(goal: RoutedGoal, start: Flags, deadline: Deadline) -> Found:
    """`start` are the items of some plan that reaches the needed gain."""
    best = Incumbent(goal)
    goal.offer_to(best, start.astype(np.float64))
    for merit in (start * (goal.merit + 1e-300), goal.merit):
        goal.offer_to(best, guesses.just_enough(goal, merit, deadline))
    # The cost of the best plan limits the room that matters, which keeps the numbers in scale.
    trimmed = replace(goal, budget=-best.score).trimmed()
    return _proved(trimmed, best, deadline, choice.is_enumerated(goal))


def _worst_of_all(goal: RoutedGoal) -> Floats | None:
    """A plan that does as much as raising every item, if the goal can afford one."""
    share = (goal.room > 0).astype(np.float64)
    if not goal.allows(share) and goal.max_items > FEW_ITEMS:  # fewer hardly ever do
        share *= without_most_idle(goal.network, goal.room) > 0
    return share if goal.allows(share) and not len(goal.at_worst.too_near) else None


def _proved(goal: RoutedGoal, best: Incumbent, deadline: Deadline, enumerates: bool) -> Found:
    proof = ItemProof(best)
    proof.discard(proof.ROOT, HeldRoutes(goal))
    # Numba and HiGHS each take a while to import, and many goals end before they are needed.
    if enumerates and goal.room.any() and not (proof.is_complete or deadline.has_passed):
        from srd_workers.core.search.enumeration.search import enumerate_plans

        enumerate_plans(goal, proof, deadline)
    if not (proof.is_complete or deadline.has_passed):
        from srd_workers.core.search.cuts.search import branch_and_cut

        branch_and_cut(goal, proof, deadline)
    return proof.found(deadline)
