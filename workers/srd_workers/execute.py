"""Run a task: draw samples, solve, and encode the rows. Every engine comes through here."""

import hashlib
import logging
import secrets
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from logging.handlers import BufferingHandler
from typing import Any, NamedTuple

import numpy as np

from srd_workers import __version__, rows
from srd_workers.axis import Axis, Listed, from_percent
from srd_workers.core.arrays import Floats
from srd_workers.core.methods import method_for
from srd_workers.core.model.answers import TIME_LIMIT
from srd_workers.core.model.case import Case
from srd_workers.core.model.frontier import NoFrontierError
from srd_workers.core.model.method import Profile, Solver
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.criticality import criticality_columns
from srd_workers.folders import open_folder
from srd_workers.names import Names
from srd_workers.parquet import ROW_GROUP, PartWriter
from srd_workers.recipe import FOOTER_KEY, Recipe
from srd_workers.schemas import SCENARIO_TABLES, WHOLE_TABLES, schemas_for
from srd_workers.task import Block, Outcome, Part, SharedKey, Sweep, Task

# So many scenarios are answered at a time: their arrays then stay in the processor's cache.
_BATCH = 2**15

_notes = logging.getLogger("srd_batch")

Batches = list[tuple[Axis, Floats, Floats | None]]


class _Gaps(NamedTuple):
    """What a task could not finish, as its parts' recipes have it."""

    unproved: list[Block]
    left_out: list[Block]


def prepare_shared(key: SharedKey, noise: Noise | None, trees: Mapping[str, Case]) -> object:
    case = draw_case(trees[key.tree], noise, key.sample)
    return method_for(key.work.norm, Profile.of(case)).prepare(case, [key.work.max_edges])


def run_task(
    task: Task,
    trees: Mapping[str, Case],
    names: Mapping[str, Names],
    networks: Mapping[str, Mapping[str, rows.Columns]],
    prepared: object,
) -> Outcome:
    """`networks` has the columns of `links` and `nodes`, if the task writes those.

    `prepared` is the result of `prepare_shared` for the blocks that share one.
    """
    if task.version != __version__:
        raise RuntimeError(
            f"the driver has srd-batch {task.version}, but this worker has {__version__}"
        )
    started = time.perf_counter()
    _keep_freed_memory()
    schemas = schemas_for(task.question, task.protects)
    writers = {table: PartWriter(schemas[table], table == "defences") for table in task.parts}
    for listing in (listing for listing in task.listings if listing.table in writers):
        for start in listing.rows[::ROW_GROUP]:
            some = range(start, min(start + ROW_GROUP, listing.rows.stop))
            if listing.table == "trees":
                columns = rows.tree_columns(trees[listing.tree], names[listing.tree], some)
            else:
                whole = networks[listing.tree][listing.table]
                columns = {name: values[some.start : some.stop] for name, values in whole.items()}
            writers[listing.table].add(len(some), {"tree": listing.tree, **columns})
    for scan in task.scans if "criticality" in writers else ():
        for sample in scan.samples:
            case = draw_case(trees[scan.tree], task.noise, sample)
            columns = criticality_columns(case, names[scan.tree])
            key = {"tree": scan.tree, "sample": sample}
            writers["criticality"].add(len(columns["gain"]), key | columns)
    gaps = _Gaps(unproved=[], left_out=[])
    for block in task.blocks if writers.keys() - WHOLE_TABLES else ():
        _run_block(task, block, trees[block.tree], names, prepared, writers, gaps)
    if gaps.unproved and task.proved_before:
        raise RuntimeError("a scenario that was proved before is not now; raise `time_limit`")
    recipe = Recipe.of(task, tuple(gaps.unproved), secrets.token_hex(8))
    recipes = {table: recipe for table in task.parts if table not in WHOLE_TABLES}
    if gaps.left_out:
        recipes["frontier"] = replace(recipe, left_out=tuple(gaps.left_out))
    parts = [
        _deliver(task, x, writers[table], recipes.get(table)) for table, x in task.parts.items()
    ]
    return Outcome(parts, time.perf_counter() - started)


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


