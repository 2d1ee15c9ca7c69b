"""Copy the rows that still hold out of a part that also has others."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from srd_batch.planner.coverage import Box, Line, boxes_of
from srd_batch.planner.workload import part_path
from srd_batch.runs.reuse import Kept
from srd_batch.store.parts import Stored, count_statuses
from srd_batch.study.summaries import TreeSummary
from srd_workers.blocks import Block
from srd_workers.core.arrays import Flags
from srd_workers.core.model.funds import restored
from srd_workers.core.model.method import AGAINST_EVENTS
from srd_workers.folders import Folder
from srd_workers.parquet import CODED, ROW_GROUP, parquet_writer
from srd_workers.recipe import Contents, Recipe
from srd_workers.tables import CURVE_TABLES
from srd_workers.tasks.task import Part

_SERIES = ["tree", "norm", "N", "protect", "B"]
_SCENARIO = ["problem", "K", "D", "percent"]


@dataclass(frozen=True)
class Salvage:
    folder: Folder
    trees: Mapping[str, TreeSummary]

    def rows_kept(self, part: Stored, kept: Kept) -> int:
        with self.folder.open(part.file) as file:
            names = pq.read_schema(file).names
            keys = {*names[: names.index("sample") + 1], *_SERIES}
            keys |= {*_SCENARIO} if part.table not in CURVE_TABLES else set()
            groups = _row_groups(file, [name for name in names if name in keys])
            return sum(int(self._is_kept(rows, part.table, kept).sum()) for rows in groups)

    def of(self, part: Stored, kept: Kept) -> Part:
        with self.folder.open(part.file) as file:
            left = (x.filter(self._is_kept(x, part.table, kept)) for x in _row_groups(file))
            return encoded(part_path(part.table, kept.held.to_json()), left, kept.held)

    def _is_kept(self, rows: pa.Table, table: str, kept: Kept) -> Flags:
        ids = self._ids(rows)
        is_whole = np.array([x in kept.whole_trees for x in ids.dictionary.to_pylist()], np.bool_)
        is_kept: Flags = is_whole[ids.indices.to_numpy()]
        blocks = kept.held.blocks if isinstance(kept.held, Recipe) else ()
        if others := [block for block in blocks if block.tree not in kept.whole_trees]:
            rest = np.flatnonzero(~is_kept)
            named = rows.set_column(0, "tree", ids)
            is_kept[rest] = _in_blocks(named.take(rest) if is_kept.any() else named, table, others)
        return is_kept

    def _ids(self, rows: pa.Table) -> pa.DictionaryArray:
        """Each row's tree, as the planner calls it. A variant that is no longer asked for is ""."""
        trees = rows["tree"].combine_chunks()
        if not (cells := self._by_cells):
            return trees
        first = rows.select(range(len(next(iter(cells)))))
        changes = [
            pc.not_equal(x[1:], x[:-1])
            for x in (own.cast(pa.string()).fill_null("") for own in first.columns)
        ]
        starts = np.flatnonzero(np.append(len(rows) > 0, np.logical_or.reduce(changes)))
        ids = [cells.get(tuple(row.values()), "") for row in first.take(starts).to_pylist()]
        coded = pa.array(ids, pa.string()).dictionary_encode()
        return coded.take(np.repeat(np.arange(len(ids)), np.diff(starts, append=len(rows))))

    @cached_property
    def _by_cells(self) -> dict[tuple[Any, ...], str]:
        return {tree.varied.cells: name for name, tree in self.trees.items() if tree.varied}


def _row_groups(file: pa.NativeFile, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """One at a time, so that each uses the last one's memory. A part with none gives one empty."""
    coded = [name for name in pq.read_schema(file).names if name in CODED]
    part = pq.ParquetFile(file, read_dictionary=coded)
    for group in [[number] for number in range(part.num_row_groups)] or [[]]:
        rows = part.read_row_groups(group, columns, use_threads=False)
        yield rows.unify_dictionaries().replace_schema_metadata()


def encoded(path: str, pieces: Iterator[pa.Table], held: Recipe | Contents) -> Part:
    """A part from rows that were read out of others, in one piece or more."""
    sink, first, count, statuses = pa.BufferOutputStream(), next(pieces), 0, Counter[str]()
    with parquet_writer(sink, first.schema) as writer:
        for rows in filter(len, chain([first], pieces)):
            writer.write_table(rows, ROW_GROUP)
            count, statuses = count + len(rows), statuses + count_statuses(rows)
        writer.add_key_value_metadata({held.footer_key: held.to_json()})
    data = np.frombuffer(sink.getvalue(), np.uint8)
    checksum = hashlib.sha256(data.data).hexdigest()
    return Part(path, count, len(data), dict(statuses), checksum, data, held.curves_left_out)


def rows_by_line(rows: pa.Table) -> dict[Line, tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each line that the rows are on: their numbers, their samples and their points."""
    if "norm" not in rows.column_names:
        rows = _as_scenarios(rows)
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
        series = key["tree"], key["norm"], key["N"], restored(key.get("protect", key.get("B")))
        line = Line(*series, problem, key.get("percent", False))
        row = numbers.values.to_numpy()
        found[line] = row, sample[row], point[row]
    return found


def _as_scenarios(budgets: pa.Table) -> pa.Table:
    """Rows of `hardening` or `hardened`, with the keys by which the planner knows them."""
    same = {"norm": AGAINST_EVENTS, "N": pa.scalar(None, pa.int64()), "problem": "max_srd"}
    columns = {name: budgets[name] for name in ("tree", "sample", "percent")}
    columns |= {name: pa.repeat(value, len(budgets)) for name, value in same.items()}
    return pa.table(columns | {"K": budgets["B"], "D": budgets["B"]})


def _in_blocks(rows: pa.Table, table: str, blocks: Iterable[Block]) -> Flags:
    boxes: dict[Line, list[Box]] = {}
    for box in boxes_of(blocks, table in CURVE_TABLES):
        boxes.setdefault(box.line, []).append(box)
    kept = np.zeros(len(rows), np.bool_)
    for line, (row, sample, point) in rows_by_line(rows).items():
        for box in boxes.get(line, ()):
            some = (sample >= box.samples.start) & (sample < box.samples.stop)
            kept[row[some]] |= box.points.has(point[some])
    return kept
