"""How far a list is from the best plans for the same money. Each package takes a search."""

from collections.abc import Callable, Sequence

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.defence.savings import WorstCaseSavings
from srd_workers.core.hardening.order import Package
from srd_workers.core.hardening.solver import Hardener, Prepared
from srd_workers.core.methods import method_for, solver_for
from srd_workers.core.model.answers import OPTIMAL, Answers
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.funds import Funds
from srd_workers.core.model.method import PROVED_GAP, Profile
from srd_workers.core.model.norms import NORMS

LeastLoss = Callable[[float, float], float]
"""For a budget, in so many seconds. NaN without a proof."""


def shortfalls(
    packages: Sequence[Package], baseline: float, least: LeastLoss, seconds: float
) -> Floats:
    """The first come first. It is NaN for those that there is no time for."""
    deadline, found = Deadline.after(seconds), np.full(len(packages), np.nan)
    cost = np.array([x.cost for x in packages])
    left = baseline - np.cumsum([x.avoided for x in packages])
    for row in range(len(packages)):
        if deadline.has_passed:
            break
        found[row] = left[row] - least(total_price(cost[: row + 1]), deadline.seconds_left)
    return np.where(found <= PROVED_GAP * baseline, 0.0, found)


def against_events(case: Case, prepared: Prepared) -> LeastLoss:
    def least(budget: float, seconds: float) -> float:
        found = Hardener(case, prepared, seconds).for_budgets(np.array([budget]))
        return _if_proved(found, found.level)

    return least


def against_the_worst(case: Case, norm: str, max_edges: int | None, attack: float) -> LeastLoss:
    def least(budget: float, seconds: float) -> float:
        found = solver_for(case, norm, max_edges, seconds, Funds(budget)).for_budgets(
            np.array([attack])
        )
        return _if_proved(found, found.gain)

    return least


def worst_case_savings(
    case: Case, norm: str, max_edges: int | None, attack: float, seconds: float
) -> WorstCaseSavings:
    method = method_for(norm, Profile.of(case))
    return WorstCaseSavings(case, method, NORMS[norm], max_edges, attack, seconds)


def _if_proved(found: Answers, values: Floats) -> float:
    return float(values[0]) if found.status[0] == OPTIMAL else np.nan
