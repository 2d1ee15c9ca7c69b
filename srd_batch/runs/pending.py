"""What a run would do: the plan, held against what the output folder has already."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from srd_batch.inputs.paths import Location, folder_at
from srd_batch.planner.effort import TASK_SECONDS, Work
from srd_batch.planner.plan import Job, Plan
from srd_batch.store import contents
from srd_batch.store.changes import changes, unchanged_trees
from srd_batch.store.manifest import PartRecord, load_manifest
from srd_batch.study.checked_trees import CheckedTrees
from srd_batch.study.model import Study
from srd_workers.folders import Folder, S3Folder
from srd_workers.schemas import LISTED_TABLES

_COUNTED_TASKS = 100_000
"""A fresh plan with more tasks than this is estimated rather than walked through."""


def output_folder(study: Study, out: Location | None) -> Folder:
    name = re.sub(r"[^\w.-]+", "-", study.name).strip(".") or "study"
    return folder_at(out or f"out/{name}")


class PendingWork:
    """Looks only; writes nothing."""

    def __init__(self, study: Study, trees: CheckedTrees, folder: Folder) -> None:
        self.study, self.trees, self.folder = study, trees, folder
        contents.check_ours(folder)
        self.recorded = load_manifest(folder)
        self.changes: list[str] = []
        earlier = []
        if self.recorded:
            resolved = study.resolved()
            self.changes = changes(self.recorded, resolved, trees.summaries)
            if resolved["grid"] == self.recorded.study["grid"]:
                same = unchanged_trees(self.recorded, trees.summaries)
                earlier = [b for b in self.recorded.bundles if same.issuperset(b.trees)]
        destination = folder.portable_address() if isinstance(folder, S3Folder) else None
        self.plan = Plan(study, trees.summaries, earlier, destination)

    @cached_property
    def finished(self) -> bool:
        """Whether the folder holds this very study, whole."""
        recorded = self.recorded
        if recorded is None or self.changes or not recorded.complete:
            return False
        sizes = {path: part.bytes for path, part in recorded.parts.items()}
        return contents.stored_parts(self.folder) == sizes

    @cached_property
    def kept(self) -> dict[str, PartRecord]:
        """The stored parts that the plan wants as they are."""
        whole = contents.whole_parts(self.folder, self.recorded) if self.recorded else {}
        kept = {}
        for job in self.plan.jobs() if whole else ():
            found = {path: whole[path] for path in job.task.parts.values() if path in whole}
            # A search may end otherwise at its time limit, so its tables are redone together.
            if len(found) == len(job.task.parts) or not job.work.searches:
                kept.update(found)
        return kept

    def jobs(self) -> Iterator[Job]:
        """The jobs that are left, each asked only for the parts that are missing."""
        for job in self.plan.jobs():
            parts = {table: path for table, path in job.task.parts.items() if path not in self.kept}
            if parts:
                solves = parts.keys() - LISTED_TABLES or not job.task.blocks
                work = job.work if solves else Work(seconds=TASK_SECONDS / 10)
                yield replace(job, task=replace(job.task, parts=parts), work=work)

    @cached_property
    def remaining(self) -> tuple[int, Work]:
        """How many tasks are left, and their work."""
        if self.finished:
            return 0, Work()
        estimate = self.plan.work.seconds / TASK_SECONDS
        if estimate > _COUNTED_TASKS and not self.kept:
            return round(estimate), self.plan.work
        count, work = 0, Work()
        for job in self.jobs():
            count, work = count + 1, work + job.work
        return count, work
