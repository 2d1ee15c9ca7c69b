"""What engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from itertools import count
from typing import Any

from srd_batch.networks.assets import price_columns
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed
from srd_batch.networks.stored import stored_columns
from srd_batch.networks.stored_events import hit_columns
from srd_batch.planner.job import Job
from srd_workers.blocks import SharedKey
from srd_workers.execute import run_task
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
        self._bundles: dict[tuple[str, ...], dict[str, Posed]] = {}
        self._held: dict[tuple[Hashable, str], int] = {}
        """The slot for each thing that is shared, by its bundle or its `SharedKey`."""
        self._done_here: list[tuple[int, Outcome | Failure]] = []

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
        task, key = job.task, job.task.shared
        if job.trees not in self._bundles or (key and (key, "prepared") not in self._held):
            self._let_go(job)
        if job.trees not in self._bundles:
            self._bundles[job.trees] = {name: load(name) for name in job.trees}
        trees = self._bundles[job.trees]
        wanted = {
            "cases": True,
            "names": any(TABLES[table].has_names for table in task.parts),
            "inputs": isinstance(task, ListingTask) and any(map(_has_inputs, trees.values())),
        }
        self.running[number := next(self._numbers)] = job
        if isinstance(task, ListingTask) and len(trees) > 1:  # sending small trees takes longer
            given = [
                _SHARED[what](trees) if is_wanted else None for what, is_wanted in wanted.items()
            ]
            self._done_here.append((number, run_here(task, *given, None)))
            return
        slots = [
            self._slot(job.trees, what) if is_wanted else None for what, is_wanted in wanted.items()
        ]
        if key and (key, "prepared") not in self._held:
            self._held[key, "prepared"] = slot = next(self._numbers)
            self._prepare(slot, key, job, slots[0])
        self._launch(number, [*slots, self._held[key, "prepared"] if key else None])

    def wait(self) -> list[tuple[Job[Task], Outcome | Failure]]:
        ended, self._done_here = self._done_here, []
        ended += self._ended_by_now() if ended else self._ended()
        return [(self.running.pop(number), outcome) for number, outcome in ended]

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

    def _ended_by_now(self) -> list[tuple[int, Outcome | Failure]]:
        return []

    def _slot(self, bundle: tuple[str, ...], what: str) -> int:
        if (bundle, what) not in self._held:
            self._held[bundle, what] = slot = next(self._numbers)
            self._share(slot, self._packed(_SHARED[what](self._bundles[bundle])))
        return self._held[bundle, what]

    def _packed(self, by_tree: dict[str, Any]) -> object:
        return by_tree

    def _let_go(self, coming: Job[Task]) -> None:
        """Of what no job needs. Jobs with the same needs come together, the unfinished first."""
        jobs = [*self.running.values(), coming]
        needed = {job.trees for job in jobs} | {job.task.shared for job in jobs}
        self._bundles = {bundle: x for bundle, x in self._bundles.items() if bundle in needed}
        for key in [key for key in self._held if key[0] not in needed]:
            self._share(self._held.pop(key), None)


def run_here(task: Task, *given: Any) -> Outcome | Failure:
    try:
        return run_task(task, *given)
    except Exception as error:
        return Failure.of(error)


def _has_inputs(tree: Posed) -> bool:
    """Whether it has more to list than `trees`."""
    return not tree.source.is_plain or tree.source.events is not None or tree.pricing is not None


def _input_columns(source: Network) -> dict[str, Columns]:
    tables = {} if source.is_plain else stored_columns(source)
    if source.events is not None:
        tables["hits"] = hit_columns(source.events, source.link_names)
    return tables | {"prices": price_columns(source)}


_SHARED: dict[str, Callable[[dict[str, Posed]], dict[str, Any]]] = {
    "cases": lambda trees: {name: tree.case for name, tree in trees.items()},
    "names": lambda trees: {name: tree.names for name, tree in trees.items()},
    "inputs": lambda trees: {name: _input_columns(tree.source) for name, tree in trees.items()},
}
