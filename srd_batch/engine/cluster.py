"""Run tasks on Ray, a bounded number at a time."""

from collections.abc import Callable, Iterable
from itertools import count, islice
from typing import Any

from srd_batch.engine.interface import Engine, Failure, Load, Outcomes
from srd_batch.planner.plan import Job
from srd_batch.wording import notes
from srd_workers.task import SharedKey


class RayEngine(Engine):
    def __init__(self, call: Callable[..., Any]) -> None:
        """`call` takes the name and arguments of a method of `RayTasks`, wherever that lives."""
        self._call = call

    def wait_until_up(self) -> None:
        self._call("cpus")

    def execute(self, jobs: Iterable[Job], load: Load) -> Outcomes:
        waiting, numbers = self.with_slots(jobs, load), count()
        running: dict[int, Job] = {}
        if not (cpus := self._call("cpus")):
            notes.warning("The cluster has no CPUs yet. Waiting for a worker node.")
        while True:
            # Twice the cores keeps them all busy, and shows an autoscaler that there is more.
            for job, slots in islice(waiting, max(max(2 * cpus, 4) - len(running), 0)):
                running[number := next(numbers)] = job
                self._call("start", number, job.task, slots, job.memory)
            if not running:
                return
            finished, cpus = self._call("wait")
            for number, outcome in finished:
                yield running.pop(number), Failure(outcome) if isinstance(outcome, str) else outcome

    def share(self, slot: str, value: object) -> None:
        self._call("share", slot, value)

    def prepare(self, key: SharedKey, job: Job) -> None:
        self._call("prepare", key, job.task.noise, job.memory)
