"""Where the user has asked for tasks to run, and the engine that runs them there."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from srd_batch.allowance import allowance
from srd_batch.engine.inline import InlineEngine
from srd_batch.engine.interface import Engine
from srd_batch.errors import InputError


@dataclass(frozen=True)
class EngineChoice:
    address: str | None = None
    cpus: int | None = None
    inline: bool = False

    def check(self) -> None:
        if self.inline and (self.address or self.cpus):
            raise InputError("--inline runs in this process alone. Leave out --address and --cpus.")
        if self.cpus is not None and self.cpus < 1:
            raise InputError("--cpus must be 1 or more.")
        if self.cpus and self._cluster:
            raise InputError("--cpus sizes an embedded Ray, but --address or RAY_ADDRESS is given.")
        if not self.inline and (self._cluster or "").startswith(("http://", "https://")):
            raise InputError(
                f"{self._cluster} is the address of a Jobs API. Use `srd-batch submit`, or give "
                "the cluster's own address, such as HOST:6379."
            )

    @property
    def is_left_open(self) -> bool:
        """Whether the user has not said, by a flag, RAY_ADDRESS or a Ray of their own."""
        return self == EngineChoice() and not (os.environ.get("RAY_ADDRESS") or self._is_own_ray)

    @property
    def is_embedded(self) -> bool:
        return not (self.inline or self._cluster or self._is_own_ray)

    @property
    def is_possible(self) -> bool:
        return not (self.is_embedded and sys.platform == "win32")

    @property
    def has_more_cores(self) -> bool:
        """Whether an embedded Ray would have more than this process."""
        return self.is_possible and allowance().workers > 1

    def check_platform(self) -> None:
        if not self.is_possible:
            raise InputError(
                "On Windows srd-batch cannot keep a Ray of its own to this machine. Give --inline, "
                "use WSL, or name a cluster with --address ray://HOST:10001."
            )

    @contextmanager
    def open(self) -> Iterator[Engine]:
        if self.inline:
            yield InlineEngine()
            return
        from srd_batch.engine.cluster import RayEngine
        from srd_batch.engine.session import ray_session

        if not self._is_own_ray:
            with ray_session(self._cluster, self.cpus) as call:
                yield RayEngine(call, math.inf if self._cluster else allowance().task_memory)
            return
        from srd_batch.ray_driver.tasks import RayTasks

        tasks = RayTasks()
        try:
            yield RayEngine(tasks.call)
        finally:
            tasks.cancel()

    @property
    def _is_own_ray(self) -> bool:
        """Whether the caller has connected this process to a Ray, and asks for no other."""
        is_connected = "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())
        return is_connected and not (self.address or self.cpus)

    @property
    def _cluster(self) -> str | None:
        address = self.address or os.environ.get("RAY_ADDRESS")
        return None if address == "local" else address or None
