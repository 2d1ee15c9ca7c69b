"""Solve a knapsack scenario: bound it, hand HiGHS a small core, and widen that until proved."""

import time
from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Ints, largest
from srd_workers.core.instance import Instance
from srd_workers.core.interface import PROVED_GAP
from srd_workers.core.sums.knapsack.highs import solve_core
from srd_workers.core.sums.knapsack.relaxation import relax
from srd_workers.core.sums.knapsack.scenario import Scenario

_FIRST_CORE = 24


@dataclass
class Best:
    """The best plan so far. Only plans that pass `Scenario.score` get here."""

    chosen: Ints
    score: float
    ceiling: float | None = None
    """The best score that is not ruled out, if time ran out before a proof."""

    def offer(self, scenario: Scenario, chosen: Ints) -> None:
        if (score := scenario.score(chosen)) > self.score:
            self.chosen, self.score = chosen, score

    def bound(self, scenario: Scenario, edges: Instance) -> float:
        """The ceiling as a price or an SRD; NaN if the plan is proved optimal."""
        if self.ceiling is None:
            return np.nan
        return abs(self.ceiling) if scenario.least_cost else edges.level(self.ceiling)


def search(scenario: Scenario, time_limit: float) -> Best | None:
    """The best plan, or None if the needed gain is out of reach."""
    deadline = time.monotonic() + time_limit
    if scenario.goal <= 0 or scenario.max_edges == 0 or not len(scenario.gain):
        unreachable = scenario.least_cost and scenario.goal > 0
        return None if unreachable else Best(np.arange(0), 0.0)
    best = _first_plan(scenario)
    if best.score == -np.inf:
        return None

    core_size, ceiling = _FIRST_CORE, np.inf
    excluded: list[Ints] = []
    while best.score != 0:
        scale = abs(best.score)
        relaxation = relax(scenario.trimmed(best.score))
        best.offer(scenario, relaxation.under)
        best.offer(scenario, relaxation.over)
        if abs(best.score) < scale / 4:
            continue  # trim again, now that the cost is known to be far smaller
        ceiling = min(ceiling, relaxation.ceiling)
        wanted = _next_score(scenario, best.score)
        if ceiling < wanted:
            break
        if (seconds := deadline - time.monotonic()) <= 0:
            best.ceiling = min(ceiling, 0.0) if scenario.least_cost else ceiling
            break

        unsettled = relaxation.unsettled(relaxation.gap(wanted))
        core = unsettled if len(unsettled) <= 1.5 * core_size else unsettled[:core_size]
        if scenario.divisible:
            # Of the items that are settled in, only the poorest can be bought in part.
            core = np.concatenate([core, np.setdiff1d(relaxation.under, core)[-1:]])
        if not len(core):
            break
        tolerance = (wanted - best.score) / 2
        outcome = solve_core(relaxation, np.sort(core), wanted, tolerance, excluded, seconds)
        if outcome.chosen is not None:
            # If HiGHS's tolerances flattered this plan, it must not be proposed again.
            excluded.append(outcome.chosen)
            best.offer(scenario, outcome.chosen)
        wanted = _next_score(scenario, best.score)
        if not np.isin(relaxation.unsettled(relaxation.gap(wanted)), core).all():
            core_size *= 3
        elif abs(best.score) >= scale / 8:
            if outcome.ceiling < wanted:
                break
            ceiling = min(ceiling, outcome.ceiling)
    return best


def _first_plan(scenario: Scenario) -> Best:
    """The N largest gains, which reach a goal if anything does; or else the best single item."""
    best = Best(np.arange(0), -np.inf if scenario.least_cost else 0.0)
    best.offer(scenario, largest(scenario.gain, scenario.max_edges))
    if not scenario.least_cost:
        best.offer(scenario, largest(scenario.trimmed(0.0).gain, 1))
    return best


def _next_score(scenario: Scenario, score: float) -> float:
    """The least score that would count as better."""
    step = abs(score) * PROVED_GAP / 2
    return score + (max(step, 0.999) if scenario.least_cost and scenario.whole_prices else step)
