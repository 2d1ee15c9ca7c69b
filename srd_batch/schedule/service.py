"""The scheduler. Each job has a thread, which does one firing at a time."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from srd_batch.errors import BusyError, InputError
from srd_batch.inputs.files.paths import folder_at
from srd_batch.schedule.attempt import attempt, command, wait_for_folder
from srd_batch.schedule.history import Firing, History, stamp
from srd_batch.schedule.model import Schedule, ScheduledJob, folder_name
from srd_batch.schedule.news import Move, news_of
from srd_batch.schedule.notices import notify
from srd_batch.schedule.trend import record_of, without_set_aside
from srd_batch.store.contents import REPORT_FILE, holds_all, remove_output
from srd_batch.store.latest import point_latest
from srd_batch.store.lock import lock_file
from srd_batch.store.manifest import load_manifest
from srd_batch.wording import counted, printable, quoted, some_of
from srd_workers.folders import Folder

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
        self._write, self._clock, self._folder = log, clock, schedule.folder
        self._told: dict[str, str] = {}
        """For each job, the standing error that `on_failure` has been told of."""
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
        return time if time and not (last and last[0].due >= stamp(time)) else None

    def _serve(self, job: ScheduledJob) -> bool:
        while not self.stopping.is_set():
            coming = next(job.firings(self._clock()), None)
            self._catch_up(job)
            pause = (coming - self._clock()).total_seconds() if coming else _LONGEST_PAUSE_SECONDS
            self.stopping.wait(min(max(pause, 0.01), _LONGEST_PAUSE_SECONDS))
        return True

    def fire(self, job: ScheduledJob) -> bool:
        """Finish the job's last firing if it failed or was cut short, or else fire now."""
        with lock_file(self._history.lock_of(job.name), f"{quoted(job.name)} is firing already."):
            for last in self._history.firings(job.name, most=1):
                if last.status != "complete" and not last.removed:
                    self._log(job.name, f"finishing the firing of {last.due}")
                    return self._carry_out(job, last, resumed=last.unfinished)
                now = max(self._clock(), datetime.fromisoformat(last.due) + timedelta(seconds=1))
                return self._begin(job, now)
            return self._begin(job, self._clock())

    def _catch_up(self, job: ScheduledJob) -> bool:
        try:
            with suppress(BusyError), lock_file(self._history.lock_of(job.name), "`fire` has it"):
                return self._do_what_is_due(job)
        except Exception as error:  # whatever befalls one job, the others go on
            self._log(job.name, f"error: {error}")
            if self._told.get(job.name) != (reason := str(error)):
                self._told[job.name], now = reason, stamp(self._clock())
                self._notify(job, Firing(job.name, now, job.out, "failed", 1, now, now, reason))
            return False
        return True

    def _do_what_is_due(self, job: ScheduledJob) -> bool:
        well = True
        for firing in self._history.firings(job.name, most=1):
            if firing.unfinished:
                firing.folder = job.folder_for(firing.due).address
                self._log(job.name, f"resuming the firing of {firing.due} in {firing.folder}")
                well = self._carry_out(job, firing, resumed=True)
        if not self.stopping.is_set() and (time := self.due(job)):
            well &= self._begin(job, time)
        self._told.pop(job.name, None)
        return well

    def _begin(self, job: ScheduledJob, time: datetime) -> bool:
        folder = job.folder_for(stamp(time)).address
        firing = Firing(job.name, stamp(time), folder, "running", 0, stamp(self._clock()))
        self._log(job.name, f"firing for {firing.due} into {folder}")
        return self._carry_out(job, firing, resumed=False)

    def _carry_out(self, job: ScheduledJob, firing: Firing, resumed: bool) -> bool:
        log, allowed = self._history.log_of(firing), job.retries + firing.failures * (not resumed)
        firing.folder, firing.finished = job.folder_for(firing.due).address, None
        if resumed:
            wait_for_folder(job, firing, self.stopping)
        earlier = (x for x in self._history.firings(job.name, stored=True) if x.due < firing.due)
        start_from = next(
            (job.folder_for(x.due).address for x in earlier if x.status == "complete"), None
        )
        while True:
            firing.status = "running"
            self._history.save(firing)
            firing.status, firing.message = attempt(
                job, firing, log, self.stopping, resumed, start_from
            )
            if firing.unfinished and not self.stopping.is_set() and self.due(job):
                firing.status = "failed"  # the cluster is still away, and the next firing is due
                allowed = -1
            firing.failures += firing.status == "failed"
            if firing.status != "failed" or firing.failures > allowed:
                break
            self._log(job.name, f"retry {firing.failures} of {allowed} after: {firing.message}")
            if self.stopping.wait(min(2 ** (firing.failures - 1), 60)):
                firing.status = "interrupted"
                break
        report, moves = self._publish(job, firing) if firing.status == "complete" else ("", [])
        if not firing.unfinished:  # before it is saved: after a crash, twice is better than never
            firing.finished = stamp(self._clock())
            self._notify(job, firing, report, moves)
        self._history.save(firing)
        self._log(job.name, f"{firing.status}: {firing.message or firing.folder}")
        if firing.status == "complete" and job.keep:
            self._prune(job, job.keep)
        return firing.status == "complete"

    def _publish(self, job: ScheduledJob, firing: Firing) -> tuple[str, list[Move]]:
        """Returns the report's address, if there is one, and the headlines that have moved."""
        folder, report, moves = folder_at(firing.folder), "", []
        try:
            if not folder.files():
                raise InputError("the output is on the cluster's disk, which this machine lacks")
            moves = self._take_news(job, firing, folder)
            if job.report:
                log = self._history.log_of(firing)
                written = command(["report", firing.folder], log, self.stopping)
                if written.status == "complete":
                    report = folder.child(REPORT_FILE).address
                else:
                    firing.add_remark(f"no report: {written.message or 'stopped'}")
            point_latest(folder.parent, folder_name(firing.due))
        except (InputError, OSError) as error:
            firing.add_remark(f"`latest` is unchanged: {error}")
        return report, moves

    def _take_news(self, job: ScheduledJob, firing: Firing, folder: Folder) -> list[Move]:
        try:
            news = news_of(folder.parent, folder_name(firing.due), job.change or 0.0)
        except Exception as error:  # the run is complete, and resuming it would mend nothing
            firing.add_remark(f"it is not in the trend: {error}")
            return []
        for warning in news.warnings:
            firing.add_remark(warning)
        if news.moves and (job.on_change or job.change is not None):
            self._log(
                job.name, f"moved: {some_of([*map(str, news.moves[:3])], 3, len(news.moves))}"
            )
        return news.moves

    def _notify(
        self, job: ScheduledJob, firing: Firing, report: str = "", moves: Sequence[Move] = ()
    ) -> None:
        """`on_failure` also hears of another command that failed."""

        def has_failed(key: str) -> bool:
            log = self._history.log_of(firing)
            if fault := notify(job, key, firing, log, report, self._folder, moves):
                self._log(job.name, fault)
                firing.add_remark(fault)
            return fault is not None

        keys = ["on_success", *["on_change"] * bool(moves)] if firing.status == "complete" else []
        if sum(map(has_failed, keys)) or not keys:
            has_failed("on_failure")

    def _prune(self, job: ScheduledJob, keep: int) -> None:
        """Remove whatever, under the job's `out`, is older than its last `keep` complete runs.

        A run stays if it is the last that has some network.
        """
        complete, kept = 0, set[str]()
        for firing in self._history.firings(job.name, stored=True):
            folder, name = job.folder_for(firing.due), folder_name(firing.due)
            try:
                is_here = name in folder.parent.files()
                is_done = firing.status == "complete" and is_here
                rows = record_of(folder.parent, name, store=True) if is_done else None
                networks = set() if rows is None else {*without_set_aside(rows)["tree"].to_pylist()}
                if complete >= keep and networks <= kept:
                    if is_here or firing.folder == folder.address:
                        self._remove(job, firing, folder)
                elif is_done and holds_all(folder, load_manifest(folder)):
                    complete, kept = complete + 1, kept | networks
            except Exception as error:  # an old firing's fault is not the new one's
                self._log(job.name, f"left {folder} as it is: {error}")

    def _remove(self, job: ScheduledJob, firing: Firing, folder: Folder) -> None:
        remove_output(folder)
        self._history.log_of(firing).unlink(missing_ok=True)
        firing.removed = True
        self._history.save(firing)
        self._log(job.name, f"removed {folder}")

    def _log(self, subject: str, event: str) -> None:
        self._write(printable(f"{stamp(self._clock())} {subject}: {event}"))
