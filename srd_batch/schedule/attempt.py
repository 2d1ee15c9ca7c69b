"""One try at a firing, in a process of its own: it reads its inputs anew, and harms no other."""

import hashlib
import math
import re
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import NamedTuple

from srd_batch.errors import BusyError, InputError, RunError
from srd_batch.inputs.paths import folder_at
from srd_batch.schedule.history import Firing
from srd_batch.schedule.model import ScheduledJob
from srd_batch.store.lock import LEASE_SECONDS, lock_folder
from srd_batch.wording import duration

_GRACE_SECONDS = 30.0


class Ending(NamedTuple):
    status: str
    message: str = ""


def attempt(job: ScheduledJob, firing: Firing, stopping: threading.Event) -> Ending:
    command = [sys.executable, "-m", "srd_batch.cli.scheduled_run", *_arguments(job, firing)]
    deadline = time.monotonic() + (job.timeout or math.inf)
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
        ) as process,
    ):
        while process.poll() is None and time.monotonic() < deadline and not stopping.wait(0.1):
            pass
        cut_short = process.poll() is None
        if cut_short:
            _end(process)
        if process.returncode == 0:
            return Ending("complete")
        if stopping.is_set():
            return Ending("interrupted")
        if cut_short:
            _stop_on_cluster(job, firing)
            return Ending("failed", f"timed out after {duration(job.timeout or 0)}")
        log.seek(max(log.seek(0, 2) - 4000, 0))
        _, found, error = log.read().decode(errors="replace").rpartition("error: ")
        reason = " ".join(error.split())[:500] if found else f"exit status {process.returncode}"
        return Ending("failed", reason)


def wait_for_folder(job: ScheduledJob, firing: Firing, stopping: threading.Event) -> None:
    """After a restart, the earlier run may still be winding down."""
    deadline = time.monotonic() + LEASE_SECONDS + _GRACE_SECONDS
    while not job.submits and time.monotonic() < deadline and not stopping.is_set():
        with suppress(BusyError), lock_folder(folder_at(firing.folder)):
            return
        stopping.wait(0.5)


def _arguments(job: ScheduledJob, firing: Firing) -> list[str]:
    arguments = [job.study, "--out", firing.folder, "--update"]
    arguments += ["--address", job.address] if job.address else []
    if job.submits:
        return ["submit", *arguments, "--wait", "--job-id", _job_id(firing)]
    return [
        "run",
        *arguments,
        *["--inline"] * job.inline,
        *["--cpus", f"{job.cpus}"] * bool(job.cpus),
    ]


def _job_id(firing: Firing) -> str:
    """The same after a restart, so that the job is followed again rather than submitted twice."""
    place = hashlib.sha256(firing.folder.encode()).hexdigest()[:10]
    return re.sub(
        r"[^A-Za-z0-9]+", "-", f"{firing.job}-{firing.due[:19]}-{place}-{firing.failures}"
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _stop_on_cluster(job: ScheduledJob, firing: Firing) -> None:
    if job.submits and job.address:
        from srd_batch.engine.jobs import Jobs

        with suppress(InputError, RunError):
            jobs = Jobs(job.address)
            jobs.stop(_job_id(firing))
            jobs.follow(_job_id(firing), lambda _: None)  # so that a retry finds the folder free
