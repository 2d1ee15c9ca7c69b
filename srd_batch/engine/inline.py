"""Run tasks in the calling process."""

from typing import Any

from srd_batch.engine.interface import Engine, Slots, run_here
from srd_batch.planner.job import Job
from srd_workers.blocks import SharedKey
from srd_workers.execute import prepare_shared
from srd_workers.tasks.task import Failure, Outcome


class InlineEngine(Engine):
    def __init__(self) -> None:
        super().__init__()
        self._slots: dict[int | None, Any] = {}
        self._next: tuple[int, Slots] = 0, []

    @property
    def free_places(self) -> int:
        return 1 - len(self.running)

    def _share(self, slot: int, value: object) -> None:
        self._slots[slot] = value

    def _prepare(self, slot: int, key: SharedKey, job: Job[Any], edges: int | None) -> None:
        task = job.task
        self._slots[slot] = prepare_shared(key, task.noise, self._slots[edges], task.version)

    def _launch(self, number: int, slots: Slots) -> None:
        self._next = number, slots

    def _ended(self) -> list[tuple[int, Outcome | Failure]]:
        number, slots = self._next
        return [(number, run_here(self.running[number].task, *map(self._slots.get, slots)))]
