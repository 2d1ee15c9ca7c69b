"""Run tasks in the calling process."""

from collections.abc import Iterable
from typing import Any

from srd_batch.engine.interface import Engine, Failure, Load, Outcomes
from srd_batch.planner.plan import Job
from srd_workers.execute import prepare_shared, run_task
from srd_workers.task import Outcome, SharedKey


class InlineEngine(Engine):
    def execute(self, jobs: Iterable[Job], load: Load) -> Outcomes:
        for job, arguments in self.with_arguments(jobs, load):
            try:
                outcome: Outcome | Failure = run_task(*arguments)
            except Exception as error:
                outcome = Failure(f"{type(error).__name__}: {error}")
            yield job, outcome

    def share(self, value: object) -> Any:
        return value

    def prepare(self, key: SharedKey, job: Job, trees: Any) -> Any:
        return prepare_shared(key, job.task.noise, trees)
