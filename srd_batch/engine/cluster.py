"""Run tasks on Ray, a bounded number at a time."""

import math
import pickle
from collections.abc import Callable
from typing import Any

from srd_batch.engine.interface import Engine, Slots
from srd_batch.planner.job import Job
from srd_batch.wording import notes
from srd_workers.blocks import SharedKey
from srd_workers.execute import Packed
from srd_workers.tasks.task import Failure, Outcome

_MANY_TREES = 8
"""So many in one bundle are small."""


class RayEngine(Engine):
    def __init__(self, call: Callable[..., Any], memory: float = math.inf) -> None:
        """`call` takes the name and arguments of a method of `RayTasks`, wherever that lives.

        `memory` is for all tasks together, where Ray does not know of that limit.
        """
        super().__init__()
        self._call, self._memory, self._cpus = call, memory, 0
        self._unsent: dict[int, Slots] = {}

    @property
    def free_places(self) -> int:
        """Twice the cores keeps them all busy, and shows an autoscaler that there is more."""
        return max(max(2 * self._cpus, 4) - len(self.running), 0)

    @property
    def idle_cores(self) -> int:
        return self._cpus - len(self.running)

    def wait_until_up(self) -> None:
        self._cpus = self._call("cpus")
        if not self._cpus:
            notes.warning("The cluster has no CPUs yet. Waiting for a worker node.")

    def _share(self, slot: int, value: object) -> None:
        self._call("share", slot, value)

    def _packed(self, by_tree: dict[str, Any]) -> object:
        return Packed(pickle.dumps(by_tree, 5)) if len(by_tree) >= _MANY_TREES else by_tree

    def _prepare(self, slot: int, key: SharedKey, job: Job[Any], edges: int | None) -> None:
        self._call("prepare", slot, key, job.task.noise, edges, job.task.version, job.memory)

    def _launch(self, number: int, slots: Slots) -> None:
        self._unsent[number] = slots

    def _ended_by_now(self) -> list[tuple[int, Outcome | Failure]]:
        return self._ended(0.0)

    def _ended(self, seconds: float = 1.0) -> list[tuple[int, Outcome | Failure]]:
        used = sum(job.memory for number, job in self.running.items() if number not in self._unsent)
        starting = []
        for number in list(self._unsent):
            job = self.running[number]
            if used and used + job.memory > self._memory:
                break
            starting.append((number, job.task, self._unsent.pop(number), job.memory))
            used += job.memory
        ended: list[tuple[int, Outcome | Failure]]
        ended, self._cpus = self._call("exchange", starting, seconds)
        return ended
