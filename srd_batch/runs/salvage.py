"""Copy the rows that still hold out of a part that also has others."""

import hashlib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from srd_batch.planner.coverage import Box, Line, boxes_of
from srd_batch.planner.workload import part_path
from srd_batch.store.parts import Stored, count_statuses
from srd_workers.core.arrays import Flags
from srd_workers.folders import Folder
from srd_workers.recipe import FOOTER_KEY, Recipe
from srd_workers.tables import CURVE_TABLES
from srd_workers.tasks.task import Part

_SERIES = ["tree", "norm", "N", "protect"]
_SCENARIO = ["problem", "K", "D", "percent"]


def rows_kept(folder: Folder, part: Stored, recipe: Recipe) -> int:
    keys = ["sample", *_SERIES] + _SCENARIO * (part.table not in CURVE_TABLES)
    with folder.open(part.file) as file:
        return int(_kept(pq.ParquetFile(file).read(keys), part.table, recipe).sum())


def salvaged(folder: Folder, part: Stored, recipe: Recipe) -> Part:
    with folder.open(part.file) as file:
        rows = pq.ParquetFile(file).read()
    rows = rows.filter(_kept(rows, part.table, recipe)).replace_schema_metadata()
    return encoded(part_path(part.table, recipe.to_json()), rows, recipe)


def encoded(path: str, rows: pa.Table, recipe: Recipe) -> Part:
    """A part from rows that were read out of others."""
    sink = pa.BufferOutputStream()
    options = {"compression": "zstd", "write_page_checksum": True, "store_schema": False}
    with pq.ParquetWriter(sink, rows.schema, **options) as writer:
        writer.write_table(rows)
        writer.add_key_value_metadata({FOOTER_KEY: recipe.to_json()})
    data = np.frombuffer(sink.getvalue(), np.uint8)
    statuses, checksum = dict(count_statuses(rows)), hashlib.sha256(data.data).hexdigest()
    return Part(path, len(rows), len(data), statuses, checksum, data, recipe.curves_left_out)


def rows_by_line(rows: pa.Table) -> dict[Line, tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each line that the rows are on: their numbers, their samples and their points."""
    point, by = np.zeros(len(rows)), [name for name in _SERIES if name in rows.column_names]
    keys = rows.select(by).append_column("row", [np.arange(len(rows))])
    if "problem" in rows.column_names:
        keys = keys.append_column("problem", rows["problem"])
        keys = keys.append_column("percent", pc.is_valid(rows["percent"]))
        point = pc.coalesce(rows["percent"], rows["K"], rows["D"]).to_numpy()
        by += ["problem", "percent"]
    groups = keys.group_by(by, use_threads=False).aggregate([("row", "list")])
    sample, found = rows["sample"].to_numpy(), {}
    for key, numbers in zip(groups.select(by).to_pylist(), groups["row_list"], strict=True):
        problem: Any = key.get("problem")
        problem = problem if problem in (None, "min_cost") else "max_srd"
        series = key["tree"], key["norm"], key["N"], key.get("protect")
        line = Line(*series, problem, key.get("percent", False))
        row = numbers.values.to_numpy()
        found[line] = row, sample[row], point[row]
    return found


def _kept(rows: pa.Table, table: str, recipe: Recipe) -> Flags:
    boxes: dict[Line, list[Box]] = {}
    for box in boxes_of(recipe.blocks, table in CURVE_TABLES):
        boxes.setdefault(box.line, []).append(box)
    kept = np.zeros(len(rows), np.bool_)
    for line, (row, sample, point) in rows_by_line(rows).items():
        for box in boxes.get(line, ()):
            some = (sample >= box.samples.start) & (sample < box.samples.stop)
            kept[row[some]] |= box.points.has(point[some])
    return kept
