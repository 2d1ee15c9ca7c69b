"""Store a run's parts as they arrive, and keep the manifest true at every moment."""

import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Self

from srd_batch.errors import RunError
from srd_batch.planner.plan import METHOD_REVISION, Job
from srd_batch.runs.gathering import SMALL_BYTES, Gathering
from srd_batch.runs.pending import PendingWork
from srd_batch.runs.salvage import salvaged
from srd_batch.store import contents, generations
from srd_batch.store.contents import NEXT, PREVIOUS
from srd_batch.store.lock import Check
from srd_batch.store.manifest import Manifest, PartRecord, Timings, current_versions
from srd_batch.store.parts import checksum
from srd_batch.store.searches import KeptSearches
from srd_batch.wording import counted
from srd_workers.folders import Folder, LocalFolder, S3Folder
from srd_workers.schemas import SERIES_TABLES
from srd_workers.task import Destination, Outcome, Part

_SAVE_EVERY_SECONDS = 2.0
_LONGEST_KEEP_SECONDS = 10.0


class Recorder:
    """Leaving it without an exception, and with no failure recorded, completes the run.

    An update gathers its parts in `NEXT`, and switches to them at its end. Any other run switches
    to what it keeps at its start, and then writes into the tables.
    """

    def __init__(self, pending: PendingWork, started: float, check_lock: Check) -> None:
        self._pending, self._folder, self._check_lock = pending, pending.folder, check_lock
        self._is_update, self._target = bool(pending.changes), pending.writing_to
        before = pending.recorded.timings if pending.recorded else None
        timings = before or Timings(started=datetime.now(UTC))
        self._clock_zero = started - timings.seconds
        self._next_save = 0.0
        self._files = {part.path: part.file for part in pending.reuse.whole}
        """Where each of the manifest's parts lies now."""
        self._gathering, self._next_keep = Gathering(), 0.0
        self.searches = KeptSearches(self._folder, self._basis_of_searches)
        self.destination: Destination | None = None
        """Where workers are to write their parts. None if they are to send them here."""
        self.manifest = Manifest(
            study=pending.study.resolved(),
            scenarios=pending.plan.work.scenarios,
            norms_without_curves=pending.plan.norms_without_curves(),
            norms_with_steps=pending.plan.norms_with_steps(),
            versions=current_versions(),
            timings=timings.model_copy(update={"finished": None}),
            trees=pending.trees.summaries,
            bundles=pending.plan.bundles,
            parts={part.path: part.record for part in pending.reuse.whole},
        )

    def __enter__(self) -> Self:
        pending, folder = self._pending, self._folder
        self.set_aside = pending.set_aside  # counted while the parts are still where they were
        for part in (part for part in pending.reuse.whole if part.record.sha256 is None):
            self.manifest.parts[part.path] = part.record.model_copy(
                update={"sha256": checksum(folder, part.file)}
            )
        # If an update was cut short as it moved its parts, readers must go on looking for them.
        if (recorded := pending.recorded) and recorded.switching and not self._is_update:
            self.manifest.switching = self.manifest.parts.keys() == recorded.parts.keys()
        self._save()  # before anything changes, so that the folder is known for ours
        for file in pending.stored[1]:
            if not self._is_update or file.startswith(NEXT):
                folder.delete(file)
        for part, recipe in pending.reuse.in_part.items():
            self._store(salvaged(folder, part, recipe), folder.child(NEXT))
        if not self._is_update:
            self._switch()
            if pending.reuse.in_part:
                self._save()
            self.manifest.save_copy(folder)
        if isinstance(target := self._target, S3Folder):
            self.destination = Destination(target.portable_address())
        elif isinstance(target, LocalFolder):
            self.destination = Destination(str(target.path), target.write_unfinished(b""))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            with suppress(OSError, RunError):  # the next run finds the parts even so
                self._wind_up()
                self._save()
            return
        if not self.manifest.failures:
            self.searches.clear()
        self._wind_up()
        self._check_parts()
        if self.manifest.failures:
            self._save()
            return
        self.manifest.timings.finished = datetime.now(UTC)
        if self._is_update:
            self._save()
            self._switch()
        self.manifest.complete, self.manifest.switching = True, False
        self._save(with_copy=True)

    def record(self, job: Job, outcome: Outcome) -> bool:
        """False if the job has to be done again, since its parts cannot be read from here."""
        if not all(self._has_arrived(part) for part in outcome.parts if part.unfinished):
            self.destination = None
            return False
        of_series = [x for x in outcome.parts if x.path.partition("/")[0] in SERIES_TABLES]
        if outcome.rest and job.task.destination and isinstance(self._target, S3Folder):
            for table in job.task.parts.keys() & SERIES_TABLES:  # a try that died may have left it
                self._target.delete(job.task.parts[table])
        is_small = (job.searches or outcome.rest) and all(x.size < SMALL_BYTES for x in of_series)
        gathered = {part.path for part in of_series if is_small}
        for part in outcome.parts:
            if part.path in gathered:
                self._gathering.add(part)
            else:
                self._store(part, self._target)
        self.searches.update(outcome.searches)
        self.manifest.timings.task_seconds += outcome.seconds
        if self._gathering.is_full:
            self._seal()
        return True

    def save_if_due(self) -> None:
        if time.monotonic() >= self._next_keep:
            self._keep_small_things()
        if time.monotonic() >= self._next_save:
            self._save()

    def record_failure(self, description: str) -> None:
        self.manifest.failures.append(description)

    def _basis_of_searches(self, name: str) -> str:
        study, tree = self._pending.study, self._pending.trees.summaries.get(name)
        return repr((METHOD_REVISION, tree and tree.content_hash, study.noise, study.time_limit))

    def _has_arrived(self, part: Part) -> bool:
        """A worker may see only a synced copy of the folder, or write as another user."""
        with suppress(OSError), self._target.open(part.unfinished) as file:
            return bool(file.size() == part.size)
        return False

    def _keep_small_things(self) -> None:
        """A growing part is not in the manifest, whose checksum a kill would leave behind."""
        self._check_lock()
        began = time.monotonic()
        self._gathering.store_with(lambda part: self._write(part, self._target))
        self.searches.save()  # after the rows that took some of their place
        pause = min(20 * (time.monotonic() - began), _LONGEST_KEEP_SECONDS)
        self._next_keep = began + max(_SAVE_EVERY_SECONDS, pause)

    def _seal(self) -> None:
        self._keep_small_things()
        parts, self._gathering = self._gathering.parts, Gathering()
        for part in parts:
            self._store(part._replace(data=None), self._target)

    def _wind_up(self) -> None:
        contents.tidy(self._target)  # with the mark gone, a worker that lives on writes no more
        self._seal()

    def _write(self, part: Part, folder: Folder) -> None:
        if part.unfinished:
            folder.move(part.unfinished, part.path)
        elif part.data is not None:
            folder.write(part.path, part.data.data)

    def _store(self, part: Part, folder: Folder) -> None:
        self._write(part, folder)
        self._files[part.path] = part.path if folder is self._folder else f"{NEXT}/{part.path}"
        self.manifest.parts[part.path] = PartRecord(
            rows=part.rows,
            bytes=part.size,
            statuses=part.statuses,
            sha256=part.sha256,
            curves_left_out=part.curves_left_out or None,
        )

    def _check_parts(self) -> None:
        sizes = contents.stored_parts(self._folder)
        for place in (NEXT, PREVIOUS) if self._is_update else ():
            found = contents.stored_parts(self._folder.child(place))
            sizes |= {f"{place}/{path}": size for path, size in found.items()}
        lost = [
            x for x, part in self.manifest.parts.items() if sizes.get(self._files[x]) != part.bytes
        ]
        for path in lost:
            del self.manifest.parts[path]
        if lost:
            self.record_failure(f"{counted(len(lost), 'part')} removed or cut short during the run")

    def _switch(self) -> None:
        pending, folder = self._pending, self._folder
        self._check_lock()
        arriving = [file for path, file in self._files.items() if file != path]
        present = contents.stored_parts(folder)
        leaving = [part for part in pending.leaving if part.path in present]
        # What comes back from `PREVIOUS` moves first, since a part that leaves may have its name.
        for file in (file for file in arriving if file.startswith(PREVIOUS)):
            folder.move(file, NEXT + file.removeprefix(PREVIOUS))
        if self._is_update and pending.recorded:
            if pending.set_aside:
                generations.set_aside(folder, leaving, pending.recorded)
            self.manifest.switching, self._target = True, folder
            self._save(with_copy=True)
            for file in (file for file in pending.stored[1] if not file.startswith(NEXT)):
                folder.delete(file)
        generations.switch(folder, leaving, [file.partition("/")[2] for file in arriving])
        self._files = {path: path for path in self._files}

    def _save(self, with_copy: bool = False) -> None:
        self._check_lock()
        began = time.monotonic()
        self.manifest.timings.seconds = began - self._clock_zero
        if with_copy:
            self.manifest.save_copy(self._target)
        self.manifest.save(self._target)
        # However many parts there are, saving takes a fiftieth of the driver's time at most.
        self._next_save = began + max(_SAVE_EVERY_SECONDS, 50 * (time.monotonic() - began))
