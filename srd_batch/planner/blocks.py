"""Cut a tree's work into blocks, and pack blocks into batches of about a second."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from srd_batch.planner.effort import Effort, Work
from srd_workers.blocks import Block, SharedKey, Sweep
from srd_workers.tasks.listing import Listing
from srd_workers.tasks.scanning import Scan

_LISTED_ROWS = 2**20


class Piece(NamedTuple):
    what: Block | Listing | Scan
    work: Work


def pack(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    """Consecutive pieces that take a second together, and need one piece of shared work at most.

    Those of each kind in a batch are one task.
    """
    batch: list[Piece] = []
    filled, shared = 0.0, None
    for piece in pieces:
        needs = piece.what.shared if isinstance(piece.what, Block) else None
        is_sliced = isinstance(piece.what, Scan) and len(piece.what.slices) > 1
        size = math.inf if is_sliced else piece.work.tasks
        if batch and (filled + size > 1 or needs != shared):
            yield batch
            batch, filled = [], 0.0
        batch.append(piece)
        filled, shared = filled + size, needs
    if batch:
        yield batch


def listings(tree: str, sizes: Mapping[str, int], effort: Effort) -> Iterator[Piece]:
    """The pieces that store a tree's input. `sizes` has the rows of each table."""
    for table, size in sizes.items():
        for start in range(0, size, _LISTED_ROWS):
            rows = range(start, min(start + _LISTED_ROWS, size))
            yield Piece(Listing(tree, rows, table), effort.listing(len(rows)))


def scans(tree: str, samples: range, effort: Effort) -> Iterator[Piece]:
    """A piece with several slices has one sample."""
    for table in effort.scanned_tables:
        each, slices = effort.scan(table), (*table.slices(effort.extent, effort.profile.question),)
        singly = (range(sample, sample + 1) for sample in samples)
        for some in singly if len(slices) > 1 else _filling_tasks(samples, each):
            yield Piece(Scan(tree, some, table.name, slices), each * len(some))


def cut(tree: str, samples: range, sweeps: tuple[Sweep, ...], effort: Effort) -> Iterator[Piece]:
    """The pieces for some samples of a tree, none larger than it has to be."""
    each = effort.sample(sweeps)
    if each.tasks <= 1:
        for some in _filling_tasks(samples, each):
            yield Piece(Block(tree, some, sweeps), each * len(some))
        return
    for sample in samples:
        for sweep in sweeps:
            block = Block(tree, range(sample, sample + 1), (sweep,))
            if (work := effort.sweep(sweep)).tasks <= 1:
                yield Piece(block, work)
                continue
            needed = effort.shared(sweep)
            shared = None if needed is None else SharedKey(tree, sample, needed)
            for part, work in _split(sweep, effort):
                yield Piece(replace(block, sweeps=(part,), shared=shared), work)


def _filling_tasks(samples: range, each: Work) -> Iterator[range]:
    """Runs of as many samples as fit one task, and of one at least."""
    together = max(int(1 / each.tasks), 1)
    return (samples[start : start + together] for start in range(0, len(samples), together))


def _split(sweep: Sweep, effort: Effort) -> Iterator[tuple[Sweep, Work]]:
    """A sweep in runs of several N or, where one N is too much, in slices of its axes."""
    limits: list[int | None] = []
    total = Work()
    for limit in sweep.limits:
        work = effort.series(sweep, limit)
        if limits and total.tasks + work.tasks > 1:
            yield replace(sweep, limits=tuple(limits)), total
            limits, total = [], Work()
        curve = Work() if work.tasks <= 1 else effort.curve(sweep, limit)
        # Each slice builds the curve anew, so it should spend at least as long on scenarios.
        allowed = max(1 - curve.tasks, curve.tasks)
        if work.tasks - curve.tasks <= allowed * 1.001:
            limits.append(limit)
            total += work
            continue
        scenario = effort.scenario(sweep, limit)
        size, first = max(int(allowed / scenario.tasks), 1), True
        for axis in sweep.axes:
            for start in range(0, len(axis), size):
                part = axis.cut(start, start + size)
                own = replace(sweep, limits=(limit,), axes=(part,), curves=first)
                yield own, curve + scenario * len(part)
                first = False
    if limits:
        yield replace(sweep, limits=tuple(limits)), total
