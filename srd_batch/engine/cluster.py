"""Run tasks on Ray, a bounded number at a time."""

import time
from collections.abc import Iterable
from itertools import islice
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from srd_batch.engine.interface import Engine, Failure, Load, Outcomes
from srd_batch.errors import RunError
from srd_batch.planner.plan import Job
from srd_batch.wording import notes
from srd_workers import __version__
from srd_workers.execute import prepare_shared, run_task
from srd_workers.task import Outcome, SharedKey

RETRIES = 3

_LOOK_AGAIN_SECONDS = 5.0
_MEMORY_STEP = 2**28


class RayEngine(Engine):
    def __init__(self) -> None:
        remote: Any = ray.remote(num_cpus=1, max_retries=RETRIES, retry_exceptions=True)
        self._run, self._prepare = remote(run_task), remote(prepare_shared)
        self._cpus, self._largest_memory, self._looked = 0, 0, 0.0
        self._look_at_cluster()
        if not self._cpus:
            notes.warning("The cluster has no CPUs yet. Waiting for a worker node.")

    def execute(self, jobs: Iterable[Job], load: Load) -> Outcomes:
        waiting = self.with_arguments(jobs, load)
        running: dict[Any, Job] = {}
        try:
            while True:
                if time.monotonic() - self._looked > _LOOK_AGAIN_SECONDS:
                    self._look_at_cluster()
                # Twice the cores keeps them all busy, and shows an autoscaler that there is more.
                room = max(2 * self._cpus, 4) - len(running)
                for job, arguments in islice(waiting, max(room, 0)):
                    running[self._placed(self._run, job).remote(*arguments)] = job
                if not running:
                    return
                for result in ray.wait(list(running), timeout=_LOOK_AGAIN_SECONDS)[0]:
                    yield running.pop(result), _outcome(result)
        finally:
            for result in running:
                ray.cancel(result)

    def share(self, value: object) -> Any:
        return ray.put(value)

    def prepare(self, key: SharedKey, job: Job, trees: Any) -> Any:
        return self._placed(self._prepare, job).remote(key, job.task.noise, trees)

    def _placed(self, function: Any, job: Job) -> Any:
        # Ray reuses a worker only for the same demand, so demands come in steps. One that no node
        # could meet would wait for ever; it gets the largest node to itself instead.
        memory = -(-job.memory // _MEMORY_STEP) * _MEMORY_STEP
        return function.options(memory=min(memory, self._largest_memory or memory))

    def _look_at_cluster(self) -> None:
        known = ray.nodes()  # type: ignore[no-untyped-call]
        nodes = [n["Resources"] for n in known if n["Alive"] and n["Resources"].get("CPU")]
        self._cpus = int(sum(node["CPU"] for node in nodes))
        self._largest_memory = int(max((node.get("memory", 0) for node in nodes), default=0))
        self._looked = time.monotonic()


def _outcome(result: Any) -> Outcome | Failure:
    try:
        outcome: Outcome = ray.get(result)
    except RayError as error:
        text = str(error).strip()
        if "No module named 'srd_workers" in text or "but this worker has" in text:
            raise RunError(
                f"The cluster's workers do not have srd-batch {__version__}, which this driver "
                f"has. Install the same release on every node. ({text.splitlines()[-1]})"
            ) from None
        if isinstance(error, RayTaskError):
            return Failure(f"{type(error.cause).__name__}: {error.cause}")
        return Failure(text.splitlines()[0])
    return outcome
