"""What engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from itertools import count
from typing import Any

from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed
from srd_batch.networks.stored import stored_columns
from srd_batch.networks.stored_events import hit_columns
from srd_batch.planner.job import Job
from srd_workers.blocks import SharedKey
from srd_workers.tables import TABLES
from srd_workers.tables.table import Columns
from srd_workers.tasks.listing import ListingTask
from srd_workers.tasks.task import Failure, Outcome, Task

Load = Callable[[str], Posed]

Slots = list[int | None]
"""Where an engine holds the further arguments of `run_task`. None for one that is not needed."""


class Engine(ABC):
    """It runs jobs, and holds what they share: a bundle's arrays, and prepared work."""

    def __init__(self) -> None:
        self.running: dict[int, Job[Task]] = {}
        self._numbers = count()
        self._held: dict[Hashable, Slots] = {}
        """By bundle, or by `SharedKey`."""

    @property
    @abstractmethod
    def free_places(self) -> int:
        """For so many more jobs."""

    @property
    def idle_cores(self) -> int:
        return 0

    def wait_until_up(self) -> None:  # noqa: B027
        """An engine may still be starting when it is opened."""

    def start(self, job: Job[Task], load: Load) -> None:
        key = job.task.shared
        if job.trees not in self._held:
            self._let_go(job)
            self._held[job.trees] = self._share_bundle({name: load(name) for name in job.trees})
        edges, names, inputs = self._held[job.trees]
        if key and key not in self._held:
            self._let_go(job)
            self._prepare(slot := next(self._numbers), key, job, edges)
            self._held[key] = [slot]
        slots = [
            edges,
            names if any(TABLES[table].has_names for table in job.task.parts) else None,
            inputs if isinstance(job.task, ListingTask) else None,
            self._held[key][0] if key else None,
        ]
        self.running[number := next(self._numbers)] = job
        self._launch(number, slots)

    def wait(self) -> list[tuple[Job[Task], Outcome | Failure]]:
        return [(self.running.pop(number), outcome) for number, outcome in self._ended()]

    @abstractmethod
    def _share(self, slot: int, value: object) -> None:
        """Make `value` available to tasks. None empties the slot."""

    @abstractmethod
    def _prepare(self, slot: int, key: SharedKey, job: Job[Any], edges: int | None) -> None:
        """Put the result of `prepare_shared` in the slot."""

    @abstractmethod
    def _launch(self, number: int, slots: Slots) -> None: ...

    @abstractmethod
    def _ended(self) -> list[tuple[int, Outcome | Failure]]:
        """Wait a little for running jobs to end, or run one."""

    def _share_bundle(self, trees: dict[str, Posed]) -> Slots:
        values = (
            {name: tree.case for name, tree in trees.items()},
            {name: tree.names for name, tree in trees.items()},
            {name: own for name, tree in trees.items() if (own := _input_columns(tree.source))},
        )
        slots: Slots = [next(self._numbers) if value else None for value in values]
        for slot, value in zip(slots, values, strict=True):
            if slot is not None:
                self._share(slot, value)
        return slots

    def _let_go(self, coming: Job[Task]) -> None:
        """Of what no job needs. Jobs with the same needs come together, the unfinished first."""
        jobs = [*self.running.values(), coming]
        needed = {job.trees for job in jobs} | {job.task.shared for job in jobs}
        for key in self._held.keys() - needed:
            for slot in self._held.pop(key):
                if slot is not None:
                    self._share(slot, None)


def _input_columns(source: Network) -> dict[str, Columns]:
    tables = {} if source.is_plain else stored_columns(source)
    if source.events is not None:
        tables["hits"] = hit_columns(source.events, source.link_names)
    return tables
