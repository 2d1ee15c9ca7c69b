"""What a run would do: the workload, held against what the output folder has already."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.files.paths import Location, folder_at
from srd_batch.planner.bundles import Bundle
from srd_batch.planner.coverage import Box, blocks_of, boxes_of
from srd_batch.planner.effort import Work
from srd_batch.planner.job import Job, Solving
from srd_batch.planner.slicing import in_slices
from srd_batch.planner.workload import Workload
from srd_batch.runs.inheritance import inherit, with_other_roads
from srd_batch.runs.migration import planned_recipes
from srd_batch.runs.reuse import Reuse, choose_reuse
from srd_batch.runs.salvage import Salvage
from srd_batch.store import contents, head_start, parts
from srd_batch.store.changes import changes, newly_skipped, unchanged_trees
from srd_batch.store.doubts import Doubts
from srd_batch.store.manifest import Manifest, load_copy, load_manifest
from srd_batch.store.partial_scans import PartialScans
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
from srd_batch.study.model import Study
from srd_batch.study.summaries import TreeSummary
from srd_workers.folders import Folder
from srd_workers.recipe import Contents, Recipe
from srd_workers.tables import (
    CURVE_TABLES,
    OUTPUTS,
    SCENARIO_TABLES,
    SERIES_TABLES,
    scenario_tables,
)
from srd_workers.tasks.scanning import ScanTask
from srd_workers.tasks.solving import SolvingTask
from srd_workers.tasks.task import Task

_COUNTED_TASKS = 100_000
"""A fresh workload with more tasks than this is estimated rather than walked through."""


def output_folder(study: Study, out: Location | None) -> Folder:
    name = re.sub(r"[^\w.-]+", "-", study.name).strip(".") or "study"
    return folder_at(out or f"out/{name}")


def known_trees(folder: Folder) -> dict[str, TreeSummary]:
    """Those that the folder's last run has checked."""
    with suppress(InputError, OSError):  # `PendingWork` will say what is wrong
        if manifest := load_manifest(folder) or head_start.manifest_in(folder):
            return manifest.trees
    return {}


def _still_holding(stored: Manifest, trees: CheckedTrees) -> list[Bundle]:
    """Its bundles, without the trees that have changed. Those are then alone in their tasks."""
    same = unchanged_trees(stored, trees.summaries)
    kept = (replace(x, trees=tuple(filter(same.__contains__, x.trees))) for x in stored.bundles)
    return [bundle for bundle in kept if bundle.trees]


