"""Store a run's parts as they arrive, and keep the manifest true at every moment."""

import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Self

from srd_batch.errors import RunError
from srd_batch.runs.pending import PendingWork
from srd_batch.store import contents
from srd_batch.store.lock import Check
from srd_batch.store.manifest import Manifest, PartRecord, Timings, current_versions, version_for
from srd_workers.task import Outcome

_SAVE_EVERY_SECONDS = 2.0


class Recorder:
    """Leaving it without an exception, and with no failure recorded, marks the run complete."""

    def __init__(self, pending: PendingWork, started: float, check_lock: Check) -> None:
        self._folder, self._check_lock = pending.folder, check_lock
        before = pending.recorded.timings if pending.recorded else None
        timings = before or Timings(started=datetime.now(UTC))
        self._clock_zero = started - timings.seconds
        self._next_save = 0.0
        self.manifest = Manifest(
            format_version=version_for(pending.trees.summaries),
            study=pending.study.resolved(),
            scenarios=pending.plan.work.scenarios,
            norms_without_curves=pending.plan.norms_without_curves(),
            versions=current_versions(),
            timings=timings.model_copy(update={"finished": None}),
            trees=pending.trees.summaries,
            bundles=pending.plan.bundles,
            parts=dict(pending.kept),
        )

    def __enter__(self) -> Self:
        self._save()  # the folder says "incomplete" before anything in it changes
        contents.tidy(self._folder, self.manifest.parts)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            with suppress(OSError, RunError):  # the next run finds the parts even so
                self._save()
            return
        if not self.manifest.failures:
            self.manifest.complete = True
            self.manifest.timings.finished = datetime.now(UTC)
        self._save()

    def record(self, outcome: Outcome) -> None:
        for part in outcome.parts:
            if part.data is not None:
                self._folder.write(part.path, part.data.data)
            record = PartRecord(rows=part.rows, bytes=part.size, statuses=part.statuses)
            self.manifest.parts[part.path] = record
        self.manifest.timings.task_seconds += outcome.seconds
        if time.monotonic() >= self._next_save:
            self._save()

    def record_failure(self, description: str) -> None:
        self.manifest.failures.append(description)

    def _save(self) -> None:
        self._check_lock()
        began = time.monotonic()
        self.manifest.timings.seconds = began - self._clock_zero
        self.manifest.save(self._folder)
        # However many parts there are, saving takes a fiftieth of the driver's time at most.
        self._next_save = began + max(_SAVE_EVERY_SECONDS, 50 * (time.monotonic() - began))
