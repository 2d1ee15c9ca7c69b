"""A study's tasks. They depend on the study and its trees alone, never on the cluster."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.planner.blocks import Piece, cut, listings, pack, scans
from srd_batch.planner.bundles import Bundle, lay_out
from srd_batch.planner.effort import Effort, Work, task_memory
from srd_batch.planner.sweeps import Sweeps
from srd_batch.study.checked_trees import TreeSummary
from srd_batch.study.model import Study
from srd_batch.wording import limit_name, number, quoted, some_of
from srd_workers.core.keys import key_of
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.sampling import Noise
from srd_workers.release import WORKER_RELEASE
from srd_workers.schemas import CURVE_TABLES, SERIES_TABLES
from srd_workers.task import Block, Listing, Scan, Sweep, Task

METHOD_REVISION = 5
"""In every part's recipe. Raise it when a release changes rows, and say in `runs/revisions.py`
which of the earlier ones still hold."""


@dataclass(frozen=True)
class Job:
    """A task, and what an engine needs to know to place it."""

    task: Task
    trees: tuple[str, ...]
    """Its bundle, whose arrays are shared as one object."""
    work: Work
    memory: int
    was_cut: bool = False
    """Whether it is the rest of a job whose turn ended, or a piece of that."""
    scouting: "Scouting | None" = None
    """For a scout."""
    was_scouted: bool = False
    """Whether its scouts are back. It gets no others."""
    scan_name: str | None = None
    """For a slice of a scan, and for the job that writes its rows."""
    then: "Job | None" = None
    """For a slice: that job. The slice that completes the sum sets it going."""

    @property
    def searches(self) -> bool:
        """Whether there is no telling how long it will take."""
        return self.was_cut or self.work.searches > 0

    def describe(self) -> str:
        """Its scenarios, for the message that says it failed."""
        listed = [f"the rows of {quoted(listing.tree)}" for listing in self.task.listings]
        listed += [f"`{scan.table}` of {quoted(scan.tree)}" for scan in self.task.scans]
        return some_of([*map(_describe, self.task.blocks)] or listed, 3)


@dataclass
class Scouting:
    """A job that waits while its searches are done ahead of it."""

    job: Job
    scouts_out: int = 0


class Plan:
    def __init__(
        self,
        study: Study,
        trees: Mapping[str, TreeSummary],
        earlier: Iterable[Bundle] = (),
        as_format_1: bool = False,
    ) -> None:
        self._study, self._trees, self._as_format_1 = study, trees, as_format_1
        self._noise, self._effort = study.noise, cache(self._estimate)
        norms = (NORMS[name] for grid in study.grid for name in grid.norm)
        self._counts_coins = not as_format_1 and any(x.total and x.stepwise for x in norms)
        self._sweeps = Sweeps(study.grid if study.has_series else [])
        self.work = sum((self._work(tree, range(study.samples + 1)) for tree in trees), Work())
        if self.work.scenarios > limits.SCENARIOS:
            raise InputError(
                f"The study {quoted(study.name)} has {self.work.scenarios:,} scenarios; the limit "
                f"is {limits.SCENARIOS:,}. Use a coarser grid, or the `frontier` table."
            )
        self.bundles = lay_out(
            trees, study.samples, lambda tree, samples: self._work(tree, samples).seconds, earlier
        )

    def jobs(self) -> Iterator[Job]:
        for bundle in self.bundles:
            trees = (self._trees[tree] for tree in bundle.trees)
            largest = max(trees, key=lambda tree: max(tree.listed_rows.values()))
            for batch in pack(self._pieces(bundle)):
                work = sum((piece.work for piece in batch), Work())
                yield Job(self._task(batch, work), bundle.trees, work, task_memory(largest, work))

    def everything(self) -> Iterator[Block]:
        """All the study's scenarios, uncut."""
        for name, tree in self._trees.items():
            yield Block(name, range(self._study.samples + 1), self._sweeps.of(tree.items))

    def narrowed(self, job: Job, blocks: tuple[Block, ...], tables: Iterable[str]) -> Job:
        """A job for some of another's scenarios, and some of its tables."""
        pieces = [
            Piece(b, self._effort(b.tree, b.samples).sample(b.sweeps) * len(b.samples))
            for b in blocks
        ]
        work = sum((piece.work for piece in pieces), Work())
        task = self._task(pieces, work)
        parts = {table: task.parts[table] for table in tables if table in task.parts}
        return replace(job, task=replace(task, parts=parts), work=work)

    def piece(self, job: Job, blocks: tuple[Block, ...]) -> Job | None:
        """A job for some of another's blocks. None if they have no rows for any of its tables."""
        piece = self.narrowed(job, blocks, job.task.parts)
        task = replace(job.task, blocks=blocks, listings=(), scans=(), parts=piece.task.parts)
        work = job.work if job.was_scouted else piece.work  # the scouts have counted it
        return replace(piece, task=task, work=work) if task.parts else None

    def shares_searches(self, tree: str, sweep: Sweep) -> bool:
        return self._effort(tree, range(1)).shares_searches(sweep)

    def norms_without_curves(self) -> list[str]:
        """The norms for which some tree, sample or N has no curve that needs no search."""
        lacking = {sweep.norm for effort, sweep in self._kinds() if effort.lacks_curves(sweep)}
        return [norm for norm in NORMS if norm in lacking]

    def norms_with_steps(self) -> list[str]:
        """Those of them for which each such frontier is searched for instead."""
        lacking = (pair for pair in self._kinds() if pair[0].lacks_curves(pair[1]))
        others = {sweep.norm for effort, sweep in lacking if not effort.has_steps(sweep)}
        return [norm for norm in self.norms_without_curves() if norm not in others]

    def _kinds(self) -> Iterator[tuple[Effort, Sweep]]:
        samples = range(self._study.samples + 1)
        kinds = {(self._effort(name, samples), tree.items) for name, tree in self._trees.items()}
        return ((effort, sweep) for effort, items in kinds for sweep in self._sweeps.of(items))

    def _pieces(self, bundle: Bundle) -> Iterator[Piece]:
        for tree in bundle.trees:
            effort = self._effort(tree, bundle.samples)
            if bundle.first_sample == 0:
                yield from listings(tree, self._trees[tree].listed_rows, effort)
            yield from scans(tree, bundle.samples, effort)
            if sweeps := self._sweeps.of(self._trees[tree].items):
                yield from cut(tree, bundle.samples, sweeps, effort)

    def _estimate(self, name: str, samples: range) -> Effort:
        tree, study = self._trees[name], self._study
        profile = tree.profile(study.question, self._noise if samples.stop > 1 else None)
        if not self._counts_coins:  # trees of one size then share their estimates
            profile = replace(profile, coins=None)
        return Effort(
            tree.extent, profile, tuple(study.outputs), study.time_limit, self._as_format_1
        )

    def _work(self, tree: str, samples: range) -> Work:
        effort = self._effort(tree, samples)
        work = effort.sample(self._sweeps.of(self._trees[tree].items)) * len(samples)
        for table in effort.scanned_tables:
            work += effort.scan(table) * len(samples)
        listed = sum(self._trees[tree].listed_rows.values())
        return work + effort.listing(listed) if samples.start == 0 else work

    def _task(self, batch: list[Piece], work: Work) -> Task:
        blocks = tuple(piece.what for piece in batch if isinstance(piece.what, Block))
        listed_rows = tuple(piece.what for piece in batch if isinstance(piece.what, Listing))
        scanned = tuple(piece.what for piece in batch if isinstance(piece.what, Scan))
        noise, parts = self._noise_for(blocks), {}
        for table in dict.fromkeys(scan.table for scan in scanned):
            some = [x for x in scanned if x.table == table]
            held = [(x.tree, self._hash_for(x.tree, table), x.samples) for x in some]
            parts[table] = part_path(table, (held, self._noise_for(some)))
        for table in dict.fromkeys(listing.table for listing in listed_rows):
            own = [x for x in listed_rows if x.table == table]
            content = [(x.tree, self._hash_for(x.tree, table), x.rows) for x in own]
            parts[table] = part_path(table, content)
        recipe = [
            (b.tree, self._trees[b.tree].content_hash, b.samples, [s.digest for s in b.sweeps])
            for b in blocks
        ]
        time_limit = self._study.time_limit
        curves = any(sweep.curves for block in blocks for sweep in block.sweeps)
        for table in self._study.outputs if blocks else ():
            if table in SERIES_TABLES and (curves or table not in CURVE_TABLES):
                parts[table] = part_path(table, (recipe, noise, work.searches and time_limit))
        return Task(
            blocks=blocks,
            listings=listed_rows,
            scans=scanned,
            parts=parts,
            noise=noise or self._noise_for(scanned),
            time_limit=time_limit,
            version=WORKER_RELEASE,
            hashes={block.tree: self._trees[block.tree].content_hash for block in blocks},
            revision=METHOD_REVISION,
            question=self._study.question,
            protects=self._study.protects,
        )

    def _hash_for(self, tree: str, table: str) -> str:
        return self._trees[tree].hash_for(table, self._study.question)

    def _noise_for(self, pieces: Iterable[Block | Scan]) -> Noise | None:
        return self._noise if any(piece.samples.stop > 1 for piece in pieces) else None


def part_path(table: str, recipe: object) -> str:
    """Parts of format 1 are known by these names, which therefore stay as they are."""
    key = key_of((1, table, recipe)).encode("ascii", "backslashreplace")
    digest = hashlib.sha256(key).hexdigest()
    return f"{table}/part-{digest[:24]}.parquet"


def _describe(block: Block) -> str:
    first, last = block.samples[0], block.samples[-1]
    words = [quoted(block.tree), f"sample {first}" + f" to {last}" * (last > first)]
    for sweep in block.sweeps:
        words.append(f"{sweep.norm} with N = {some_of([*map(limit_name, sweep.limits)])}")
        words += [f"protect = {sweep.protect}"] * bool(sweep.protect)
        for axis in sweep.axes:
            ends = (axis.cut(i, i + 1).points.values()[0] for i in (0, len(axis) - 1))
            span = " to ".join(dict.fromkeys(number(end) + "%" * axis.percent for end in ends))
            words.append(f"{'K' if axis.problem == 'max_srd' else 'D'} = {span}")
    return f"[{'; '.join(words)}]"
