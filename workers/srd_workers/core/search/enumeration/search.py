"""One scenario by enumeration: start from a good plan, and then rule out every better one."""

import math
from dataclasses import dataclass

import numpy as np

from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.enumeration import seeds
from srd_workers.core.search.enumeration.enumerator import Enumerator
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.proof import States
from srd_workers.core.search.scenario import Scenario

_MOST_LEVELS = 16
"""Plans that may have more links are only guessed here."""
_SHALLOW = 8
"""With more links than this, a search that is not soon over is left to the branch and cut, which
then has the better bound."""
_SOON = 5_000_000
"""In nodes visited: about as long as it takes to look for small cuts."""
_BUDGET_GROWTH = 1.25
"""For a target, the budget rises by this factor, or by the least price if that is more."""


@dataclass(frozen=True)
class Enumerated:
    """The certificate: the enumeration has seen or bounded every plan that scores more."""

    score: float

    def ceiling(self, state: States) -> float:
        return self.score


def search(scenario: Scenario, best: Incumbent, deadline: Deadline) -> Enumerated:
    enumerator = Enumerator(scenario, min(scenario.most_links(), _MOST_LEVELS), deadline)
    rule_out = _more_gain if scenario.needed is None else _less_cost
    seeds.one_by_one(enumerator, best)
    ceiling = rule_out(enumerator, best, _SOON)
    if ceiling >= best.wanted:
        seeds.from_cuts(enumerator, best)
        ceiling = min(ceiling, rule_out(enumerator, best, math.inf))
    return Enumerated(ceiling)


def _more_gain(enumerator: Enumerator, best: Incumbent, work: float) -> float:
    """Returns the largest gain that is not ruled out."""
    scenario = enumerator.scenario
    if best.wanted > scenario.at_worst.gain:
        return scenario.at_worst.gain
    if (slots := scenario.most_links()) > _MOST_LEVELS:
        return math.inf
    work = _allowed(work, slots)
    for plan, _ in enumerator.plans(slots, lambda: (scenario.budget, best.wanted), work=work):
        best.offer(scenario, enumerator.shares(plan))
        if best.wanted > scenario.at_worst.gain:
            return scenario.at_worst.gain
    return max(enumerator.ceiling, float(np.nextafter(best.wanted, -math.inf)))


def _less_cost(enumerator: Enumerator, best: Incumbent, work: float) -> float:
    """Returns the least cost that is not ruled out, negated. Small budgets are searched first.

    A plan's score is minus its cost, so `-best.wanted` is the most that a better plan may cost.
    No plan that costs `too_little` or less reaches the target.
    """
    scenario, too_little = enumerator.scenario, 0.0
    assert scenario.needed is not None
    needed, least_price = scenario.needed, enumerator.least_price
    while too_little < -best.wanted:
        budget = min(max(too_little + least_price, too_little * _BUDGET_GROWTH), -best.wanted)
        if (slots := scenario.most_links(budget)) > _MOST_LEVELS:
            break

        def goal(budget: float = budget) -> tuple[float, float]:
            return min(budget, -best.wanted), needed

        for plan, _ in enumerator.plans(slots, goal, work=_allowed(work, slots)):
            best.offer(scenario, enumerator.shares(plan))
        if not enumerator.is_finished:
            break
        too_little = min(budget, -best.wanted)
    if scenario.whole_prices:
        return -(math.floor(too_little) + 1.0)
    return float(np.nextafter(-too_little, -math.inf))


def _allowed(work: float, slots: int) -> float:
    return work if slots <= _SHALLOW else min(work, _SOON)
