"""Keep the manifest true at every moment of a run, and switch the tables to its parts."""

import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Self

from srd_batch.errors import RunError
from srd_batch.runs.pending import PendingWork
from srd_batch.store import contents, generations
from srd_batch.store.contents import NEXT, PREVIOUS
from srd_batch.store.lock import Check
from srd_batch.store.manifest import Manifest, PartRecord, Timings, current_versions
from srd_batch.store.parts import Stored, checksum, each
from srd_batch.wording import counted
from srd_workers.tasks.task import Part

_SAVE_EVERY_SECONDS = 2.0


class Recorder:
    """Leaving it without an exception, and with no failure recorded, completes the run.

    An update gathers its parts in `NEXT`, and switches to them at its end. Any other run switches
    to what it keeps at its start, and then writes into the tables.
    """

    def __init__(self, pending: PendingWork, started: float, check_lock: Check) -> None:
        self._pending, self._folder, self.check_lock = pending, pending.folder, check_lock
        self._is_update, self._target = pending.is_update, pending.writing_to
        before = pending.recorded.timings if pending.recorded else None
        timings = before or Timings(started=datetime.now(UTC))
        self._clock_zero = started - timings.seconds
        self._next_save = 0.0
        self._files = {part.path: part.file for part in pending.reuse.whole}
        """Where each of the manifest's parts lies now."""
        self.manifest = Manifest(
            study=pending.study.resolved(),
            draws_by_name=(noise := pending.study.noise) is None or noise.by_name,
            scenarios=pending.workload.work.scenarios,
            budgets=pending.workload.budgets,
            norms_without_curves=pending.workload.norms_without_curves(),
            norms_with_steps=pending.workload.norms_with_steps(),
            versions=current_versions(),
            timings=timings.model_copy(update={"finished": None}),
            trees=pending.trees.summaries,
            skipped=pending.trees.skipped,
            bundles=pending.workload.bundles,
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
        for kept in each(folder, self._salvage, pending.reuse.in_part).values():
            self._enter(kept, f"{NEXT}/{kept.path}")
        if not self._is_update:
            self._switch()
            self._save(with_copy=True)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            with suppress(OSError, RunError):  # the next run finds the parts even so
                self._save()
            return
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

    def record(self, part: Part) -> None:
        """Of a part that has been stored in the run's `writing_to`."""
        self._enter(part, f"{NEXT}/{part.path}" if self._is_update else part.path)

    def record_failure(self, description: str) -> None:
        self.manifest.failures.append(description)

    def save_if_due(self) -> None:
        if time.monotonic() >= self._next_save:
            self._save()

    def _salvage(self, part: Stored) -> Part:
        kept = self._pending.salvage.of(part, self._pending.reuse.in_part[part])
        assert kept.data is not None
        self._folder.child(NEXT).write(kept.path, kept.data.data)
        return kept._replace(data=None)

    def _enter(self, part: Part, file: str) -> None:
        self._files[part.path] = file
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
        if not self.manifest.failures and (miscount := self.manifest.miscount):
            self.record_failure(miscount)

    def _switch(self) -> None:
        pending, folder = self._pending, self._folder
        self.check_lock()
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
        self.check_lock()
        began = time.monotonic()
        self.manifest.timings.seconds = began - self._clock_zero
        self.manifest.save(self._target, with_copy)
        # However many parts there are, saving takes a fiftieth of the driver's time at most.
        self._next_save = began + max(_SAVE_EVERY_SECONDS, 50 * (time.monotonic() - began))
