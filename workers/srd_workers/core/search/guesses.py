"""Good plans, found quickly. They start a search, and never end one unless a bound agrees."""

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.scenario import Scenario

_FLOOR_STEPS = 100


def filled(scenario: Scenario, merit: Floats) -> Floats:
    """Raise links by falling merit, so far as the budget and N allow."""
    share, left, places = np.zeros(len(merit)), scenario.budget, scenario.max_edges
    order = np.flatnonzero((merit > 0) & (scenario.room > 0))
    order = order[np.argsort(-merit[order], kind="stable")]
    fitting = int(np.cumsum(scenario.price[order[:places]]).searchsorted(left, side="right"))
    share[order[:fitting]] = 1
    left, places = left - scenario.cost(share), places - fitting
    for link in order[fitting:].tolist() if places else ():
        if scenario.divisible:
            share[link] = np.clip(left / scenario.price[link], 0, 1)
            break
        if scenario.price[link] <= left:
            share[link], left, places = 1, left - scenario.price[link], places - 1
        if not places or left <= 0:
            break
    return within_budget(scenario, share)


def within_budget(scenario: Scenario, share: Floats) -> Floats:
    """A divisible plan that is over the budget by rounding is scaled down."""
    if scenario.divisible and (cost := scenario.cost(share)) > scenario.budget:
        in_part = np.where(share < 1, share, 0)
        if (part_cost := scenario.cost(in_part)) < 1e3 * (cost - scenario.budget):
            in_part, part_cost = share, cost
        share = share - in_part * (cost - scenario.budget + 4 * np.spacing(cost)) / part_cost
    return share


def just_enough(scenario: Scenario, merit: Floats, deadline: Deadline) -> Floats:
    """The fewest links, by falling merit, that reach the needed gain; or N of them if none do."""
    order = np.flatnonzero((merit > 0) & (scenario.room > 0))
    order = order[np.argsort(-merit[order], kind="stable")][: scenario.max_edges]

    def first(count: int) -> Floats:
        share = np.zeros(len(merit))
        share[order[:count]] = 1
        return share

    def is_enough(count: int) -> bool:
        return scenario.is_enough(scenario.network.worth(scenario.room * first(count)))

    low, high = 0, len(order)
    if not is_enough(high):
        return first(high)
    while high - low > 1 and not deadline.has_passed:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return first(high)


def up_to_floor(scenario: Scenario, deadline: Deadline) -> Floats:
    """Take the link that does most for the destinations that are too near, while there are any."""
    network, merit = scenario.network, np.zeros(len(scenario.room))
    per_price = 1 / np.where(scenario.price > 0, scenario.price, 1.0)
    for place in range(min(scenario.max_edges, _FLOOR_STEPS), 0, -1):
        traffic = network.traffic(scenario.room * (merit > 0))
        short = np.zeros(len(network.demand))
        short[traffic.too_near] = 1
        routed = np.flatnonzero(traffic.arrival >= 0)
        flow = network.flow(traffic.arrival, short)[routed]
        worth = network.link_flow(traffic.arrival[routed], flow) * scenario.room * (merit == 0)
        if not worth.any() or deadline.has_passed:
            break
        merit[(worth * per_price).argmax()] = 1 + place
    return filled(scenario, merit + scenario.merit / (scenario.merit.max() or 1))
