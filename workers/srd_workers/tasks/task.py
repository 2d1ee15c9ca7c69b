"""What all tasks have in common, and what comes back from one."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.blocks import Block, SeriesName, SharedKey
from srd_workers.core.arrays import Floats
from srd_workers.core.model.case import Case
from srd_workers.core.search.steps import Searches
from srd_workers.folders import LocalFolder, open_folder
from srd_workers.names import Names
from srd_workers.parquet import PartWriter
from srd_workers.recipe import Contents, Recipe
from srd_workers.tables import TABLES
from srd_workers.tables.table import Columns, Layout


class Given(NamedTuple):
    """What a task shares with others, by tree. It is sent only what its tables need."""

    cases: Mapping[str, Case]
    names: Mapping[str, Names]
    inputs: Mapping[str, Mapping[str, Columns]]
    """By table."""
    prepared: object
    """The result of `prepare_shared`."""


class Destination(NamedTuple):
    """The folder that a worker writes its parts to."""

    address: str
    mark: str = ""
    """A file that the driver has just made in a local folder. To find it is to see that folder."""


class Part(NamedTuple):
    path: str
    rows: int
    size: int
    statuses: dict[str, int]
    """How many rows have each status. Only one table has any."""
    sha256: str
    data: NDArray[np.uint8] | None
    """None if the worker has stored it."""
    curves_left_out: int = 0
    unfinished: str = ""
    """The name under which it lies in a local folder, until the driver moves it into its table."""

    @classmethod
    def of(cls, path: str, writer: PartWriter, held: Recipe | Contents) -> "Part":
        data = writer.finish({held.footer_key: held.to_json()})
        checksum, left_out = hashlib.sha256(data.data).hexdigest(), held.curves_left_out
        return cls(path, writer.rows, len(data), {**writer.statuses}, checksum, data, left_out)

    def delivered(self, destination: Destination) -> "Part":
        """Without its data, if that could be written from here."""
        assert self.data is not None
        folder, data = open_folder(destination.address), self.data.data
        if isinstance(folder, LocalFolder):
            with suppress(OSError):  # this node may see the folder, and not be allowed to write
                if (folder.path / destination.mark).exists():
                    return self._replace(data=None, unfinished=folder.write_unfinished(data))
            return self
        try:
            folder.write(self.path, data)
        except OSError as error:
            raise NotStoredError(str(error)) from None
        return self._replace(data=None)


class Outcome(NamedTuple):
    parts: list[Part]
    rest: tuple[Block, ...] = ()
    """The scenarios that it did not get to. The parts have all else."""
    searches: Mapping[SeriesName, Searches] = {}
    """Those that it knows of each series that it worked on. Empty once the rows are written."""
    summand: Floats | None = None
    """That of a slice."""
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    """What a worker in another process has to tell the user."""


@dataclass(frozen=True, kw_only=True)
class Task(ABC):
    """Work that was estimated at about a second, and yields one Parquet part per table."""

    parts: dict[str, str]
    """Table → the part's path in the output folder."""
    layout: Layout
    variants: Mapping[str, tuple[Any, ...]]
    """For each of its trees that is a variant: its cells in `tree` and the varied columns."""
    version: str
    """The driver's `WORKER_RELEASE`. A worker with any other code refuses the task."""
    destination: Destination | None = None
    """None: hand the bytes to the driver."""

    @abstractmethod
    def run(self, given: Given) -> Outcome: ...

    @property
    def shared(self) -> SharedKey | None:
        """Work that it needs, and that is done once for several tasks."""
        return None

    def writers(self) -> dict[str, PartWriter]:
        return {
            x.name: PartWriter(x.schema(self.layout), x.has_few_names, self.variants)
            for x in map(TABLES.__getitem__, self.parts)
        }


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
