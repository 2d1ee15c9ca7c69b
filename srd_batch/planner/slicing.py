"""A scan that is too long for one task: a job for each slice, and then one that writes the rows."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from srd_batch.planner.effort import Work
from srd_batch.planner.plan import METHOD_REVISION, Job
from srd_workers.core.keys import key_of


def scan_name(job: Job) -> str | None:
    """None unless the job has a scan in slices, which is then all that it has.

    The path of its part stands for the network, the sample and the noise.
    """
    if not (scans := job.task.scans) or scans[0].slices == 1:
        return None
    basis = job.task.parts[scans[0].table], scans[0].slices, METHOD_REVISION
    return hashlib.sha256(key_of(basis).encode()).hexdigest()[:24]


def slice_jobs(job: Job, name: str, done: int) -> Iterator[Job]:
    """Those after the first `done`. With none left, the job itself, which needs only their sum."""
    count = job.task.scans[0].slices
    last = replace(job, work=Work(), scan_name=name)
    if done == count:
        yield last
    work = Work(seconds=job.work.seconds / count, size=job.work.size / count)
    for place in range(done, count):
        task = replace(job.task, parts={}, slice=place)
        yield replace(job, task=task, work=work, scan_name=name, then=last)
