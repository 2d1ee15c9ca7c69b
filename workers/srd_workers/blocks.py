"""Sets of scenarios, as the planner hands them out and as a part's recipe lists them."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from srd_workers.axis import Axis
from srd_workers.core.keys import record_key
from srd_workers.core.model.funds import Protection, axis_name
from srd_workers.core.model.method import AGAINST_EVENTS, Shared


@dataclass(frozen=True)
class Sweep:
    """The same budgets and targets for several N under one norm."""

    norm: str
    limits: tuple[int | None, ...]
    axes: tuple[Axis, ...]
    curves: bool = True
    """Whether the `frontier` and `edges` rows are written here. Only a split's first block does."""
    protect: Protection | None = None
    """None if the study has no such axis."""

    @property
    def scenarios(self) -> int:
        return len(self.limits) * sum(map(len, self.axes))

    @property
    def hardens(self) -> bool:
        """Whether its budgets are those of B, against the events."""
        return self.norm == AGAINST_EVENTS

    def __hash__(self) -> int:
        return hash(self.digest)  # the planner looks a sweep up for each of thousands of trees

    @cached_property
    def digest(self) -> str:
        values = {"norm": self.norm, "limits": self.limits, "axes": self.axes}
        text = record_key("Sweep", **values, curves=self.curves)
        text += f" {axis_name(self.protect)} {self.protect}" * (self.protect is not None)
        return hashlib.sha256(text.encode()).hexdigest()


class SharedKey(NamedTuple):
    """Work that several tasks need, such as a reduction, and that is a task of its own."""

    tree: str
    sample: int
    work: Shared


@dataclass(frozen=True)
class Block:
    """Some sweeps over some samples of one tree."""

    tree: str
    samples: range
    sweeps: tuple[Sweep, ...]
    shared: SharedKey | None = None

    @property
    def scenarios(self) -> int:
        return len(self.samples) * sum(sweep.scenarios for sweep in self.sweeps)

    @property
    def hardens(self) -> bool:
        """All its sweeps do, or none. So it is with the blocks of one task."""
        return self.sweeps[0].hardens


class SeriesName(NamedTuple):
    """Of a series whose scenarios share their searches. No such series is protected."""

    tree: str
    sample: int
    norm: str
    limit: int | None
