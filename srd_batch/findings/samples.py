"""How far an answer moves if the data is off."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srd_batch.findings.scenario import Asked
from srd_batch.findings.worst_cases import WorstCase
from srd_batch.results import given_plan
from srd_batch.results.ensemble import across_samples
from srd_batch.results.selection import Series
from srd_workers.core.arrays import Floats, Ints

_SAMPLES = 200
_SAMPLED_LINKS = 2_000_000
"""One plan is followed through so many samples, and fewer if that takes routing so many links."""
_LEAST_SAMPLES = 10


class Spread(NamedTuple):
    """Of an answer, where each sample has its own plan. One that is out of reach is None."""

    samples: int
    p5: float | None
    p95: float | None
    share_feasible: float
    unproved: int


@dataclass(frozen=True)
class Robustness:
    """How the plan for the data as given fares, and what the samples' own plans choose."""

    samples: int
    over_budget: int
    p5: float
    p95: float
    regret: float | None
    """The median, over the samples in which it is within budget."""
    item: Ints
    frequency: Floats
    """The steadiest first. Both are empty if the run has not kept the samples' plans."""


def spreads(series: Series, asked: Sequence[Asked]) -> dict[Asked, Spread]:
    """For those that the grid has."""
    database, found = series.database, {}
    for axis in "KD" if database.samples and database.has_results else "":
        if typed := [x.as_typed for x in asked if x.axis == axis]:
            for row in across_samples(database, series.filters | {axis: typed}).to_pylist():
                spread = Spread(*(row[name] for name in Spread._fields))
                found[Asked.of(row)] = found[Asked(axis, row[axis], False)] = spread
    return found


def robustness(case: WorstCase) -> Robustness | None:
    """None unless there are samples, and a plan for a budget."""
    series, attack = case.series, case.attack
    if not (series.database.samples and case.asked.axis == "K" and attack):
        return None
    if not ((plan := attack.plan) and len(plan.item)):
        return None
    count = int(np.clip(_SAMPLED_LINKS // plan.subject.effort, _LEAST_SAMPLES, _SAMPLES))
    rows = given_plan.in_samples(series, case.value, (plan.item, plan.new_weight), count)
    fared, item, frequency = given_plan.summary(series, case.value, rows), np.arange(0), np.zeros(0)
    if series.plan_table == "edges" or (series.plan_table and attack.is_stored):
        often = series.frequencies(case.value)
        item, frequency = often["position"].to_numpy(), often["frequency"].to_numpy()
    over = round(fared["share_over_budget"] * len(rows))
    numbers = fared["p5"], fared["p95"], fared["regret_median"]
    return Robustness(len(rows), over, *numbers, item, frequency)
