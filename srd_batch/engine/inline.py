"""Run tasks in the calling process."""

from collections.abc import Iterable
from typing import Any

from srd_batch.engine.interface import Engine, Failure, Load, Outcomes
from srd_batch.planner.plan import Job
from srd_workers.execute import prepare_shared, run_task
from srd_workers.task import Outcome, SharedKey


class InlineEngine(Engine):
    def __init__(self) -> None:
        self._slots: dict[str | None, Any] = {None: None}

    def execute(self, jobs: Iterable[Job], load: Load) -> Outcomes:
        for job, slots in self.with_slots(jobs, load):
            try:
                outcome: Outcome | Failure = run_task(job.task, *(self._slots[x] for x in slots))
            except Exception as error:
                outcome = Failure(f"{type(error).__name__}: {error}")
            yield job, outcome

    def share(self, slot: str, value: object) -> None:
        self._slots[slot] = value

    def prepare(self, key: SharedKey, job: Job) -> None:
        self._slots["prepared"] = prepare_shared(key, job.task.noise, self._slots["edges"])
