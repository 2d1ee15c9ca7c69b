"""Good plans to start from. Closures that lie far apart add up, so plans are built from pieces."""

from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.enumeration.enumerator import Enumerator
from srd_workers.core.search.enumeration.small_cuts import small_cuts
from srd_workers.core.search.incumbent import Incumbent

_WORK_PER_LINK = 1_000_000
"""In nodes visited, to find the next link of a plan. The likeliest ones are tried first."""
_WORK_PER_COPY = 100_000
"""With trips, a link is tried once for each origin."""
_MOST_LINKS = 64
"""A plan is grown no further."""


def one_by_one(enumerator: Enumerator, best: Incumbent) -> None:
    """Keep adding the link that adds most."""
    plan: list[int] = []
    while _may_grow(enumerator, best, plan) and (longer := _extended(enumerator, plan, 1)):
        best.offer(enumerator.scenario, enumerator.shares(plan := longer))


def from_cuts(enumerator: Enumerator, best: Incumbent) -> None:
    """Keep adding the link, the pair or the small cut that adds most for what it uses up.

    The links of a cut add little until the last is raised, so one by one they are never chosen.
    """
    scenario = enumerator.scenario
    cuts = small_cuts(scenario, enumerator.deadline)
    plan: list[int] = []
    gain = 0.0
    while _may_grow(enumerator, best, plan):
        longer = [_extended(enumerator, plan, slots) for slots in (1, 2)]
        longer += [[*dict.fromkeys(plan + cut)] for cut in cuts]
        rated = []
        for other in longer:
            share = enumerator.shares(other)
            if len(other) > len(plan) and scenario.allows(share):
                if enumerator.deadline.has_passed:
                    return
                more = best.offer(scenario, share).gain - gain
                rated.append((more / _used_up(enumerator, other[len(plan) :]), more, other))
        if not rated:
            return
        _, more, plan = max(rated)
        gain += more


def _may_grow(enumerator: Enumerator, best: Incumbent, plan: list[int]) -> bool:
    scenario = enumerator.scenario
    if len(plan) >= min(scenario.max_edges, _MOST_LINKS):
        return False
    if scenario.needed is None:
        return best.wanted <= scenario.at_worst.gain
    return scenario.cost(enumerator.shares(plan)) < -best.wanted


def _used_up(enumerator: Enumerator, links: list[int]) -> float:
    """The larger share: of N, or of the budget."""
    scenario = enumerator.scenario
    price = float(scenario.price[links].sum())
    return max(len(links) / scenario.max_edges, price / scenario.budget)


def _extended(enumerator: Enumerator, plan: list[int], slots: int) -> list[int]:
    """The plan with the best so many more links that are found, or nothing if none adds to it."""
    scenario, longer = enumerator.scenario, list[int]()
    slots = min(slots, scenario.max_edges - len(plan), enumerator.levels)
    step = PROVED_GAP * scenario.at_worst.gain
    wanted = scenario.network.worth(scenario.room * enumerator.shares(plan)) + step

    def goal() -> tuple[float, float]:
        return scenario.budget, wanted

    work = slots * max(_WORK_PER_LINK, scenario.network.copies * _WORK_PER_COPY)
    for longer, gain in enumerator.plans(slots, goal, plan, work):  # noqa: B007
        wanted = gain + step
    return longer
