"""A scan that is too long for one task: a job for each slice, and then one that writes the rows."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace

from srd_batch.planner.effort import Work
from srd_batch.planner.job import Job
from srd_batch.planner.workload import METHOD_REVISION
from srd_workers.core.keys import key_of
from srd_workers.tasks.scanning import ScanTask, SliceTask
from srd_workers.tasks.task import Task


def in_slices(job: Job[ScanTask], slices_done: Callable[[str], int]) -> Iterator[Job[Task]]:
    """The slices that are left. With none, the job itself, which then needs only their sum."""
    task, count = job.task, len((scan := job.task.scans[0]).slices)
    if count == 1:
        yield job
        return
    # The path of its part stands for the network, the sample and the noise.
    basis = key_of((task.parts[scan.table], count, METHOD_REVISION))
    name = hashlib.sha256(basis.encode()).hexdigest()[:24]
    last = replace(job, work=Work(), scan_name=name)
    if (done := slices_done(name)) == count:
        yield last
    work = Work(seconds=job.work.seconds / count, size=job.work.size / count)
    same = {x: getattr(task, x) for x in ("layout", "variants", "version", "noise")}
    for place in range(done, count):
        own = SliceTask(scan=scan, place=place, parts={}, **same)
        yield Job(own, job.trees, work, job.memory, scan_name=name, then=last)
