"""What every solver returns."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Ints

STATUSES = ("optimal", "infeasible", "time_limit")
OPTIMAL, INFEASIBLE, TIME_LIMIT = range(3)


class Changes(NamedTuple):
    """The plans of some scenarios: one entry per scenario and changed edge, sorted that way."""

    scenario: Ints
    edge: Ints
    new_weight: Floats


@dataclass(frozen=True)
class Answers:
    """One entry per scenario. NaN stands for a number that does not exist."""

    status: NDArray[np.int8]
    """Positions in `STATUSES`."""
    srd: Floats
    gain: Floats
    cost: Floats
    edges_upgraded: Ints
    marginal: Floats
    bound: Floats | None
    """The best SRD or cost that is not ruled out, where the status is `time_limit`."""
    plans: Callable[[int, int], Changes]
    """The plans of the scenarios from a start up to a stop. They are built only when asked for."""


class Plan(NamedTuple):
    """The answer to one scenario, from a solver that takes them one at a time."""

    edge: Ints
    new_weight: Floats
    gain: float
    cost: float
    marginal: float = np.nan
    bound: float = np.nan
    """NaN if the plan is proved optimal."""


def collect(baseline_srd: float, plans: list[Plan | None]) -> Answers:
    """Turn single plans into `Answers`. None stands for an infeasible scenario."""
    nothing = Plan(np.arange(0), np.zeros(0), np.nan, np.nan)
    rows = [plan or nothing for plan in plans]
    gain, cost, marginal, bound = np.array([row[2:] for row in rows]).reshape(-1, 4).T.copy()
    counts = np.array([len(row.edge) for row in rows], np.int64)
    status = np.select([np.isnan(gain), np.isnan(bound)], [INFEASIBLE, OPTIMAL], TIME_LIMIT)

    def changes(start: int, stop: int) -> Changes:
        scenario = np.repeat(np.arange(start, stop), counts[start:stop])
        edge = np.concatenate([row.edge for row in (nothing, *rows[start:stop])])
        weight = np.concatenate([row.new_weight for row in (nothing, *rows[start:stop])])
        order = np.lexsort((edge, scenario))
        return Changes(scenario, edge[order], weight[order])

    srd = baseline_srd + gain
    return Answers(status.astype(np.int8), srd, gain, cost, counts, marginal, bound, changes)


def overlay(answers: Answers, where: Ints, others: Answers) -> Answers:
    """`answers`, with the scenarios at the rising positions `where` taken from `others`."""

    def column(name: str) -> NDArray[Any]:
        values = getattr(answers, name)
        merged = np.full(len(answers.status), np.nan) if values is None else values.copy()
        merged[where] = getattr(others, name)
        return merged

    def changes(start: int, stop: int) -> Changes:
        own = answers.plans(start, stop)
        kept = ~np.isin(own.scenario, where)
        new = others.plans(*where.searchsorted([start, stop]))
        scenario = np.concatenate([own.scenario[kept], where[new.scenario]])
        order = np.argsort(scenario, kind="stable")
        edge = np.concatenate([own.edge[kept], new.edge])[order]
        weight = np.concatenate([own.new_weight[kept], new.new_weight])[order]
        return Changes(scenario[order], edge, weight)

    columns = {field.name: column(field.name) for field in fields(Answers) if field.name != "plans"}
    return Answers(**columns, plans=changes)
