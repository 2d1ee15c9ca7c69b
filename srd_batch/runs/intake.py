"""Get what each task returns into the folder: large parts at once, and small things together."""

import time
from contextlib import suppress
from typing import Self

from srd_batch.errors import RunError
from srd_batch.planner.job import Job
from srd_batch.planner.workload import METHOD_REVISION
from srd_batch.runs.gathering import SMALL_BYTES, Gathering
from srd_batch.runs.pending import PendingWork
from srd_batch.runs.recorder import Recorder
from srd_batch.store import contents
from srd_batch.store.searches import KeptSearches
from srd_workers.core.keys import key_of
from srd_workers.folders import LocalFolder, S3Folder
from srd_workers.tables import SERIES_TABLES
from srd_workers.tasks.scanning import SliceTask
from srd_workers.tasks.solving import SolvingTask
from srd_workers.tasks.task import Destination, Outcome, Part, Task

_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2.0, 10.0
"""Between two writes of the small things. Within those, they take a twentieth of the time."""


class Intake:
    def __init__(self, pending: PendingWork, recorder: Recorder) -> None:
        self._pending, self._recorder, self._folder = pending, recorder, pending.writing_to
        self._gathering, self._next_save = Gathering(), 0.0
        self.searches = KeptSearches(pending.folder, self._basis_of_searches)
        self.scans = pending.scans
        self.destination: Destination | None = None
        """Where workers are to write their parts. None if they are to send them here."""

    def __enter__(self) -> Self:
        if isinstance(folder := self._folder, S3Folder):
            self.destination = Destination(folder.portable_address())
        elif isinstance(folder, LocalFolder):
            self.destination = Destination(str(folder.path), mark=folder.write_unfinished(b""))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None and not self._recorder.manifest.failures:
            self.searches.clear()
            self.scans.clear()
        with suppress(*(OSError, RunError) if kind else ()):  # the first error is the one to tell
            contents.tidy(self._folder)  # with the mark gone, a worker that lives on stops writing
            self._close_growing_parts()

    def take(self, job: Job[Task], outcome: Outcome) -> bool:
        """False if the job has to be done again, since its parts cannot be read from here."""
        if not all(self._has_arrived(part) for part in outcome.parts if part.unfinished):
            self.destination = None
            return False
        if outcome.rest and job.task.destination and isinstance(self._folder, S3Folder):
            for table in job.task.parts.keys() & SERIES_TABLES:  # a try that died may have left it
                self._folder.delete(job.task.parts[table])
        of_series = outcome.parts if isinstance(job.task, SolvingTask) else []
        is_small = (job.searches or outcome.rest) and all(x.size < SMALL_BYTES for x in of_series)
        gathered = {part.path for part in of_series if is_small}
        for part in outcome.parts:
            if part.path in gathered:
                self._gathering.add(part)
            else:
                self._write(part)
                self._recorder.record(part)
        self.searches.update(outcome.searches)
        if job.scan_name and isinstance(job.task, SliceTask) and outcome.summand is not None:
            self.scans.add(job.scan_name, job.task.place, outcome.summand)
        elif job.scan_name:
            self.scans.drop(job.scan_name)
        self._recorder.manifest.timings.task_seconds += outcome.seconds
        if self._gathering.is_full:
            self._close_growing_parts()
        return True

    def save_if_due(self) -> None:
        if time.monotonic() >= self._next_save:
            self._save_small_things()
        self._recorder.save_if_due()

    def _save_small_things(self) -> None:
        self._recorder.check_lock()
        began = time.monotonic()
        self._gathering.store_with(self._write)
        self.searches.save()  # after the rows for which some of them were dropped
        self.scans.save()
        pause = min(20 * (time.monotonic() - began), _LONGEST_PAUSE_SECONDS)
        self._next_save = began + max(pause, _SHORTEST_PAUSE_SECONDS)

    def _close_growing_parts(self) -> None:
        """Only now do they enter the manifest, where a kill could have left an older checksum."""
        self._save_small_things()
        parts, self._gathering = self._gathering.parts, Gathering()
        for part in parts:
            self._recorder.record(part)

    def _has_arrived(self, part: Part) -> bool:
        """A worker may see only a synced copy of the folder, or write as another user."""
        with suppress(OSError), self._folder.open(part.unfinished) as file:
            return bool(file.size() == part.size)
        return False

    def _write(self, part: Part) -> None:
        if part.unfinished:
            self._folder.move(part.unfinished, part.path)
        elif part.data is not None:
            self._folder.write(part.path, part.data.data)

    def _basis_of_searches(self, name: str) -> str:
        study, tree = self._pending.study, self._pending.trees.summaries.get(name)
        return key_of((METHOD_REVISION, tree and tree.content_hash, study.noise, study.time_limit))
