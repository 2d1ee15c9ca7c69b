"""What engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple

from srd_batch.networks.read import Solvable
from srd_batch.networks.stored import stored_columns
from srd_batch.planner.plan import Job
from srd_workers.schemas import NAMED_TABLES, NETWORK_TABLES
from srd_workers.task import Outcome, SharedKey

Load = Callable[[str], Solvable]


class Failure(NamedTuple):
    reason: str


Outcomes = Generator[tuple[Job, Outcome | Failure], None, None]


class Engine(ABC):
    @abstractmethod
    def execute(self, jobs: Iterable[Job], load: Load) -> Outcomes:
        """Run each job, drawing on `jobs` only as fast as they finish."""

    @abstractmethod
    def share(self, value: object) -> Any:
        """Make `value` available to tasks."""

    @abstractmethod
    def prepare(self, key: SharedKey, job: Job, trees: Any) -> Any:
        """Make the result of `prepare_shared` available to tasks."""

    def with_arguments(self, jobs: Iterable[Job], load: Load) -> Iterator[tuple[Job, list[Any]]]:
        """Each job with the arguments of `run_task`.

        Jobs that need the same bundle, or the same prepared work, come together. So each is shared
        once, and let go of as soon as the next comes up.
        """
        bundle, prepared_key = None, None
        edges = names = networks = prepared = None
        for job in jobs:
            if job.trees != bundle:
                edges = names = networks = prepared = prepared_key = None
                trees = {name: load(name) for name in job.trees}
                edges = self.share({name: tree.edges for name, tree in trees.items()})
                names = self.share({name: tree.names for name, tree in trees.items()})
                listed = {name: tree.network for name, tree in trees.items() if tree.network}
                networks = listed and self.share({k: stored_columns(x) for k, x in listed.items()})
                bundle = job.trees
                del trees, listed
            task = job.task
            key = task.blocks[0].shared if task.blocks else None
            if key != prepared_key:
                prepared_key, prepared = key, self.prepare(key, job, edges) if key else None
            writes_names = not task.parts.keys().isdisjoint(NAMED_TABLES)
            lists = not task.parts.keys().isdisjoint(NETWORK_TABLES)
            yield (
                job,
                [task, edges, names if writes_names else {}, networks if lists else {}, prepared],
            )
