"""Keep an engine's cores busy, and pass on what comes back."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache

from srd_batch.engine.inline import InlineEngine
from srd_batch.engine.interface import Engine
from srd_batch.errors import RESUME, RunError
from srd_batch.planner.job import Job
from srd_batch.runs.backlog import Backlog
from srd_batch.runs.intake import Intake
from srd_batch.runs.pending import PendingWork
from srd_batch.runs.progress import Meter
from srd_batch.runs.recorder import Recorder
from srd_batch.wording import notes, printable
from srd_workers.core import clock
from srd_workers.tasks.scanning import ScanTask
from srd_workers.tasks.solving import SolvingTask
from srd_workers.tasks.task import Failure, Outcome, Task
from srd_workers.tasks.turn import TurnLimits

SEARCH_TURN_SECONDS = 2.0
LOOK_UP_TURN_SECONDS = 10.0
"""Look-ups keep near their estimate of a second, so their tasks are hardly ever cut."""
LONGEST_IN_PROCESS_SECONDS = 6.0
"""A first turn, and about what Ray takes to start."""


class Dispatcher:
    def __init__(
        self, pending: PendingWork, recorder: Recorder, intake: Intake, meter: Meter
    ) -> None:
        self._recorder, self._intake, self._meter = recorder, intake, meter
        self._load = pending.trees.take
        self._backlog = Backlog(pending.workload, pending.jobs(), pending.remaining[1])
        meter.begin(pending.workload.work.scenarios, self._backlog.left)

    def begin_in_process(
        self, may_move: bool, open_engine: Callable[[], AbstractContextManager[Engine]]
    ) -> bool:
        """Do all the work, and say whether none of it went to another engine.

        That engine is started once the work proves long, and takes over as soon as it is up.
        """
        self._load, here, started = cache(self._load), InlineEngine(), clock.read()

        def has_proved_long() -> bool:
            spent = clock.read() - started
            is_long = spent + self._meter.core_seconds_left > LONGEST_IN_PROCESS_SECONDS
            return spent >= SEARCH_TURN_SECONDS and is_long

        while self._exchange(here, has_proved_long if may_move else None):
            if may_move and self._backlog.could_use_more_cores() and has_proved_long():
                break
        else:
            return True
        with ThreadPoolExecutor(1) as thread, open_engine() as engine:  # closing it ends the wait
            is_up = thread.submit(engine.wait_until_up)
            while not is_up.done():
                if not self._exchange(here, is_up.done):
                    return True
            is_up.result()
            self.finish_on(engine)
        return False

    def finish_on(self, engine: Engine) -> None:
        engine.wait_until_up()
        self._meter.restart_clock()
        while self._exchange(engine):
            pass

    def _exchange(self, engine: Engine, is_called_off: Callable[[], bool] | None = None) -> bool:
        """Give out jobs, and take in those that end within a second. False once there are none."""
        if is_called_off and not self._backlog.could_use_more_cores():
            is_called_off = None  # the last search would only be begun again
        for job in self._backlog.take(engine.free_places, engine.idle_cores):
            engine.start(self._for_a_turn(job, is_called_off), self._load)
        if not engine.running:
            return False
        for job, outcome in engine.wait():
            if isinstance(outcome, Failure):
                self._fail(job, outcome)
            else:
                self._take_in(job, outcome)
        self._intake.save_if_due()
        return True

    def _for_a_turn(self, job: Job[Task], is_called_off: Callable[[], bool] | None) -> Job[Task]:
        task = replace(job.task, destination=None if job.searches else self._intake.destination)
        if isinstance(task, SolvingTask):
            seconds = SEARCH_TURN_SECONDS if job.searches else LOOK_UP_TURN_SECONDS
            searches = self._intake.searches.needed_by(task.blocks)
            task = replace(task, turn=TurnLimits(seconds, is_called_off), searches=searches)
        elif isinstance(task, ScanTask) and job.scan_name:
            task = replace(task, total=self._intake.scans.total(job.scan_name))
        return replace(job, task=task)

    def _take_in(self, job: Job[Task], outcome: Outcome) -> None:
        if not self._intake.take(job, outcome):
            self._backlog.put_back(job)
            return
        for note in outcome.notes:
            notes.warning(note)
        if (last := job.then) and job.scan_name:
            done_slices = self._intake.scans.slices_done(job.scan_name)
            if done_slices == len(last.task.scans[0].slices):
                self._backlog.put_back(last)
        done = self._backlog.settle(job, outcome.rest)
        self._meter.advance(done, outcome.seconds, job.searches, self._backlog.left)
        self._meter.shared_searches = len(self._intake.searches)

    def _fail(self, job: Job[Task], failure: Failure) -> None:
        reason = printable(failure.reason)
        if failure.ends_run:
            raise RunError(f"A worker cannot store its parts: {reason}. {RESUME}")
        self._backlog.settle(job)
        self._meter.give_up(0 if job.scouting else job.work.scenarios, self._backlog.left)
        if job.scouting:  # the job that waits will meet the fault itself, if it needs this search
            return
        if not self._recorder.manifest.failures:
            notes.warning(f"A task keeps failing, and the others go on: {reason}")
        self._recorder.record_failure(f"{job.describe()}: {reason}")
