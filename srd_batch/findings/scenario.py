"""One scenario with its answer, whether that is stored, looked up or just solved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Ints
from srd_workers.core.model.answers import STATUSES
from srd_workers.core.model.funds import Protection, restored
from srd_workers.core.model.question import Question

if TYPE_CHECKING:
    from srd_batch.findings.subject import Plan


class Asked(NamedTuple):
    """A budget or a target, as a grid or a flag gives it."""

    axis: str
    """`K` or `D`."""
    given: float
    is_percent: bool

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Asked":
        axis, percent = "D" if row["K"] is None else "K", row["percent"]
        return cls(axis, row[axis] if percent is None else percent, percent is not None)

    @property
    def key(self) -> str:
        return f"{self.axis}{self.as_typed}"

    @property
    def as_typed(self) -> str:
        return repr(float(self.given)).removesuffix(".0") + "%" * self.is_percent


ANY_BUDGET = Asked("K", 100.0, is_percent=True)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A row of `results`. A number that does not exist is None."""

    norm: str
    limit: int | None
    protect: Protection
    asked: Asked
    value: float
    """The budget or the target, as a number."""
    status: str
    baseline: float
    level: float | None
    gain: float | None
    cost: float | None
    edges: int | None
    units: int | None
    bound: float | None
    cut_off: float | None
    is_stored: bool = False
    defence: Ints = field(default_factory=lambda: np.arange(0))
    find_plan: "Callable[[], Plan | None]" = lambda: None

    @classmethod
    def of(cls, row: Mapping[str, Any], question: Question, **more: Any) -> "Scenario":
        asked, measure = Asked.of(row), question.measure.name
        return cls(
            norm=row["norm"],
            status=row["status"],
            limit=row["N"],
            protect=restored(row.get("protect", row.get("B"))) or 0,
            asked=asked,
            value=row[asked.axis],
            baseline=row[f"baseline_{measure}"],
            level=row[measure],
            edges=row.get("edges_upgraded"),
            units=row.get("units_upgraded"),
            gain=row.get("gain"),
            cost=row.get("cost"),
            bound=row.get("bound"),
            cut_off=row.get("cut_off"),
            **more,
        )

    @property
    def answer(self) -> float | None:
        """The measure for a budget, and the cost for a target. None if there is no such plan."""
        return self.level if self.asked.axis == "K" else self.cost

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @cached_property
    def plan(self) -> "Plan | None":
        """None if there is no `answer`, or if the run has not kept the plan."""
        return None if self.answer is None else self.find_plan()


def row_of(columns: Mapping[str, Any], scenario: int = 0) -> dict[str, Any]:
    """From columns as a worker makes them, where NaN and a negative whole number are null."""
    row: dict[str, Any] = {"K": None, "D": None}
    for name, values in columns.items():
        value = values.item(scenario) if isinstance(values, np.ndarray) else values
        row[name] = None if value != value or (type(value) is int and value == -1) else value
    return row | {"status": STATUSES[row["status"]]}
