"""What engines have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import NamedTuple

from srd_batch.networks.posed import Posed
from srd_batch.networks.stored import stored_columns
from srd_batch.planner.plan import Job
from srd_workers.schemas import NAMED_TABLES, NETWORK_TABLES
from srd_workers.task import Outcome, SharedKey

Load = Callable[[str], Posed]


class Failure(NamedTuple):
    reason: str


Outcomes = Generator[tuple[Job, Outcome | Failure], None, None]


class Engine(ABC):
    """It holds one value in each of the slots `edges`, `names`, `networks` and `prepared`."""

    def wait_until_up(self) -> None:  # noqa: B027
        """An engine may still be starting when it is opened."""

    @abstractmethod
    def execute(self, jobs: Iterable[Job], load: Load) -> Outcomes:
        """Run each job, drawing on `jobs` only as fast as they finish."""

    @abstractmethod
    def share(self, slot: str, value: object) -> None:
        """Make `value` available to tasks. None empties the slot."""

    @abstractmethod
    def prepare(self, key: SharedKey, job: Job) -> None:
        """Put the result of `prepare_shared` in the slot `prepared`."""

    def with_slots(self, jobs: Iterable[Job], load: Load) -> Iterator[tuple[Job, list[str | None]]]:
        """Each job with the slots of the further arguments of `run_task`, if it needs them.

        Jobs that need the same bundle, or the same prepared work, come together. So each is shared
        once, and let go of as soon as the next comes up.
        """
        bundle, prepared, has_networks = None, None, False
        for job in jobs:
            if job.trees != bundle:
                has_networks, bundle, prepared = (
                    self._share_bundle(job.trees, load),
                    job.trees,
                    None,
                )
            task = job.task
            if (key := task.blocks[0].shared if task.blocks else None) and key != prepared:
                self.prepare(prepared := key, job)
            needs = {
                "edges": True,
                "names": not task.parts.keys().isdisjoint(NAMED_TABLES),
                "networks": has_networks and not task.parts.keys().isdisjoint(NETWORK_TABLES),
                "prepared": key is not None,
            }
            yield job, [slot if needed else None for slot, needed in needs.items()]

    def _share_bundle(self, names: tuple[str, ...], load: Load) -> bool:
        for slot in ("edges", "names", "networks", "prepared"):
            self.share(slot, None)
        trees = {name: load(name) for name in names}
        self.share("edges", {name: tree.case for name, tree in trees.items()})
        self.share("names", {name: tree.names for name, tree in trees.items()})
        networks = {k: stored_columns(x) for k, t in trees.items() if (x := t.source.network)}
        self.share("networks", networks or None)
        return bool(networks)
