"""Tasks and shared values on the Ray that this process is connected to."""

import re
import time
from contextlib import suppress
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from srd_batch.errors import RunError
from srd_workers.blocks import SharedKey
from srd_workers.core.model.sampling import Noise
from srd_workers.execute import prepare_shared, run_remotely
from srd_workers.release import WORKER_RELEASE
from srd_workers.tasks.task import Failure, Outcome, Task

RETRIES = 3

_LOOK_AGAIN_SECONDS = 5.0
_MEMORY_STEP = 2**28
_OTHER_CODE = re.compile(
    r"but this worker has|No module named 'srd_workers|Can't get attribute .*srd_workers"
    r"|prepare_shared\(\) takes"
)
"""Other code may not get so far as to check itself: it may fail to unpack the task."""


class RayTasks:
    def __init__(self) -> None:
        remote: Any = ray.remote(num_cpus=1, max_retries=RETRIES, retry_exceptions=True)
        self._run, self._prepare = remote(run_remotely), remote(prepare_shared)
        self._slots: dict[int | None, Any] = {}
        self._running: dict[Any, int] = {}
        self._cpus, self._largest_memory, self._looked = 0, 0, -_LOOK_AGAIN_SECONDS

    def call(self, method: str, *arguments: Any) -> Any:
        return getattr(self, method)(*arguments)

    def cpus(self) -> int:
        if time.monotonic() - self._looked >= _LOOK_AGAIN_SECONDS * bool(self._cpus):
            known = ray.nodes()  # type: ignore[no-untyped-call]
            nodes = [n["Resources"] for n in known if n["Alive"] and n["Resources"].get("CPU")]
            self._cpus = int(sum(node["CPU"] for node in nodes))
            self._largest_memory = int(max((node.get("memory", 0) for node in nodes), default=0))
            self._looked = time.monotonic()
        return self._cpus

    def share(self, slot: int, value: object) -> None:
        if value is None:
            del self._slots[slot]
        else:
            self._slots[slot] = ray.put(value)

    def prepare(
        self, slot: int, key: SharedKey, noise: Noise | None, edges: int, version: str, memory: int
    ) -> None:
        task = self._placed(self._prepare, memory)
        self._slots[slot] = task.remote(key, noise, self._slots[edges], version)

    def exchange(
        self, starting: list[tuple[int, Task, list[int | None], int]], seconds: float
    ) -> tuple[list[tuple[int, Outcome | Failure]], int]:
        """Start these. Returns the tasks that have ended or do in so long, and the CPUs."""
        for number, task, slots, memory in starting:
            arguments = map(self._slots.get, slots)
            self._running[self._placed(self._run, memory).remote(task, *arguments)] = number
        ended, others = ray.wait(list(self._running), timeout=seconds)
        if ended and others:
            ended += ray.wait(others, num_returns=len(others), timeout=0)[0]
        return [(self._running.pop(result), _outcome(result)) for result in ended], self.cpus()

    def cancel(self) -> None:
        for result in self._running:
            with suppress(RayError):
                ray.cancel(result)

    def _placed(self, function: Any, memory: int) -> Any:
        # Ray reuses a worker only for the same demand, so demands come in steps. One that no node
        # could meet would wait for ever: it gets the largest node, or none is made until one is up.
        memory = min(-(-memory // _MEMORY_STEP) * _MEMORY_STEP, self._largest_memory)
        return function.options(memory=memory) if memory else function


def _outcome(result: Any) -> Outcome | Failure:
    try:
        outcome: Outcome = ray.get(result)
    except RayError as error:
        text = str(error).strip()
        if _OTHER_CODE.search(text):
            raise RunError(
                f"The cluster's workers do not have srd-batch {WORKER_RELEASE}, which this "
                f"driver has. Install the same release on every node. ({text.splitlines()[-1]})"
            ) from None
        if isinstance(error, RayTaskError):
            return Failure.of(error.cause)
        return Failure(text.splitlines()[0])
    return outcome
