"""Run a task: draw samples, solve, and encode the rows. Every engine comes through here."""

import logging
import secrets
import time
from collections.abc import Mapping
from dataclasses import replace
from logging.handlers import BufferingHandler
from typing import Any

import numpy as np

from srd_workers import rows, scans
from srd_workers.blocks import BlockRun
from srd_workers.core.methods import method_for
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Profile
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.criticality import criticality_columns
from srd_workers.delivery import delivered, finished
from srd_workers.events import event_columns
from srd_workers.names import Names
from srd_workers.parquet import ROW_GROUP, PartWriter
from srd_workers.recipe import Recipe
from srd_workers.release import check_release
from srd_workers.schemas import CURVE_TABLES, WHOLE_TABLES, schemas_for
from srd_workers.task import Block, Listing, Outcome, Part, Scan, SharedKey, Task
from srd_workers.turn import TaskTurn

_notes = logging.getLogger("srd_batch")


def prepare_shared(
    key: SharedKey, noise: Noise | None, trees: Mapping[str, Case], version: str
) -> object:
    check_release(version)
    case = draw_case(trees[key.tree], noise, key.sample)
    return method_for(key.work.norm, Profile.of(case)).prepare(case, [key.work.max_edges])


def run_task(
    task: Task,
    trees: Mapping[str, Case],
    names: Mapping[str, Names],
    inputs: Mapping[str, Mapping[str, rows.Columns]],
    prepared: object,
) -> Outcome:
    """`inputs` has each tree's columns for the `INPUT_TABLES`, if the task writes any of those.

    `prepared` is the result of `prepare_shared` for the blocks that share one.
    """
    check_release(task.version)
    started, turn = time.perf_counter(), TaskTurn(task.turn_seconds, task.is_called_off)
    _keep_freed_memory()
    if task.slice is not None:
        (scan,) = task.scans
        case = draw_case(trees[scan.tree], task.noise, scan.samples.start)
        summand = scans.summand(scan.table, case, task.slice)
        return Outcome([], time.perf_counter() - started, (), {}, summand=summand)
    schemas = schemas_for(task.question, task.protects)
    writers = {table: PartWriter(schemas[table], table == "defences") for table in task.parts}
    for listing in (listing for listing in task.listings if listing.table in writers):
        _write_listing(listing, trees, names, inputs, writers[listing.table])
    for scan in (scan for scan in task.scans if scan.table in writers):
        _write_scan(scan, task, trees[scan.tree], names[scan.tree], writers[scan.table])
    run = BlockRun(task, trees, names, prepared, writers, turn)
    if task.is_scout or writers.keys() - WHOLE_TABLES:
        run.run()
    if run.unproved and task.proved_before:
        raise RuntimeError("a scenario that was proved before is not now; raise `time_limit`")
    parts = _parts(task, run, writers)
    if task.destination and not run.rest:  # the driver gathers the parts of a task that is cut
        parts = [delivered(part, task.destination) for part in parts]
    return Outcome(parts, time.perf_counter() - started, tuple(run.rest), run.searches)


def _write_listing(
    listing: Listing,
    trees: Mapping[str, Case],
    names: Mapping[str, Names],
    inputs: Mapping[str, Mapping[str, rows.Columns]],
    writer: PartWriter,
) -> None:
    for start in listing.rows[::ROW_GROUP]:
        some = range(start, min(start + ROW_GROUP, listing.rows.stop))
        if listing.table == "trees":
            columns = rows.tree_columns(trees[listing.tree], names[listing.tree], some)
        else:
            columns = rows.input_columns(inputs[listing.tree][listing.table], some)
        writer.add(len(some), {"tree": listing.tree, **columns})


def _write_scan(scan: Scan, task: Task, given: Case, names: Names, writer: PartWriter) -> None:
    for sample in scan.samples:
        case = draw_case(given, task.noise, sample)
        total = scans.total(scan.table, case) if task.total is None else task.total
        if scan.table == "events":
            columns = event_columns(case, names, total)[1]
        else:
            columns = criticality_columns(case, names, total)
        writer.add(len(columns["gain"]), {"tree": scan.tree, "sample": sample} | columns)


def _parts(task: Task, run: BlockRun, writers: Mapping[str, PartWriter]) -> list[Part]:
    done = replace(task, blocks=tuple(run.done))
    recipe, parts = Recipe.of(done, tuple(run.unproved), secrets.token_hex(8)), []
    for table, path in task.parts.items():
        if table in WHOLE_TABLES:
            parts.append(finished(path, writers[table], None))
        elif not run.rest or _has_any_for(table, run.done):
            left_out = tuple(run.left_out) if table == "frontier" else ()
            parts.append(finished(path, writers[table], replace(recipe, left_out=left_out)))
    return parts


def _has_any_for(table: str, blocks: list[Block]) -> bool:
    sweeps = (sweep for block in blocks for sweep in block.sweeps)
    return any(sweep.curves if table in CURVE_TABLES else sweep.axes for sweep in sweeps)


def run_remotely(*arguments: Any) -> Outcome:
    """`run_task`, where its notes would not reach the user."""
    _notes.addHandler(kept := BufferingHandler(capacity=10**6))
    try:
        outcome = run_task(*arguments)
    finally:
        _notes.removeHandler(kept)
    return outcome._replace(notes=tuple(record.getMessage() for record in kept.buffer))


def _keep_freed_memory() -> None:
    """Have glibc reuse freed arrays, rather than return them and fault them in again.

    It raises its thresholds to the largest block, up to 32 MB, that it has seen freed. Without
    this, page faults take a fifth of an ensemble's time once two workers contend for them.
    """
    np.empty(30 * 2**20, np.uint8)
