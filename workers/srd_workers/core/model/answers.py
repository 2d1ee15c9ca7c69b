"""What every solver returns. Its plans are of the case's items: edges, or else units."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Ints, runs
from srd_workers.core.model.items import Items

STATUSES = ("optimal", "infeasible", "time_limit", "unproved")
OPTIMAL, INFEASIBLE, TIME_LIMIT, UNPROVED = range(4)
"""The last two lack a proof: time ran out, or rounding left a gap that no time would close."""
WITHOUT_PROOF = STATUSES[TIME_LIMIT:]


class Changes(NamedTuple):
    """The plans of some scenarios: one entry per scenario and moved item, sorted that way."""

    scenario: Ints
    item: Ints
    new_weight: Floats


@dataclass(frozen=True)
class Answers:
    """One entry per scenario. NaN stands for a number that does not exist."""

    status: NDArray[np.int8]
    """Positions in `STATUSES`."""
    level: Floats
    """The measure after the plan."""
    gain: Floats
    cost: Floats
    size: Ints
    """How many items the plan has."""
    marginal: Floats
    bound: Floats | None
    """The best level or cost that is not ruled out, where there is no proof."""
    plans: Callable[[int, int], Changes]
    """The plans of the scenarios from a start up to a stop. They are built only when asked for."""
    other: Floats | None = None
    """The other measure after the plan, where the question has both."""
    sums: Callable[[Ints], Ints] | None = None
    """A way to `total` that builds no plans."""
    defences: Callable[[int, int], tuple[Ints, Ints]] | None = None
    """As `plans`: a scenario and an item for each that is protected."""
    cut_off: Floats | None = None
    """The demand that the plan takes to the cutoff, where the question counts that."""

    def total(self, counts: Ints) -> Ints:
        """For each plan, the sum of `counts` over its items."""
        if self.sums is not None:
            return self.sums(counts)
        scenario, item, _ = self.plans(0, len(self.status))
        return np.bincount(scenario, counts[item], len(self.status)).astype(np.int64)

    def take(self, scenario: Ints) -> "Answers":
        """These scenarios, which may repeat. The answers must be few, and have no defences."""
        _, item, new_weight = self.plans(0, len(self.status))
        first, size = np.cumsum(self.size) - self.size, self.size[scenario]

        def changes(start: int, stop: int) -> Changes:
            row, at = runs(first[scenario[start:stop]], size[start:stop])
            return Changes(start + row, item[at], new_weight[at])

        columns = {name: getattr(self, name) for name in ("status", "level", "size", *_NUMBERS)}
        taken: dict[str, Any] = {k: x if x is None else x[scenario] for k, x in columns.items()}
        return Answers(**taken, plans=changes, sums=lambda counts: self.total(counts)[scenario])

    def one(self, scenario: int = 0) -> "Answer | None":
        if self.status[scenario] == INFEASIBLE:
            return None
        _, item, new_weight = self.plans(scenario, scenario + 1)
        columns = {name: getattr(self, name) for name in _NUMBERS}
        numbers = {name: float(x[scenario]) for name, x in columns.items() if x is not None}
        return Answer(item, new_weight, **numbers, status=int(self.status[scenario]))


@dataclass(frozen=True, kw_only=True)
class Hardenings(Answers):
    """The level is the loss, and the gain is what is avoided. A plan's items are assets."""

    baseline: float
    decided: float
    """The loss with nothing hardened, and with only the work that is decided."""


class Answer(NamedTuple):
    """The answer to one scenario, from a solver that takes them one at a time."""

    item: Ints
    new_weight: Floats
    gain: float
    """NaN if the search ended before any plan was found."""
    cost: float
    marginal: float = np.nan
    bound: float = np.nan
    """NaN if the plan is proved optimal."""
    other: float = np.nan
    cut_off: float = np.nan
    status: int = OPTIMAL


_NUMBERS = ("gain", "cost", "marginal", "bound", "other", "cut_off")
NO_PLAN = Answer(np.arange(0), np.zeros(0), gain=np.nan, cost=np.nan, status=INFEASIBLE)


def collect(items: Items, plans: Sequence[Answer | None]) -> Answers:
    """Turn single plans into `Answers`. None stands for an infeasible scenario."""
    rows = [plan or NO_PLAN for plan in plans]
    numbers = np.array([row[2:-1] for row in rows]).reshape(-1, len(_NUMBERS))
    gain, cost, marginal, bound, other, cut_off = numbers.T.copy()
    size = np.array([len(row.item) for row in rows], np.int64)
    status = np.array([row.status for row in rows], np.int8)

    def changes(start: int, stop: int) -> Changes:
        scenario = np.repeat(np.arange(start, stop), size[start:stop])
        item = np.concatenate([row.item for row in (NO_PLAN, *rows[start:stop])])
        weight = np.concatenate([row.new_weight for row in (NO_PLAN, *rows[start:stop])])
        order = np.lexsort((item, scenario))
        return Changes(scenario, item[order], weight[order])

    level = items.level(gain)
    return Answers(
        status, level, gain, cost, size, marginal, bound, changes, other, cut_off=cut_off
    )


def overlay(answers: Answers, where: Ints, others: Answers) -> Answers:
    """`answers`, with the scenarios at the rising positions `where` taken from `others`."""

    def column(name: str) -> NDArray[Any]:
        values, new = getattr(answers, name), getattr(others, name)
        merged = np.full(len(answers.status), np.nan) if values is None else values.copy()
        merged[where] = np.nan if new is None else new
        return merged

    def changes(start: int, stop: int) -> Changes:
        new = others.plans(*where.searchsorted([start, stop]))
        parts = [new._replace(scenario=where[new.scenario])]
        for first, last in _stretches_without(where, start, stop):
            parts.append(answers.plans(first, last))
        scenario, item, weight = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(scenario, kind="stable")
        return Changes(scenario[order], item[order], weight[order])

    names = ("status", "level", "gain", "cost", "size", "marginal", "bound", "other")
    return Answers(
        **{name: column(name) for name in names}, plans=changes, sums=None, defences=None
    )


def _stretches_without(gaps: Ints, start: int, stop: int) -> Iterator[tuple[int, int]]:
    for gap in [*gaps[(gaps >= start) & (gaps < stop)].tolist(), stop]:
        if gap > start:
            yield start, gap
        start = gap + 1
