"""The cores and memory that this process was given: by taskset, a container, systemd or Slurm.

Ray counts the machine's cores whatever the affinity, and reads only the topmost control group.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_OWN_GROUPS, _ALL_GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")

_RAY_BYTES = 600 * 10**6
"""What Ray's own processes and the driver take."""
_WORKER_BYTES = 300 * 10**6
"""What a worker with a small task takes."""
_LEAST_STORE_BYTES = 100 * 10**6
_STORE_SHARE = 0.3


class Allowance(NamedTuple):
    cores: int
    memory: int | None
    """In bytes. None if only the machine sets a limit."""

    @property
    def store_memory(self) -> int | None:
        """For the object store of an embedded Ray."""
        if self.memory is None:
            return None
        return max(int(_STORE_SHARE * (self.memory - _RAY_BYTES)), _LEAST_STORE_BYTES)

    @property
    def task_memory(self) -> float:
        """For all the tasks that run at a time."""
        if self.memory is None or self.store_memory is None:
            return math.inf
        return self.memory - _RAY_BYTES - self.store_memory

    @property
    def workers(self) -> int:
        return max(int(min(self.cores, self.task_memory / _WORKER_BYTES)), 1)


def allowance() -> Allowance:
    import psutil

    cores = min(_core_limits(), default=os.cpu_count() or 1)
    memory = min(_memory_limits(), default=None)
    is_limited = memory is not None and memory < psutil.virtual_memory().total
    return Allowance(max(int(cores), 1), memory if is_limited else None)


def _core_limits() -> Iterator[float]:
    if hasattr(os, "sched_getaffinity"):
        yield len(os.sched_getaffinity(0))
    if cores := _slurm("CPUS_ON_NODE"):
        yield cores
    for group in _groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = (int(x) for f in files for x in (group / f).read_text().split())
                if quota > 0:
                    yield quota / period


def _memory_limits() -> Iterator[int]:
    if megabytes := _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * _slurm("CPUS_ON_NODE"):
        yield megabytes * 2**20
    for group in _groups("memory"):
        for file in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                yield int((group / file).read_text())


def _slurm(name: str) -> int:
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdecimal() else 0


def _groups(controller: str) -> Iterator[Path]:
    """Our control groups of both versions, and all above them, since each may set a limit."""
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (_ALL_GROUPS / controllers / x for x in (own, *own.parents))
