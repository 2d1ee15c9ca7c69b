"""A study's tasks. They depend on the study and its trees alone, never on the cluster."""

import hashlib
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.planner.blocks import Piece, cut, listings, pack, scans
from srd_batch.planner.bundles import Bundle, lay_out
from srd_batch.planner.effort import Effort, Work, task_memory
from srd_batch.planner.job import Job, Solving
from srd_batch.planner.sweeps import Sweeps
from srd_batch.study.grid import budget_axes
from srd_batch.study.model import Study
from srd_batch.study.summaries import TreeSummary, listed_under
from srd_batch.wording import quoted
from srd_workers.blocks import Block, Sweep
from srd_workers.core.keys import key_of
from srd_workers.core.model.method import AGAINST_EVENTS
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.sampling import Noise
from srd_workers.recipe import Contents
from srd_workers.release import WORKER_RELEASE
from srd_workers.tables import CURVE_TABLES, SERIES_TABLES, TABLES
from srd_workers.tables.samples import SAMPLES
from srd_workers.tasks.listing import Listing, ListingTask
from srd_workers.tasks.scanning import Scan, ScanTask
from srd_workers.tasks.solving import SolvingTask

METHOD_REVISION = 5
"""In every part's recipe. Raise it when a release changes rows, and say in `runs/revisions.py`
which of the earlier ones still hold."""


