"""What a task costs the driver, and from that, how many cores one driver could feed."""

import os
import time
from unittest.mock import patch

from srd_batch import Study, run
from srd_batch.runs.recorder import Recorder
from tests.benchmarks.measure import SCENARIOS, own_ray, scratch, table
from tests.s3 import s3_server


def _cost(study, out, task_seconds=1.0):
    """The processor time of all the driver's threads, plus its waits in storing parts."""
    storing, record = 0.0, Recorder.record

    def timed_record(recorder, outcome):
        nonlocal storing
        start, busy = time.perf_counter(), time.thread_time()
        record(recorder, outcome)
        storing += (time.perf_counter() - start) - (time.thread_time() - busy)

    with (
        patch("srd_batch.planner.effort.TASK_SECONDS", task_seconds),
        patch.object(Recorder, "record", timed_record),
    ):
        start = time.process_time()
        done = run(study, out)
        return time.process_time() - start + storing, done


def projection():
    tiny = {
        "trees": {"generate": {"edges": 10}},
        "grid": {"K": 1},
        "uncertainty": {"samples": 1000, "w": {"lognormal": 0.1}},
    }
    sweep, rows = Study.load(SCENARIOS / "large-sweep.yaml"), []
    with (
        scratch() as folder,
        s3_server() as (bucket, environment),
        patch.dict(os.environ, environment),
        own_ray(),  # a run has it in a child, whose work would not be counted
    ):
        for name, root in (("A local folder", folder), ("S3 (moto on loopback)", bucket)):
            run(tiny, f"{root}/warm")
            taken, done = _cost(tiny, f"{root}/tasks", task_seconds=1e-3)
            per_task = taken / done.tasks
            taken, done = _cost(sweep, f"{root}/bytes")
            per_byte = max(taken - per_task * done.tasks, 0) / done.manifest.size
            cores = done.manifest.timings.task_seconds / taken
            cells = (f"{1e3 * per_task:.2f} ms", f"{1e9 * per_byte:.2f} ms", f"{cores:,.0f}")
            rows.append([name, *cells, f"{1 / per_task:,.0f}"])
    header = [
        "Output",
        "Per task",
        "Per MB",
        "Cores on the sweep",
        "Cores on 1 s tasks with few rows",
    ]
    return table(header, rows)
