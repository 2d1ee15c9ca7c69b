"""The scheduler. Each job has a thread, which does one firing at a time."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

from srd_batch.errors import InputError
from srd_batch.inputs.paths import folder_at
from srd_batch.schedule.attempt import attempt, wait_for_folder
from srd_batch.schedule.history import Firing, History
from srd_batch.schedule.model import Schedule, ScheduledJob
from srd_batch.store.contents import remove_output
from srd_batch.store.latest import point_latest
from srd_batch.store.lock import lock_file
from srd_batch.wording import counted, printable

_LONGEST_PAUSE_SECONDS = 30.0
"""The clock is read at least this often, since it may jump."""


class Scheduler:
    def __init__(
        self,
        schedule: Schedule,
        log: Callable[[str], None],
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self._jobs, self._history = schedule.jobs, History(schedule.history)
        self._write, self._clock = log, clock
        self.stopping = threading.Event()

    def run(self, once: bool = False) -> bool:
        """Serve until `stopping` is set or, if `once`, do what is due. False if that failed."""
        busy = f"Another scheduler is running with the history {self._history.path}."
        with lock_file(Path(f"{self._history.path}.lock"), busy):
            self._history.firings(most=1)  # a history that cannot be used is refused now
            self._log("scheduler", f"started with {counted(len(self._jobs), 'job')}")
            with ThreadPoolExecutor(len(self._jobs)) as threads:
                results = list(threads.map(self._catch_up if once else self._serve, self._jobs))
            self._log("scheduler", "stopped")
        return all(results)

    def due(self, job: ScheduledJob) -> datetime | None:
        """The job's latest time, if it has not fired for it. Earlier missed times fold into it."""
        time, last = job.last_firing(self._clock()), self._history.firings(job.name, most=1)
        return time if time and not (last and last[0].due >= _stamp(time)) else None

    def _serve(self, job: ScheduledJob) -> bool:
        while not self.stopping.is_set():
            coming = next(job.firings(self._clock()), None)
            self._catch_up(job)
            pause = (coming - self._clock()).total_seconds() if coming else _LONGEST_PAUSE_SECONDS
            self.stopping.wait(min(max(pause, 0.01), _LONGEST_PAUSE_SECONDS))
        return True

    def _catch_up(self, job: ScheduledJob) -> bool:
        try:
            well = True
            for firing in self._history.firings(job.name, most=1):
                if firing.unfinished:
                    self._log(job.name, f"resuming the firing of {firing.due} in {firing.folder}")
                    wait_for_folder(job, firing, self.stopping)
                    well = self._carry_out(job, firing)
            if not self.stopping.is_set() and (time := self.due(job)):
                folder = folder_at(job.out).child(_folder_name(_stamp(time))).address
                firing = Firing(job.name, _stamp(time), folder, "running", 0, _stamp(self._clock()))
                self._log(job.name, f"firing for {firing.due} into {folder}")
                well &= self._carry_out(job, firing)
        except Exception as error:  # whatever befalls one job, the others go on
            self._log(job.name, f"error: {error}")
            return False
        return well

    def _carry_out(self, job: ScheduledJob, firing: Firing) -> bool:
        while True:
            firing.status = "running"
            self._history.save(firing)
            firing.status, firing.message = attempt(job, firing, self.stopping)
            firing.failures += firing.status == "failed"
            if firing.status != "failed" or firing.failures > job.retries:
                break
            self._log(job.name, f"retry {firing.failures} of {job.retries} after: {firing.message}")
            if self.stopping.wait(min(2 ** (firing.failures - 1), 60)):
                firing.status = "interrupted"
                break
        if firing.status == "complete":
            self._publish(job, firing)
        firing.finished = None if firing.unfinished else _stamp(self._clock())
        self._history.save(firing)
        self._log(job.name, f"{firing.status}: {firing.message or firing.folder}")
        if firing.status == "complete" and job.keep:
            self._prune(job, job.keep)
        return firing.status == "complete"

    def _publish(self, job: ScheduledJob, firing: Firing) -> None:
        folder = folder_at(firing.folder)
        try:
            if not folder.files():
                raise InputError("the output is on the cluster's disk, which this machine lacks")
            point_latest(folder.parent, _folder_name(firing.due))
        except (InputError, OSError) as error:
            firing.message = f"{firing.folder}, but `latest` is unchanged: {error}"

    def _prune(self, job: ScheduledJob, keep: int) -> None:
        """Remove whatever is older than the last `keep` complete runs."""
        complete = 0
        for firing in self._history.firings(job.name, stored=True):
            if complete >= keep:
                remove_output(folder_at(firing.folder))
                firing.removed = True
                self._history.save(firing)
                self._log(job.name, f"removed {firing.folder}")
            complete += firing.status == "complete"

    def _log(self, subject: str, event: str) -> None:
        self._write(printable(f"{_stamp(self._clock())} {subject}: {event}"))


def _stamp(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _folder_name(due: str) -> str:
    return due.replace(":", "-")
