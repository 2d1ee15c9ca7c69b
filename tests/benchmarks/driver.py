"""What a task costs the driver, and from that, how many cores one driver could feed."""

import os
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from statistics import median
from unittest.mock import patch

import psutil

from srd_batch import Study, run
from srd_batch.engine.choice import EngineChoice
from srd_batch.engine.cluster import RayEngine
from srd_batch.engine.session import ray_session
from srd_batch.runs.intake import Intake
from tests.benchmarks.measure import SCENARIOS, Row, scratch, table
from tests.s3 import s3_server

_TINY = {
    "trees": {"generate": {"edges": 10}},
    "grid": {"K": 1},
    "uncertainty": {"samples": 1000, "w": {"lognormal": 0.1}},
}
_TIMES = 10


@contextmanager
def _one_ray():
    """Every run uses one embedded Ray through its child. Yields a clock of both processes' work."""
    with (
        ray_session(None, None) as call,
        patch.object(EngineChoice, "open", lambda _: nullcontext(RayEngine(call))),
    ):
        (child,) = (x for x in psutil.Process().children() if "srd_batch.ray_driver" in x.cmdline())

        def busy():
            threads = Path(f"/proc/{child.pid}/task").glob("*/schedstat")  # in nanoseconds
            return time.process_time() + sum(int(x.read_text().split()[0]) for x in threads) / 1e9

        yield busy


def _blocked():
    """A clock that runs while this thread neither works nor queues for a core."""
    queued = int(Path("/proc/thread-self/schedstat").read_text().split()[1]) / 1e9
    return time.perf_counter() - time.thread_time() - queued


def _cost(study, out, busy, task_seconds=1.0):
    """The processor time of all the threads of both, plus the driver's waits in storing."""
    waits = []

    def timed(real):
        def method(*arguments):
            start = _blocked()
            result = real(*arguments)
            waits.append(_blocked() - start)
            return result

        return method

    with (
        patch("srd_batch.planner.effort.TASK_SECONDS", task_seconds),
        patch.object(Intake, "take", timed(Intake.take)),
        patch.object(Intake, "save_if_due", timed(Intake.save_if_due)),
    ):
        start = busy()
        done = run(study, out, cpus=2)
        return busy() - start + sum(waits), done


def _sweep(times):
    study = Study.load(SCENARIOS / "large-sweep.yaml").resolved()
    for axis in "KD":
        study["grid"][0][axis][0]["count"] *= times
    return Study(**study)


def _cores(root, busy):
    """On the whole of the sweep's run; on what a larger sweep adds; and on tasks with few rows."""
    run(_TINY, f"{root}/warm", cpus=2)
    taken, done = _cost(_TINY, f"{root}/tasks", busy, task_seconds=1e-3)
    runs = [_cost(_sweep(1), f"{root}/sweep-{n}", busy) for n in range(3)]
    cost = median(cost for cost, _ in runs)
    work = median(x.manifest.timings.task_seconds for _, x in runs)
    more_cost, more = _cost(_sweep(_TIMES), f"{root}/larger", busy)
    added = (more.manifest.timings.task_seconds - work) / (more_cost - cost)
    return taken / done.tasks, cost, work / cost, added


def fed_cores():
    with scratch() as folder, _one_ray() as busy:
        _, cost, whole, added = _cores(folder, busy)
    for work, cores in (
        (f"Cores that a driver feeds, by its {1e3 * cost:.0f} ms for the whole sweep", whole),
        (f"The same, by what {_TIMES} times the rows add", added),
    ):
        yield Row(work, f"{cores:,.0f}", "", "", "200", cores >= 200)


def projection():
    rows = []
    with (
        scratch() as folder,
        s3_server() as (bucket, environment),
        patch.dict(os.environ, environment),
        _one_ray() as busy,
    ):
        for name, root in (("A shared folder", folder), ("S3 (moto on loopback)", bucket)):
            per_task, cost, *cores = _cores(root, busy)
            cells = [f"{x:,.0f}" for x in (*cores, 1 / per_task)]
            rows.append([name, f"{1e3 * per_task:.2f} ms", f"{1e3 * cost:.0f} ms", *cells])
    header = ["Output", "Per task", "The sweep", "Cores by that", "By a larger sweep"]
    return table([*header, "On 1 s tasks with few rows"], rows)