class Workload:
    def __init__(
        self,
        study: Study,
        trees: Mapping[str, TreeSummary],
        earlier: Iterable[Bundle] = (),
        as_format_1: bool = False,
    ) -> None:
        self._study, self._trees, self._as_format_1 = study, trees, as_format_1
        self._noise, self._effort = study.noise, cache(self._estimate)
        norms = (NORMS[name] for grid in study.scenario_grids for name in grid.norm)
        self._counts_coins = not as_format_1 and any(x.total and x.stepwise for x in norms)
        self._sweeps = Sweeps(study.scenario_grids if study.has_series else [])
        axes = budget_axes(grid for grid in study.grid if grid.hardens)
        self._budgets = (Sweep(AGAINST_EVENTS, (None,), axes, curves=False),) * bool(axes)
        self.samples, self._layout = range(study.last_sample + 1), study.layout(trees.values())
        self._listed_under, self._work = listed_under(trees), cache(self._work_of)
        self._piece_key = cache(self._key_of_piece)
        self.work = sum((self._work(tree, self.samples) for tree in trees), Work())
        self.budgets = sum(self.everything(tree, hardens=True).scenarios for tree in trees)
        if self.work.scenarios > limits.SCENARIOS:
            raise InputError(
                f"The study {quoted(study.name)} has {self.work.scenarios:,} scenarios; the limit "
                f"is {limits.SCENARIOS:,}. Use a coarser grid, or the `frontier` table."
            )
        self.bundles = lay_out(
            trees,
            study.last_sample,
            lambda tree, samples: self._work(tree, samples).seconds,
            earlier,
        )

    def jobs(self) -> Iterator[Job[Any]]:
        kinds: Any = {Listing: self._listing, Scan: self._scanning}
        kinds |= dict.fromkeys((False, True), self._solving)  # by whether a block hardens
        for bundle in self.bundles:
            trees = (self._trees[tree] for tree in bundle.trees)
            largest = max(trees, key=lambda tree: max(tree.listed_rows.values()))
            for batch in pack(self._pieces(bundle)):
                for kind, make in kinds.items():
                    if own := [piece for piece in batch if _kind_of(piece) is kind]:
                        work = sum((piece.work for piece in own), Work())
                        task = make(tuple(piece.what for piece in own), work)
                        yield Job(task, bundle.trees, work, task_memory(largest, work))

    def everything(self, tree: str, hardens: bool) -> Block:
        """All the study's worst cases for a tree, or all its budgets against the events; uncut."""
        return Block(tree, self.samples, self._sweeps_of(tree, hardens))

    def _sweeps_of(self, name: str, hardens: bool) -> tuple[Sweep, ...]:
        tree = self._trees[name]
        return self._budgets * bool(tree.events) if hardens else self._sweeps.of(tree)

    def hash_of_blocks(self, name: str, table: str) -> str:
        """Of what a tree's scenarios in that table depend on."""
        tree = self._trees[name]
        if TABLES[table].hardens:
            return self._hash_for(name, table)
        return tree.content_hash + tree.places_hash * TABLES[table].uses_places

    def without(self, job: Job[Any], stored: Container[tuple[str, str, str]]) -> Job[Any] | None:
        """A listing or a scan, less the `stored` pieces: each a table, a tree and a key."""
        is_listing = isinstance(job.task, ListingTask)
        every = job.task.listings if is_listing else job.task.scans
        left = tuple(x for x in every if (x.table, x.tree, self._piece_key(x)) not in stored)
        if len(left) in (0, len(every)):
            return job if left else None
        work = Work(seconds=job.work.seconds * len(left) / len(every))
        make: Any = self._listing if is_listing else self._scanning
        return replace(job, task=make(left, work), work=work)

    def narrowed(self, job: Solving, blocks: tuple[Block, ...], tables: Iterable[str]) -> Solving:
        """A job for some of another's scenarios, and for those of `tables` that have any rows."""
        each = (self._effort(x.tree, x.samples).sample(x.sweeps) * len(x.samples) for x in blocks)
        task = self._solving(blocks, work := sum(each, Work()))
        parts = {table: task.parts[table] for table in tables if table in task.parts}
        return replace(job, task=replace(task, parts=parts), work=work)

    def piece(self, job: Solving, blocks: tuple[Block, ...]) -> Solving | None:
        """A job for some of another's blocks. None if they have no rows for any of its tables."""
        piece = self.narrowed(job, blocks, job.task.parts)
        task = replace(job.task, blocks=blocks, parts=piece.task.parts)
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
        kinds = {
            (self._effort(name, self.samples), self._sweeps.of(x))
            for name, x in self._trees.items()
        }
        return ((effort, sweep) for effort, sweeps in kinds for sweep in sweeps)

    def _pieces(self, bundle: Bundle) -> Iterator[Piece]:
        for tree in bundle.trees:
            effort = self._effort(tree, bundle.samples)
            if bundle.first_sample == 0:
                yield from listings(tree, self._listed_rows(tree), effort)
            yield from scans(tree, bundle.samples, effort)
            for sweeps in filter(None, (self._sweeps_of(tree, x) for x in (False, True))):
                yield from cut(tree, bundle.samples, sweeps, effort)

    def _estimate(self, name: str, samples: range) -> Effort:
        tree, study = self._trees[name], self._study
        profile = tree.profile(study.question, self._noise if samples.stop > 1 else None)
        if not self._counts_coins:  # trees of one size then share their estimates
            profile = replace(profile, coins=None)
        return Effort(
            tree.extent, profile, tuple(study.outputs), study.time_limit, self._as_format_1
        )

    def _listed_rows(self, tree: str) -> dict[str, int]:
        """Without those that an earlier variant has too."""
        rows = self._trees[tree].listed_rows
        return {x: n for x, n in rows.items() if self._listed_under.get((tree, x), tree) == tree}

    def _work_of(self, tree: str, samples: range) -> Work:
        effort = self._effort(tree, samples)
        work = effort.sample(self._sweeps_of(tree, False) + self._sweeps_of(tree, True)) * len(
            samples
        )
        for table in effort.scanned_tables:
            work += effort.scan(table) * len(samples)
        listed = sum(self._listed_rows(tree).values())
        return work + effort.listing(listed) if samples.start == 0 else work

    def _listing(self, listings: tuple[Listing, ...], _: Work) -> ListingTask:
        held: dict[str, list[object]] = {}
        for tree, rows, table in listings:
            held.setdefault(table, []).append((tree, self._hash_for(tree, table), rows))
        parts = {table: part_path(table, content) for table, content in held.items()}
        common = self._of_every_task(listings) | {"contents": self._contents(listings)}
        return ListingTask(listings=listings, parts=parts, **common)

    def _scanning(self, scans: tuple[Scan, ...], _: Work) -> ScanTask:
        parts = {}
        for table in dict.fromkeys(scan.table for scan in scans):
            some = [x for x in scans if x.table == table]
            held = [(x.tree, self._hash_for(x.tree, table), x.samples) for x in some]
            parts[table] = part_path(table, (held, self._noise_for(some)))
        common = self._of_every_task(scans) | {"contents": self._contents(scans)}
        return ScanTask(scans=scans, noise=self._noise_for(scans), parts=parts, **common)

    def _contents(self, pieces: Iterable[Listing | Scan]) -> dict[str, Contents]:
        by_table: dict[str, list[tuple[str, str]]] = {}
        for piece in pieces:
            by_table.setdefault(piece.table, []).append((piece.tree, self._piece_key(piece)))
        return {table: Contents(tuple(own)) for table, own in by_table.items()}

    def _key_of_piece(self, piece: Listing | Scan) -> str:
        span = piece.rows if isinstance(piece, Listing) else piece.samples
        text = f"{self._hash_for(piece.tree, piece.table)} {span.start} {span.stop}"
        text += f" {key_of(self._noise_for([piece]))}" if isinstance(piece, Scan) else ""
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    def _solving(self, blocks: tuple[Block, ...], work: Work) -> SolvingTask:
        tables = [
            x
            for x in self._study.outputs
            if x in SERIES_TABLES and TABLES[x].hardens == blocks[0].hardens
        ]
        hashes = {x: {b.tree: self.hash_of_blocks(b.tree, x) for b in blocks} for x in tables}

        def held(table: str) -> list[object]:
            return [
                (x.tree, hashes[table][x.tree], x.samples, [s.digest for s in x.sweeps])
                for x in blocks
            ]

        noise, time_limit = self._noise_for(blocks), self._study.time_limit
        curves = any(sweep.curves for block in blocks for sweep in block.sweeps)
        parts = {
            table: part_path(table, (held(table), noise, work.searches and time_limit))
            for table in tables
            if curves or table not in CURVE_TABLES
        }
        return SolvingTask(
            blocks=blocks,
            noise=noise,
            time_limit=time_limit,
            hashes=hashes,
            revision=METHOD_REVISION,
            parts=parts,
            **self._of_every_task(blocks),
        )

    def _of_every_task(self, pieces: Iterable[Block | Listing | Scan]) -> dict[str, Any]:
        varied = {piece.tree: self._trees[piece.tree].varied for piece in pieces}
        variants = {tree: x.cells for tree, x in varied.items() if x}
        return {"layout": self._layout, "variants": variants, "version": WORKER_RELEASE}

    def _hash_for(self, tree: str, table: str) -> str:
        """Another network may be the reason why a table has further columns."""
        own, layout = self._trees[tree].hash_for(table, self._study.question), self._layout
        if TABLES[table].hardens:
            return own + " years" * layout.has_years
        return own + " losses" * (table in ("events", "hits") and layout.has_losses)

    def _noise_for(self, pieces: Iterable[Block | Scan]) -> Noise | None:
        """The columns of `samples` depend on it even in sample 0."""
        is_drawn = (x.samples.stop > 1 or getattr(x, "table", "") == SAMPLES.name for x in pieces)
        return self._noise if any(is_drawn) else None


def _kind_of(piece: Piece) -> object:
    return piece.what.hardens if isinstance(piece.what, Block) else type(piece.what)


def part_path(table: str, recipe: object) -> str:
    """Parts of format 1 are known by these names, which therefore stay as they are."""
    key = key_of((1, table, recipe)).encode("ascii", "backslashreplace")
    digest = hashlib.sha256(key).hexdigest()
    return f"{table}/part-{digest[:24]}.parquet"
