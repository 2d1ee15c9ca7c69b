"""What the driver asks of a worker, and what comes back."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.axis import Axis
from srd_workers.core.model.method import Shared
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise


@dataclass(frozen=True)
class Sweep:
    """The same budgets and targets for several N under one norm."""

    norm: str
    limits: tuple[int | None, ...]
    axes: tuple[Axis, ...]
    curves: bool = True
    """Whether the `frontier` and `edges` rows are written here. Only a split's first block does."""
    protect: int | None = field(default=None, repr=False)
    """None if the study has no such axis."""

    @property
    def scenarios(self) -> int:
        return len(self.limits) * sum(map(len, self.axes))

    def __hash__(self) -> int:
        return hash(self.digest)  # the planner looks a sweep up for each of thousands of trees

    @cached_property
    def digest(self) -> str:
        text = repr(self) + f" protect {self.protect}" * (self.protect is not None)
        return hashlib.sha256(text.encode()).hexdigest()


class SharedKey(NamedTuple):
    """A ranking or a reduction that several tasks need, and that is therefore a task of its own."""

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


@dataclass(frozen=True)
class Listing:
    """Some rows of a table that holds the input."""

    tree: str
    rows: range
    table: str = "trees"


@dataclass(frozen=True)
class Scan:
    """The rows of `criticality` for some samples of one tree."""

    tree: str
    samples: range


@dataclass(frozen=True, kw_only=True)
class Task:
    """About a second of work, which yields one Parquet part per table."""

    blocks: tuple[Block, ...]
    listings: tuple[Listing, ...]
    scans: tuple[Scan, ...] = ()
    parts: dict[str, str]
    """Table → the part's path in the output folder."""
    noise: Noise | None
    time_limit: float
    destination: str | None
    """The object store that the worker writes to. None: hand the bytes to the driver."""
    version: str
    hashes: dict[str, str]
    revision: int
    """These two go into each part's recipe."""
    question: Question
    protects: bool
    proved_before: bool = False
    """Whether another table has these scenarios as proved, and the rows must agree with it."""


class Part(NamedTuple):
    path: str
    rows: int
    size: int
    statuses: dict[str, int]
    """How many rows have each status. Only `results` has any."""
    sha256: str
    data: NDArray[np.uint8] | None
    """None if the worker has stored it."""
    curves_left_out: int = 0


class Outcome(NamedTuple):
    parts: list[Part]
    seconds: float
    notes: tuple[str, ...] = ()
    """What a worker in another process has to tell the user."""