def _run_block(
    task: Task,
    block: Block,
    given: Case,
    names: Mapping[str, Names],
    shared: object,
    writers: dict[str, PartWriter],
    gaps: _Gaps,
) -> None:
    time_limit = task.time_limit * (10 if task.proved_before else 1)

    @cache
    def batches(sweep: Sweep) -> Batches:
        return _resolve(sweep, given) if writers.keys() & SCENARIO_TABLES else []

    for sample in block.samples:
        case = draw_case(given, task.noise, sample)
        profile, prepared, work = Profile.of(case), shared, block.shared and block.shared.work
        for sweep in block.sweeps:
            method = method_for(sweep.norm, profile, sweep.protect)
            if not block.shared and (needed := method.shared(profile, sweep.limits)) != work:
                prepared, work = method.prepare(case, sweep.limits), needed
            scenarios = batches(sweep)
            for limit in sweep.limits:
                solver = method.solver(case, prepared, limit, time_limit)
                key = {"tree": block.tree, "sample": sample, "norm": sweep.norm, "N": limit}
                key["protect"] = sweep.protect
                one = range(sample, sample + 1)
                wants_curves = "frontier" in writers or method.has_spans(profile, limit)
                if sweep.curves and wants_curves:
                    try:
                        _write_curves(solver, case, key, names, writers)
                    except NoFrontierError as error:
                        _notes.warning(_on_missing_curve(key, error))
                        curve = replace(sweep, limits=(limit,), axes=())
                        gaps.left_out.append(Block(block.tree, one, (curve,)))
                if late := tuple(_write_scenarios(solver, case, scenarios, key, names, writers)):
                    unproved = replace(sweep, limits=(limit,), axes=late, curves=False)
                    gaps.unproved.append(Block(block.tree, one, (unproved,)))


def _on_missing_curve(key: rows.Columns, error: NoFrontierError) -> str:
    limit = "all" if key["N"] is None else key["N"]
    series = f"'{key['tree']}', sample {key['sample']}, {key['norm']}, N = {limit}"
    return f"`frontier` has no rows for {series}: {error}."


def _resolve(sweep: Sweep, given: Case) -> Batches:
    """Each batch's axis, absolute values and percentages. Those refer to the tree as given."""
    batches: Batches = []
    norm = NORMS[sweep.norm]
    for axis in sweep.axes:
        points = _points(axis) if len(axis) <= _BATCH else axis.points.values()
        values = from_percent(points, axis.problem, norm, given) if axis.percent else points
        for start in range(0, len(axis), _BATCH):
            some = slice(start, start + _BATCH)
            batches.append((axis, values[some], points[some] if axis.percent else None))
    return batches


@lru_cache(maxsize=16)
def _points(axis: Axis) -> Floats:
    """Thousands of small trees may share an axis."""
    return axis.points.values()


def _write_curves(
    solver: Solver,
    case: Case,
    key: rows.Columns,
    names: Mapping[str, Names],
    writers: dict[str, PartWriter],
) -> None:
    if (frontier := solver.frontier) is None:
        return
    if "frontier" in writers:
        writers["frontier"].add(
            len(frontier.curve.budget), key | rows.frontier_columns(case, frontier)
        )
    if "edges" in writers and isinstance(frontier, SpanFrontier):
        columns = rows.edge_columns(case, frontier, names[key["tree"]])
        writers["edges"].add(len(columns["edge"]), key | columns)


def _write_scenarios(
    solver: Solver,
    case: Case,
    batches: Batches,
    key: rows.Columns,
    names: Mapping[str, Names],
    writers: dict[str, PartWriter],
) -> Iterator[Axis]:
    for axis, values, percent in batches:
        asked, answers = rows.ask(case, solver, axis.problem, values, percent)
        if answers.bound is not None and (late := answers.status >= TIME_LIMIT).any():
            points = (values if percent is None else percent)[late]
            yield Axis(axis.problem, Listed(points.tobytes()), axis.percent)
        if "results" in writers:
            writers["results"].add(len(values), key | asked | rows.result_columns(case, answers))
        if "plans" in writers:
            for columns in rows.plan_columns(case, names[key["tree"]], asked, answers, ROW_GROUP):
                writers["plans"].add(len(columns["edge"]), key | columns)
        if "defences" in writers:
            each = max(ROW_GROUP // (key["protect"] or 1), 1)
            for columns in rows.defence_columns(case, names[key["tree"]], asked, answers, each):
                writers["defences"].add(
                    len(columns["unit" if case.units else "edge"]), key | columns
                )


def _deliver(task: Task, path: str, writer: PartWriter, recipe: Recipe | None) -> Part:
    data = writer.finish({} if recipe is None else {FOOTER_KEY: recipe.to_json()})
    part = Part(
        path,
        writer.rows,
        len(data),
        dict(writer.statuses),
        hashlib.sha256(data.data).hexdigest(),
        data,
        curves_left_out=recipe.curves_left_out if recipe else 0,
    )
    if task.destination is None:
        return part
    open_folder(task.destination).write(path, data.data)
    return part._replace(data=None)
