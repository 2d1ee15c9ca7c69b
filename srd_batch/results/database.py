"""An output folder's tables as DuckDB views. Users' values reach SQL only as parameters."""

import glob
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.planner.coverage import Line
from srd_batch.planner.sweeps import Sweeps, sorted_limits
from srd_batch.results.filters import Filters, Where
from srd_batch.results.variants import Variants, sql_same
from srd_batch.store.doubts import IN_DOUBT, Doubts
from srd_batch.store.manifest import Manifest
from srd_batch.study.model import Study
from srd_batch.study.summaries import listed_under, source_noun
from srd_batch.vocabulary import Words
from srd_batch.wording import quoted
from srd_workers.axis import Axis
from srd_workers.blocks import Sweep
from srd_workers.core.model.funds import Protection
from srd_workers.folders import Folder, LocalFolder, S3Folder
from srd_workers.tables import INPUT_TABLES, TABLES
from srd_workers.tables.results import RESULTS

_HELD_ROWS = 2_000_000
_NAMING = ("child", "parent", "edge", "unit", "event", "place")


class Database:
    def __init__(
        self,
        folder: Folder,
        manifest: Manifest,
        files: Mapping[str, str],
        memory_limit: str | None,
        growing: Iterable[str] = (),
    ) -> None:
        """`files` says where in the folder each of the manifest's parts lies.

        A run that is still going may replace the `growing` ones at any time, so those are copied.
        """
        self.folder, self.manifest = folder, manifest
        self._files, self._memory_limit = files, memory_limit
        self.tables: list[str] = [*manifest.study["outputs"]]
        listed = {table for tree in manifest.trees.values() for table in tree.listed_rows}
        self.tables += [table for table in INPUT_TABLES if table in listed]
        self.has_results = RESULTS.name in self.tables
        self.study = study = manifest.recorded_study()
        self.question, self.samples = study.question, study.samples
        self.variants, self._layout = (
            Variants(manifest.trees, study.vary),
            study.layout(manifest.trees.values()),
        )
        self.schemas = {x.name: x.schema(self._layout) for x in TABLES.values()}
        self.series_key = [*self.variants.key, "norm", "N", *filter(None, [study.defence])]
        self.protect = f'"{study.defence}"' if study.defence else "0"
        """SQL for how much a row's defence may have."""
        self.words = Words.kind(self.question.measure)(
            self.question,
            *study.measured_in.words,
            source=manifest.source_noun,
            currency=_currency(study, manifest),
        )
        self.level = self.question.measure.name
        """The column that holds the measure."""
        self._filters = Filters(self.schemas, manifest.trees, self.variants, self.question.problem)
        self._spill = tempfile.TemporaryDirectory(prefix="srd-spill-")
        self._copies: dict[str, Path] = {}
        for number, file in enumerate(growing if isinstance(folder, LocalFolder) else ()):
            self._copies[file] = Path(self._spill.name, f"growing-{number}.parquet")
            self._copies[file].write_bytes(folder.read(file))
        self._connection = duckdb.connect(
            config={
                "temp_directory": self._spill.name,
                "autoinstall_known_extensions": False,
                "preserve_insertion_order": False,
                **({"memory_limit": memory_limit} if memory_limit else {}),
            }
        )
        self._connection.execute("SET enable_progress_bar = false")
        for table in self.tables:
            self.attach(table, self, table)

    def words_for(self, tree: str) -> Words:
        summary = self.manifest.trees[tree]
        about = {"closes": summary.closures, "diverts": summary.routes == "divert"}
        own = vars(self.words) | about | {"source": source_noun([summary])}
        return Words.kind(self.question.measure, summary.pairs)(**own)

    def close(self) -> None:
        self._connection.close()
        self._spill.cleanup()

    @contextmanager
    def in_little_memory(self) -> Iterator[None]:
        """Have DuckDB spill early, unless the user has set a limit. It would fill the memory."""
        if self._memory_limit is None:
            self._connection.execute("SET memory_limit = '400MB'; SET threads = 2")
        try:
            yield
        finally:
            if self._memory_limit is None:
                self._connection.execute("RESET memory_limit; RESET threads")

    def stream(self, sql: str, parameters: Any = None, rows: int = 2**17) -> pa.RecordBatchReader:
        return self._connection.sql(sql, params=parameters or None).to_arrow_reader(rows)

    def query(self, sql: str, where: Where | None = None, **parameters: Any) -> pa.Table:
        return self.stream(sql, parameters | (where.parameters if where else {})).read_all()

    def rows(self, sql: str, where: Where | None = None, **parameters: Any) -> list[dict[str, Any]]:
        return list(self.query(sql, where, **parameters).to_pylist())

    def results(
        self, select: str, filters: Mapping[str, Any], then: str = "", **parameters: Any
    ) -> pa.Table:
        """SELECT … FROM results WHERE filters, and `then` any more. A run that lacks the table
        gives what an empty one would."""
        where, view = self.where(RESULTS.name, filters), RESULTS.name
        if not self.has_results:
            self.register(view := "no_results", self.schemas[RESULTS.name].empty_table())
        return self.query(
            f"SELECT {select} FROM {view} WHERE {where.sql} {then}", where, **parameters
        )

    def sorted_rows(
        self,
        table: str,
        filters: Mapping[str, Any],
        columns: Sequence[str] | None = None,
        limit: int | None = None,
    ) -> pa.RecordBatchReader:
        names = self.schemas[self.require(table)].names
        for column in columns or ():
            self._filters.check_column(table, column)
        where = self.where(table, filters)
        selected = ", ".join(f'"{column}"' for column in columns or names)
        keys = [field.name for field in TABLES[table].all_keys(self._layout)]
        first, last = (
            [f'"{x}"' for x in some if x in names] for some in ([*keys, "percent"], _NAMING)
        )
        order = ", ".join(
            [*first, *(x for x in TABLES[table].order if x.split()[0] in names), *last]
        )
        sql = f"SELECT {selected} FROM {table} WHERE {where.sql} ORDER BY {order}"
        return self.stream(sql + f" LIMIT {limit or 0:d}" * bool(limit), where.parameters)

    def register(self, view: str, rows: pa.Table) -> None:
        self._connection.register(view, rows)

    def define(self, view: str, sql: str) -> None:
        self._connection.execute(f"CREATE TEMPORARY VIEW {view} AS {sql}")

    def require(self, table: str) -> str:
        """`table`, once it is known to be one that this folder has."""
        if table not in self.schemas:
            raise InputError(f"unknown table {quoted(table)}. {suggestion(table, self.tables)}")
        if table not in self.tables:
            raise InputError(f"{self.folder} has no {table} table. {TABLES[table].how_to_get}")
        return table

    def sweeps(self, tree: str) -> tuple[Sweep, ...]:
        return self._sweeps.of(self.manifest.trees[tree])

    def series(self, tree: str) -> dict[str, list[int | None]]:
        """The study's norms, and the values of N under each."""
        limits: dict[str, set[int | None]] = {}
        for sweep in self.sweeps(tree):
            limits.setdefault(sweep.norm, set()).update(sweep.limits)
        return {norm: sorted_limits(ns) for norm, ns in limits.items()}

    def protections(self, tree: str, norm: str, limit: int | None) -> list[Protection | None]:
        """The values of `protect` or B that go with these, in rising order. Without that axis:
        None."""
        sweeps = self.sweeps(tree)
        return [x.protect for x in sweeps if x.norm == norm and limit in x.limits]

    def axes(self, tree: str, norm: str, limit: int | None) -> list[Axis]:
        """The budgets and targets that go with these, whatever is protected."""
        sweeps = self.sweeps(tree)
        own = (x for x in sweeps if x.norm == norm and limit in x.limits)
        return list(dict.fromkeys(axis for sweep in own for axis in sweep.axes))

    def where(self, table: str, filters: Mapping[str, Any], prefix: str = "filter") -> Where:
        return self._filters.where(table, filters, prefix)

    @contextmanager
    def holding_only(self, trees: Iterable[str]) -> Iterator[None]:
        """For many questions about a few of many networks: their rows are read once, and kept.

        Until it ends, the tables may have no others.
        """
        networks = sorted({*map(self.variants.network, trees)})
        rows = sum(map(self.manifest.rows, self.tables)) * len(networks)
        is_worth_it = rows <= _HELD_ROWS * (count := len(self.variants.of_network))
        held = self.tables if is_worth_it and 2 * len(networks) < count else []
        run, chosen = self._connection.execute, ", ".join("?" * len(networks))
        for table in held:
            sql = f"CREATE TEMPORARY TABLE held_{table} AS FROM {table} WHERE tree IN ({chosen})"
            run(sql, networks)
            run(f"ALTER VIEW {table} RENAME TO whole_{table}")
            run(f"ALTER TABLE held_{table} RENAME TO {table}")
        try:
            yield
        finally:
            for table in held:
                run(f"DROP TABLE temp.{table}; ALTER VIEW whole_{table} RENAME TO {table}")

    @cached_property
    def _sweeps(self) -> Sweeps:
        return Sweeps(self.study.scenario_grids)

    def mark(self, doubts: Doubts) -> None:
        """Give the rows of `results` that are in doubt that status, whatever their parts say."""
        paths = self.manifest.parts_of(RESULTS.name)
        if not (touched := [path for path in paths if path in doubts.parts]):
            return
        self.attach("stored_in_doubt", self, RESULTS.name, touched)
        self.attach("stored_others", self, RESULTS.name, sorted({*paths} - {*touched}))
        kinds = (pa.string(), pa.string(), pa.int64(), pa.int64(), pa.string(), pa.bool_())
        columns = map(pa.array, zip(*doubts.scenarios, strict=True), kinds)
        self.register("lines_in_doubt", pa.table([*columns], names=Line._fields))
        protect = "own.protect" if self.study.defence == "protect" else "NULL"
        self._connection.execute("DROP VIEW results")
        self._connection.execute(
            f"""CREATE TEMPORARY VIEW results AS
            SELECT * REPLACE (CASE WHEN EXISTS (
                SELECT 1 FROM lines_in_doubt line
                WHERE (line.tree, line.norm) = (own.tree, own.norm)
                  AND line."limit" IS NOT DISTINCT FROM own.N
                  AND line.protect IS NOT DISTINCT FROM {protect}
                  AND (line.problem = 'min_cost') = (own.problem = 'min_cost')
                  AND line.percent = (own.percent IS NOT NULL)
            ) THEN '{IN_DOUBT}' ELSE status END AS status) FROM stored_in_doubt own
            UNION ALL SELECT * FROM stored_others"""
        )
        counts = self.rows("SELECT status, count(*) AS count FROM results GROUP BY status")
        self.manifest.read_statuses({row["status"]: row["count"] for row in counts})

    def attach(
        self, view: str, source: "Database", table: str, paths: list[str] | None = None
    ) -> None:
        """Make a table of `source`, or some of its parts, a view here. It may be another folder."""
        if table not in INPUT_TABLES or not source.study.vary:
            self._attach_parts(view, source, table, paths)
            return
        # Variants with the same rows have them once. The view has them for each.
        self._attach_parts(f"stored_{view}", source, table, paths)
        under = {x: first for (x, own), first in source.listed_under.items() if own == table}
        key = source.schemas[table].names[: len(source.variants.key)]
        each, first = (source.variants.table(x).columns for x in (under, under.values()))
        names = [*(f"own {column}" for column in key), *key]
        self.register(f"variants_{view}", pa.table([*each, *first], names=names))
        own = ", ".join(f'variant."own {column}" AS "{column}"' for column in key[1:])
        self.define(
            view,
            f"""SELECT stored.* REPLACE ({own})
            FROM stored_{view} stored JOIN variants_{view} variant
            ON {sql_same(key, "stored", "variant")}""",
        )

    @cached_property
    def listed_under(self) -> dict[tuple[str, str], str]:
        return listed_under(self.manifest.trees)

    def _attach_parts(
        self, view: str, source: "Database", table: str, paths: list[str] | None
    ) -> None:
        paths = source.manifest.parts_of(table) if paths is None else paths
        folder, parts = source.folder, [source._files[path] for path in paths]
        if parts and isinstance(folder, LocalFolder):
            local = (source._copies.get(part) or folder.path.resolve() / part for part in parts)
            files = [glob.escape(str(path)) for path in local]
            self._connection.read_parquet(files, hive_partitioning=False).create_view(view)
        elif parts and isinstance(folder, S3Folder):
            from pyarrow.dataset import dataset

            files = [f"{folder.prefix}/{part}" for part in parts]
            self._connection.register(view, dataset(files, filesystem=folder.filesystem))
        else:
            self._connection.register(view, source.schemas[table].empty_table())


def _currency(study: Study, manifest: Manifest) -> str | None:
    """Repairs are money, even where the study says no more of that."""
    if money := study.moneys[0]:
        return money.unit or ""
    assets = (tree.assets for tree in manifest.trees.values())
    return "" if any(x and x.states_losses and "repair" in x.roles for x in assets) else None
