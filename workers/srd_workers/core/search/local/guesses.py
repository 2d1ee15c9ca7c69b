"""Good plans, found quickly. They start a search, and never end one unless a bound agrees."""

from itertools import product

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.reduction.goal import RoutedGoal
from srd_workers.core.search.reduction.reduced import Traffic

_FLOOR_STEPS = 100
_FULL = 1 - 1e-13
_NEARLY = 1 - 1e-7
_TOP_UPS = (1e-14, 1e-12, 1e-10, 1e-8, 1e-6)
"""A plan that nearly reaches its target or its floor is enlarged by these shares, in turn."""


def filled(goal: RoutedGoal, merit: Floats) -> Floats:
    """Raise items by falling merit, so far as the budget and N allow."""
    share, left, places = np.zeros(len(merit)), goal.budget, goal.max_items
    order = _by_merit(goal, merit)
    fitting = int(np.cumsum(goal.price[order[:places]]).searchsorted(left, side="right"))
    share[order[:fitting]] = 1
    left, places = left - goal.cost(share), places - fitting
    for item in order[fitting:].tolist() if places else ():
        if goal.divisible:
            share[item] = np.clip(left / goal.price[item], 0, 1)
            break
        if goal.price[item] <= left:
            share[item], left, places = 1, left - goal.price[item], places - 1
        if not places or left <= 0:
            break
    return _within_budget(goal, share)


def _within_budget(goal: RoutedGoal, share: Floats) -> Floats:
    """A divisible plan that is over the budget by rounding is scaled down."""
    if goal.divisible and (cost := goal.cost(share)) > goal.budget:
        in_part = np.where(share < 1, share, 0)
        if (part_cost := goal.cost(in_part)) < 1e3 * (cost - goal.budget):
            in_part, part_cost = share, cost
        share = share - in_part * (cost - goal.budget + 4 * np.spacing(cost)) / part_cost
    return share


def just_enough(goal: RoutedGoal, merit: Floats, deadline: Deadline) -> Floats:
    """The fewest items, by falling merit, that reach the needed gain; or N of them if none do."""
    order = _by_merit(goal, merit)[: goal.max_items]

    def first(count: int) -> Floats:
        share = np.zeros(len(merit))
        share[order[:count]] = 1
        return share

    def is_enough(count: int) -> bool:
        return goal.is_enough(goal.network.worth(goal.room * first(count)))

    low, high = 0, len(order)
    if not is_enough(high):
        return first(high)
    while high - low > 1 and not deadline.has_passed:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return first(high)


def up_to_floor(goal: RoutedGoal, deadline: Deadline) -> Floats:
    """Take the item that does most for the destinations that are too near, while there are any."""
    network, merit = goal.network, np.zeros(len(goal.room))
    per_price = 1 / np.where(goal.price > 0, goal.price, 1.0)
    for place in range(min(goal.max_items, _FLOOR_STEPS), 0, -1):
        traffic = network.traffic(goal.room * (merit > 0))
        short = np.zeros(len(network.demand))
        short[traffic.too_near] = 1
        routed = np.flatnonzero(traffic.arrival >= 0)
        flow = network.flow(traffic.arrival, short)[routed]
        worth = network.item_flow(traffic.arrival[routed], flow) * goal.room * (merit == 0)
        if not worth.any() or deadline.has_passed:
            break
        merit[(worth * per_price).argmax()] = 1 + place
    return filled(goal, merit + goal.merit / (goal.merit.max() or 1))


def offer_point(goal: RoutedGoal, best: Incumbent, share: Floats) -> Traffic:
    """Offer an optimum of the linear programme that is a plan but for rounding."""
    if not goal.divisible:
        return goal.offer_to(best, np.rint(share))
    share, network = np.where(share > _FULL, 1.0, share), goal.network
    traffic = goal.offer_to(best, _within_budget(goal, share))
    if not goal.is_enough(traffic.worth):
        nearest = (network.distance + traffic.delay)[traffic.too_near[:1]]
        is_close = goal.is_enough(traffic.gain / _NEARLY)
        is_close = is_close and bool((nearest > network.floor * _NEARLY).all())
        # What is missing may be a sliver of an item that the plan lacks, if N has room for it.
        towards = [share, (goal.room > 0) * 1.0][: 1 + goal.needs_no_choice]
        for step, more in product(towards, _TOP_UPS) if is_close else ():
            if goal.is_enough(goal.offer_to(best, np.minimum(share + more * step, 1)).worth):
                break
    return traffic


def _by_merit(goal: RoutedGoal, merit: Floats) -> Ints:
    item = np.flatnonzero((merit > 0) & (goal.room > 0))
    return item[np.argsort(-merit[item], kind="stable")]
