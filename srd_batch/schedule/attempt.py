"""One try at a firing, in a process of its own: it reads its inputs anew, and harms no other."""

import hashlib
import math
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from srd_batch.engine.jobs import AwayError, Jobs, JobState
from srd_batch.errors import BusyError, InputError, RunError
from srd_batch.inputs.files.paths import folder_at
from srd_batch.schedule.history import Firing
from srd_batch.schedule.model import ScheduledJob
from srd_batch.store.lock import LEASE_SECONDS, lock_folder
from srd_batch.wording import duration

PATIENCE_SECONDS = 120.0
"""With a Jobs API that does not answer, before a firing is left for later."""

_GRACE_SECONDS = 30.0


class Ending(NamedTuple):
    status: str
    message: str = ""


def attempt(
    job: ScheduledJob,
    firing: Firing,
    log: Path,
    stopping: threading.Event,
    resumed: bool,
    start_from: str | None = None,
) -> Ending:
    deadline = time.monotonic() + (job.timeout or math.inf)
    if not job.submits:
        return command(_arguments(job, firing, start_from), log, stopping, deadline, job.timeout)
    # What the cluster knows counts, and not what became of our connection to it.
    ending = None
    while True:
        try:
            earlier = _earlier_job(job, firing, stopping, resumed or ending is not None)
        except AwayError as error:
            if resumed or ending is not None:
                return Ending("interrupted", f"its outcome is not known yet. {error}")
            return Ending("failed", str(error))
        except RunError as error:
            return Ending("failed", str(error))
        if ending is not None and (earlier is None or earlier.ended):
            return ending if earlier is None else Ending("complete")
        id = earlier.id if earlier else _job_id(firing, firing.failures)
        follow = ["jobs", "logs", id, "--follow", "--address", str(job.address)]
        arguments = follow if earlier else _arguments(job, firing, start_from)
        ending = command(arguments, log, stopping, deadline, job.timeout)
        if ending.status != "failed":
            return ending
        if time.monotonic() >= deadline:
            _stop_on_cluster(job, id)
            return ending


def command(
    arguments: list[str],
    log: Path,
    stopping: threading.Event,
    deadline: float = math.inf,
    timeout: float | None = None,
) -> Ending:
    """Run srd-batch, with its output added to `log`."""
    line = [sys.executable, "-m", "srd_batch.cli.scheduled_run", *arguments]
    with log.open("a+b") as file:
        start = file.seek(0, 2)
        with subprocess.Popen(
            line, stdin=subprocess.PIPE, stdout=file, stderr=file, start_new_session=True
        ) as process:
            while process.poll() is None and time.monotonic() < deadline and not stopping.wait(0.1):
                pass
            if cut_short := process.poll() is None:
                _end(process)
        if process.returncode == 0:
            return Ending("complete")
        if stopping.is_set():
            return Ending("interrupted")
        if cut_short:
            return Ending("failed", f"timed out after {duration(timeout or 0)}")
        file.seek(max(file.seek(0, 2) - 4000, start))
        _, found, error = file.read().decode(errors="replace").rpartition("error: ")
    reason = " ".join(error.split())[:500] if found else f"exit status {process.returncode}"
    return Ending("failed", reason)


def _earlier_job(
    job: ScheduledJob, firing: Firing, stopping: threading.Event, wait: bool
) -> JobState | None:
    """A job of this firing that is running or has succeeded. Raises if the cluster cannot tell."""
    patience = time.monotonic() + PATIENCE_SECONDS * wait
    while True:
        try:
            jobs = Jobs(str(job.address))
            found = (jobs.find(_job_id(firing, n)) for n in range(firing.failures + 1))
            return next((x for x in found if x and (not x.ended or x.status == "succeeded")), None)
        except AwayError:
            if time.monotonic() >= patience or stopping.wait(1):
                raise


def wait_for_folder(job: ScheduledJob, firing: Firing, stopping: threading.Event) -> None:
    """After a restart, the earlier run may still be winding down."""
    deadline = time.monotonic() + LEASE_SECONDS + _GRACE_SECONDS
    while not job.submits and time.monotonic() < deadline and not stopping.is_set():
        with suppress(BusyError), lock_folder(folder_at(firing.folder)):
            return
        stopping.wait(0.5)


def _arguments(job: ScheduledJob, firing: Firing, start_from: str | None) -> list[str]:
    arguments = [job.study, "--out", firing.folder, "--update"]
    arguments += ["--address", job.address] if job.address else []
    arguments += ["--start-from", start_from] if start_from else []
    if job.submits:
        return ["submit", *arguments, "--wait", "--job-id", _job_id(firing, firing.failures)]
    return [
        "run",
        *arguments,
        *["--inline"] * job.inline,
        *["--cpus", f"{job.cpus}"] * bool(job.cpus),
    ]


def _job_id(firing: Firing, failures: int) -> str:
    """The same after a restart, so that the job is followed again rather than submitted twice."""
    place = hashlib.sha256(firing.folder.encode()).hexdigest()[:10]
    return re.sub(r"[^A-Za-z0-9]+", "-", f"{firing.job}-{firing.due[:19]}-{place}-{failures}")


def _end(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _stop_on_cluster(job: ScheduledJob, id: str) -> None:
    with suppress(InputError, RunError):
        jobs = Jobs(str(job.address))
        jobs.stop(id)
        jobs.follow(id, lambda _: None)  # so that a retry finds the folder free
