"""What the driver asks of a worker, and what comes back."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.axis import Axis
from srd_workers.core.arrays import Floats
from srd_workers.core.keys import record_key
from srd_workers.core.model.method import Shared
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise
from srd_workers.core.search.steps import Searches


@dataclass(frozen=True)
class Sweep:
    """The same budgets and targets for several N under one norm."""

    norm: str
    limits: tuple[int | None, ...]
    axes: tuple[Axis, ...]
    curves: bool = True
    """Whether the `frontier` and `edges` rows are written here. Only a split's first block does."""
    protect: int | None = None
    """None if the study has no such axis."""

    @property
    def scenarios(self) -> int:
        return len(self.limits) * sum(map(len, self.axes))

    def __hash__(self) -> int:
        return hash(self.digest)  # the planner looks a sweep up for each of thousands of trees

    @cached_property
    def digest(self) -> str:
        values = {"norm": self.norm, "limits": self.limits, "axes": self.axes}
        text = record_key("Sweep", **values, curves=self.curves)
        text += f" protect {self.protect}" * (self.protect is not None)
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
    """The rows of `criticality` or `events` for some samples of one tree."""

    tree: str
    samples: range
    table: str = "criticality"
    slices: int = 1
    """With more than one, it has one sample and a task to itself. Each slice is a task too."""


class SeriesName(NamedTuple):
    """Of a series whose scenarios share their searches. No such series is protected."""

    tree: str
    sample: int
    norm: str
    limit: int | None


class Destination(NamedTuple):
    """The folder that a worker writes its parts to."""

    address: str
    mark: str = ""
    """A file that the driver has just made in a local folder. To find it is to see that folder."""


@dataclass(frozen=True, kw_only=True)
class Task:
    """Work that was estimated at about a second, and yields one Parquet part per table."""

    blocks: tuple[Block, ...]
    listings: tuple[Listing, ...]
    scans: tuple[Scan, ...] = ()
    parts: dict[str, str]
    """Table → the part's path in the output folder."""
    noise: Noise | None
    time_limit: float
    version: str
    """The driver's `WORKER_RELEASE`. A worker with any other code refuses the task."""
    hashes: dict[str, str]
    revision: int
    """These two go into each part's recipe."""
    question: Question
    protects: bool
    proved_before: bool = False
    """Whether another table has these scenarios as proved, and the rows must agree with it."""
    goes_by_frontier: bool = False
    """Whether long axes that share searches are answered from the frontier, written here or not."""
    destination: Destination | None = None
    """None: hand the bytes to the driver."""
    turn_seconds: float = math.inf
    """After so long it starts no other search or series, and hands back the rest."""
    is_called_off: Callable[[], bool] | None = None
    """In the driver's own process: once this is true, it gives up even the search in hand."""
    searches: dict[SeriesName, Searches] = field(default_factory=dict)
    """The shared searches that earlier tasks have done for its series."""
    slice: int | None = None
    """If it does only this slice of its scan, and writes nothing."""
    total: Floats | None = None
    """The sum of the slices, if other tasks have done them."""

    @property
    def is_scout(self) -> bool:
        """Whether it writes no rows, and only does shared searches that another task will need."""
        return not self.parts and self.slice is None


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
    unfinished: str = ""
    """The name under which it lies in a local folder, until the driver moves it into its table."""


class Outcome(NamedTuple):
    parts: list[Part]
    seconds: float
    rest: tuple[Block, ...]
    """What it did not get to. The parts have all else."""
    searches: dict[SeriesName, Searches]
    """Those that it knows of each series that it worked on. Empty once the rows are written."""
    notes: tuple[str, ...] = ()
    """What a worker in another process has to tell the user."""
    summand: Floats | None = None
    """That of the task's `slice`."""


class NotStoredError(Exception):
    """A worker could not write a part."""


class Failure(NamedTuple):
    reason: str
    ends_run: bool = False
    """Whether the other tasks would fail alike."""

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, NotStoredError):
            return cls(str(error), ends_run=True)
        return cls(f"{type(error).__name__}: {error}")