class PendingWork:
    """Looks only; writes nothing."""

    def __init__(self, trees: CheckedTrees, folder: Folder, update: bool = False) -> None:
        contents.check_ours(folder)
        self._seen = contents.state_of(folder)
        self._listed = load_manifest(folder)
        self.recorded = self._listed or load_copy(folder)
        basis = self.recorded or head_start.manifest_in(folder)
        if basis is self.recorded:
            inherit(trees, folder, self.recorded)
        self.study, self.trees, self.folder = (study := trees.study), trees, folder
        self.changes: list[str] = []
        """What the user has to accept, by asking for an update."""
        self.doubts, resolved = Doubts(), study.resolved()
        if self.recorded:
            other_roads = with_other_roads(trees, self.recorded)
            self.doubts = Doubts.of(folder, self.recorded, other_roads)
            self.changes = changes(self.recorded, resolved, trees.summaries, other_roads)
            self.changes += newly_skipped(self.recorded, trees.skipped)
        if update and self.recorded and not self.changes:
            unsaid = (name for name, x in self.recorded.trees.items() if x.left_out is None)
            if any(trees.summaries[name].left_out for name in unsaid):
                self.changes.append("it does not say what was left out, as later releases do")
        self.is_update = bool(self.changes or self.doubts)
        self.writing_to = folder.child(contents.NEXT) if self.is_update else folder
        """An update leaves the tables as they are until it has all its parts."""
        is_alike = basis and resolved["grid"] == basis.study["grid"]
        earlier = _still_holding(basis, trees) if basis and is_alike else []
        self.workload = Workload(study, trees.summaries, earlier)
        self.salvage = Salvage(folder, trees.summaries)

    @property
    def is_current(self) -> bool:
        """Whether the folder is as it was when this was worked out."""
        return contents.state_of(self.folder) == self._seen

    @cached_property
    def finished(self) -> bool:
        """Whether the folder holds this very study, with every byte as it was written."""
        recorded, folder = self._listed, self.folder
        if recorded is None or self.is_update or not contents.holds_all(folder, recorded):
            return False
        records = recorded.parts
        sound = parts.each(folder, lambda x: parts.is_sound(folder, x, records[x]), records)
        return all(sound.values())

    @cached_property
    def stored(self) -> tuple[dict[Stored, Recipe | Contents | None], list[str]]:
        """Each sound part with what it holds, and the files of the damaged ones."""
        folder, by_place = self.folder, parts.manifests(self.folder, self.recorded)
        found, damaged = parts.all_parts(folder, by_place)
        is_sound = parts.each(folder, lambda x: parts.is_sound(folder, x.file, x.record), found)
        damaged += [part.file for part in found if not is_sound[part]]
        found = [part for part in found if is_sound[part]]
        if (recorded := self.recorded) and recorded.switching:  # its own choice of parts stands
            found.sort(key=lambda part: part.path not in recorded.parts)
        recipes = parts.each(folder, lambda x: parts.read_held(folder, x), found)
        old = [
            (x.recorded_study(), x.trees, x.bundles)
            for x in by_place.values()
            if x.format_version == 1
        ]
        for planned in (*old, (self.study.drawing_in_turn(), self.trees.summaries, [])):
            if not (bare := [x for x in found if not recipes[x] and x.table in SERIES_TABLES]):
                break
            workload = Workload(*planned, as_format_1=True)
            for part, recipe in planned_recipes(folder, workload, bare).items():
                recipes[part], part.record.recipe = recipe, recipe.to_json()
        return recipes, damaged

    @cached_property
    def reuse(self) -> Reuse:
        return choose_reuse(self.trees, self.workload, self._planned(), self.stored[0])

    def _planned(self) -> Iterable[Job[Any]]:
        is_few = self.workload.work.tasks <= _COUNTED_TASKS
        return self._listed_jobs if is_few else self.workload.jobs()

    @cached_property
    def _listed_jobs(self) -> list[Job[Any]]:
        return list(self.workload.jobs())

    @cached_property
    def leaving(self) -> list[Stored]:
        """The parts that go out of the tables. Some of their rows may come back in other parts."""
        whole = set(self.reuse.whole)
        return [part for part in self.stored[0] if not part.place and part not in whole]

    @cached_property
    def set_aside(self) -> dict[str, int]:
        """For each table of answers, how many of its rows no longer hold."""
        rows: Counter[str] = Counter()
        for part in (part for part in self.leaving if part.table in OUTPUTS):
            kept = self.reuse.in_part.get(part)
            rows[part.table] += part.record.rows - (
                self.salvage.rows_kept(part, kept) if kept else 0
            )
        return {table: rows[table] for table in OUTPUTS if rows[table]}

    def jobs(self) -> Iterator[Job[Task]]:
        """The jobs that are left, each asked only for the rows that are missing."""
        for job in self._planned():
            if isinstance(job.task, SolvingTask):
                yield from map(self._marked, self._left_of(job))
            elif (
                left := self.workload.without(job, pieces) if (pieces := self.reuse.pieces) else job
            ):
                is_scan = isinstance(left.task, ScanTask)
                yield from in_slices(left, self.scans.slices_done) if is_scan else [left]

    def _left_of(self, job: Solving) -> Iterator[Solving]:
        blocks = tuple(x for x in job.task.blocks if x.tree not in self.reuse.settled[x.hardens])
        if not blocks:
            return
        if len(blocks) < len(job.task.blocks):
            job = self.workload.narrowed(job, blocks, job.task.parts)
        untouched: dict[str, str] = {}
        for tables, boxes in self._missing(job):
            if boxes is None:
                untouched |= {table: job.task.parts[table] for table in tables}
            else:
                yield self.workload.narrowed(job, blocks_of(boxes, job.task.shared), tables)
        if untouched:
            yield replace(job, task=replace(job.task, parts=untouched))

    @cached_property
    def scans(self) -> PartialScans:
        return PartialScans(self.folder)

    def _missing(self, job: Solving) -> list[tuple[list[str], list[Box] | None]]:
        """Groups of tables, and the boxes that just those lack.

        In place of the boxes, None says that they lack all of the job, which then stays as planned.
        """
        scenarios, curves = (list(self._lacking(job, x)) for x in (SCENARIO_TABLES, CURVE_TABLES))
        if scenarios and curves and (scenarios[-1][1] or curves[-1][1]):
            # A frontier's searches answer its scenarios too. So of each kind, the group with the
            # most tables, which is the last, goes into one job.
            (tables, boxes), (curve_tables, curve_boxes) = scenarios.pop(), curves.pop()
            both = [*(boxes or boxes_of(job.task.blocks, curves=False))]
            both += curve_boxes or boxes_of(job.task.blocks, curves=True)
            return [*scenarios, *curves, (tables + curve_tables, both)]
        return scenarios + curves

    def _lacking(
        self, job: Solving, kind: Collection[str]
    ) -> Iterator[tuple[list[str], list[Box] | None]]:
        """The same for one kind of table. The group with the most tables comes last."""
        tables = [table for table in kind if table in job.task.parts]
        if not any(self.reuse.covered[table] for table in tables):
            yield from [(tables, None)] * bool(tables)
            return
        whole = list(boxes_of(job.task.blocks, curves=kind is CURVE_TABLES))
        groups: list[tuple[list[str], list[Box]]] = [([], whole)]
        for table in tables:
            halves = ((x, self.reuse.covered[table].split(boxes)) for x, boxes in groups)
            groups = [g for x, (have, lack) in halves for g in ((x, have), ([*x, table], lack))]
        for lacking, boxes in groups:
            if lacking and boxes:
                yield lacking, None if boxes == whole else boxes

    def _marked(self, job: Solving) -> Solving:
        """With what keeps its rows those of the run that it resumes."""
        asked = {*scenario_tables(self.study.outputs, job.task.blocks[0].hardens)}
        written = asked & job.task.parts.keys()
        task = replace(
            job.task,
            proved_before=bool(written) and written != asked,  # another table has them as proved
            goes_by_frontier="frontier" in self.study.outputs and not self.is_update,
        )
        return replace(job, task=task)

    @property
    def work_left(self) -> Work:
        """In a new folder it is known without a walk through the tasks."""
        return self.remaining[1] if self.stored[0] else self.workload.work

    @cached_property
    def remaining(self) -> tuple[int, Work]:
        """How many tasks are left, and their work."""
        if self.finished:
            return 0, Work()
        estimate = self.workload.work.tasks
        if estimate > _COUNTED_TASKS and not self.stored[0]:
            return round(estimate), self.workload.work
        count, work = 0, Work()
        for job in self.jobs():
            count, work = count + 1, work + job.work
        return count, work
