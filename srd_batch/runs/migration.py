"""Parts of format 1 have no recipes. Planning their study again tells what each one holds."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc
import pyarrow.parquet as pq

from srd_batch.planner.coverage import Box, blocks_of
from srd_batch.planner.workload import Workload
from srd_batch.runs.salvage import rows_by_line
from srd_batch.store.parts import Stored
from srd_workers.axis import Listed
from srd_workers.blocks import Block
from srd_workers.folders import Folder
from srd_workers.recipe import Recipe
from srd_workers.tables.results import RESULTS
from srd_workers.tasks.solving import SolvingTask


def planned_recipes(
    folder: Folder, workload: Workload, parts: list[Stored]
) -> dict[Stored, Recipe]:
    """For those of `parts` that have the name of one in `workload`."""
    by_path = {part.path: part for part in reversed(parts)}
    recipes: dict[Stored, Recipe] = {}
    for job in workload.jobs() if parts else ():
        if not isinstance(task := job.task, SolvingTask):
            continue
        found = {table: by_path[path] for table, path in task.parts.items() if path in by_path}
        if RESULTS.name in found:
            unproved = _unproved(folder, found[RESULTS.name])
        else:
            unproved = task.blocks if job.work.searches else ()
        recipe = replace(task, revision=1).recipe(
            min(task.parts), unproved, min(task.parts.values())
        )
        recipes |= dict.fromkeys(found.values(), recipe)
    return recipes


def _unproved(folder: Folder, results: Stored) -> tuple[Block, ...]:
    if not results.record.statuses.get("time_limit"):
        return ()
    with folder.open(results.file) as file:
        rows = pq.ParquetFile(file).read()
    rows = rows.filter(pc.equal(rows["status"], "time_limit"))
    return blocks_of(
        Box(line, range(number, number + 1), Listed(np.unique(point[sample == number]).tobytes()))
        for line, (_, sample, point) in rows_by_line(rows).items()
        for number in np.unique(sample).tolist()
    )
