"""Good plans to start from. Closures that lie far apart add up, so plans are built from pieces."""

from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.enumeration.enumerator import Enumerator
from srd_workers.core.search.enumeration.small_cuts import small_cuts
from srd_workers.core.search.incumbent import Incumbent

_WORK_PER_ITEM = 1_000_000
"""In nodes visited, to find the next item of a plan. The likeliest ones are tried first."""
_WORK_PER_COPY = 100_000
"""With trips, an item is tried once for each origin."""
_MOST_ITEMS = 64
"""A plan is grown no further."""


def one_by_one(enumerator: Enumerator, best: Incumbent) -> None:
    """Keep adding the item that adds most."""
    plan: list[int] = []
    while _may_grow(enumerator, best, plan) and (longer := _extended(enumerator, plan, 1)):
        enumerator.goal.offer_to(best, enumerator.shares(plan := longer))


def from_cuts(enumerator: Enumerator, best: Incumbent) -> None:
    """Keep adding the item, the pair or the small cut that adds most for what it uses up.

    The items of a cut add little until the last is raised, so one by one they are never chosen.
    """
    goal = enumerator.goal
    cuts = small_cuts(goal, enumerator.deadline)
    plan: list[int] = []
    gain = 0.0
    while _may_grow(enumerator, best, plan):
        longer = [_extended(enumerator, plan, slots) for slots in (1, 2)]
        longer += [[*dict.fromkeys(plan + cut)] for cut in cuts]
        rated = []
        for other in longer:
            share = enumerator.shares(other)
            if len(other) > len(plan) and goal.allows(share):
                if enumerator.deadline.has_passed:
                    return
                more = goal.offer_to(best, share).gain - gain
                rated.append((more / _used_up(enumerator, other[len(plan) :]), more, other))
        if not rated:
            return
        _, more, plan = max(rated)
        gain += more


def _may_grow(enumerator: Enumerator, best: Incumbent, plan: list[int]) -> bool:
    goal = enumerator.goal
    if len(plan) >= min(goal.max_items, _MOST_ITEMS):
        return False
    if goal.needed is None:
        return best.wanted <= goal.at_worst.gain
    return goal.cost(enumerator.shares(plan)) < best.budget


def _used_up(enumerator: Enumerator, items: list[int]) -> float:
    """The larger share: of N, or of the budget."""
    goal = enumerator.goal
    price = float(goal.price[items].sum())
    return max(len(items) / goal.max_items, price / goal.budget)


def _extended(enumerator: Enumerator, plan: list[int], slots: int) -> list[int]:
    """The plan with the best so many more items that are found, or nothing if none adds to it."""
    goal, longer = enumerator.goal, list[int]()
    slots = min(slots, goal.max_items - len(plan), enumerator.levels)
    step = PROVED_GAP * goal.at_worst.gain
    wanted = goal.network.worth(goal.room * enumerator.shares(plan)) + step

    def limits() -> tuple[float, float]:
        return goal.budget, wanted

    work = slots * max(_WORK_PER_ITEM, goal.network.copies * _WORK_PER_COPY)
    for longer, gain in enumerator.plans(slots, limits, plan, work):  # noqa: B007
        wanted = gain + step
    return longer
