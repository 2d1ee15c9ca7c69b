"""The largest gain within a budget and N, and the least total cost of a gain."""

import time
from dataclasses import replace

import numpy as np

from srd_workers.core.search import guesses
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.scenario import Scenario
from srd_workers.core.search.search import search


def most_gain(scenario: Scenario, deadline: float, enough: float | None = None) -> Incumbent:
    """The best plan or, with `enough`, any that gains that much if there is one."""
    best = Incumbent(scenario := scenario.trimmed(), enough)
    everything = (scenario.room > 0).astype(np.float64)
    if scenario.allows(everything) or len(scenario.at_worst.too_near):
        best.offer(everything)
        return best
    best.offer(guesses.filled(scenario, scenario.merit))
    if best.score == -np.inf:
        best.offer(guesses.up_to_floor(scenario))
    ceiling = min(_on_fixed_routes(scenario), scenario.at_worst.gain)
    if ceiling >= best.wanted and scenario.price.any():
        best.offer(guesses.filled(scenario, scenario.fixed_gain))
    search(best, ceiling, deadline)
    return best


def _on_fixed_routes(scenario: Scenario) -> float:
    """A ceiling on the gain: the N largest, or what the budget would buy in parts."""
    gain = scenario.fixed_gain[useful := np.flatnonzero(scenario.fixed_gain)]
    order = np.argsort(-scenario.merit[useful], kind="stable")
    paid, gained = (np.append(0.0, np.cumsum(x[order])) for x in (scenario.price[useful], gain))
    by_budget = np.interp(scenario.budget, paid, gained) if paid[-1] > scenario.budget else np.inf
    return float(min(np.sort(gain)[::-1][: scenario.max_edges].sum(), by_budget))


def least_total(scenario: Scenario, start: np.ndarray, deadline: float) -> Incumbent:
    """`start` says which links some plan raises that reaches the needed gain."""
    best = Incumbent(scenario)
    best.offer(start.astype(np.float64))
    best.offer(guesses.just_enough(scenario, start * (scenario.merit + 1e-300)))
    best.offer(guesses.just_enough(scenario, scenario.merit))
    while True:
        # The cost of the best plan limits the room that matters, which keeps the numbers in scale.
        cost = -best.score
        best.scenario = replace(scenario, budget=cost).trimmed()
        if not best.scenario.fixed_gain.any() and scenario.network.meets_floor:
            return best
        search(best, -_least_on_fixed_routes(best.scenario), deadline)
        if best.ceiling is None or time.monotonic() >= deadline or -best.score > cost / 2:
            return best
        best.ceiling = None


def _least_on_fixed_routes(scenario: Scenario) -> float:
    useful = np.flatnonzero(scenario.fixed_gain)
    order = useful[np.argsort(-scenario.merit[useful], kind="stable")]
    paid, gained = (
        np.append(0.0, np.cumsum(x[order])) for x in (scenario.price, scenario.fixed_gain)
    )
    return float(np.interp(scenario.needed or 0, gained, paid)) * (1 - 1e-12)
