"""`open_results`: a finished study, to be asked in Python."""

from collections import Counter
from collections.abc import Sequence
from os import fspath
from typing import Any, BinaryIO, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError, RunError, suggestion
from srd_batch.inputs.amounts import parse_amount, parse_limit, parse_norm, resolve_limit
from srd_batch.inputs.geometry import is_geometry
from srd_batch.inputs.paths import Location, folder_at
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable, as_solvable
from srd_batch.networks.stored import restored
from srd_batch.networks.tree import Tree
from srd_batch.results import ensemble, export, saturation
from srd_batch.results.database import Database
from srd_batch.results.selection import Series
from srd_batch.store.contents import stored_parts
from srd_batch.store.latest import follow_latest
from srd_batch.store.manifest import FILE, load_manifest
from srd_batch.store.parts import readable
from srd_batch.study.model import choose_tree, sampled
from srd_batch.wording import counted, limit_name, quoted, some_of
from srd_workers.axis import from_percent
from srd_workers.core.edges import Edges
from srd_workers.core.norms import NORMS
from srd_workers.names import Names
from srd_workers.schemas import NETWORK_TABLES, SCHEMAS

_ORDER = ("tree", "sample", "norm", "N", "problem", "K", "D", "percent", "K_enter", "position")


def open_results(
    out: Location, *, allow_incomplete: bool = False, memory_limit: str | None = None
) -> "Results":
    """Open an output folder. Queries run in DuckDB, which spills to disk past `memory_limit`.

    Raises `RunError` if the run is incomplete or a part is damaged, unless that is allowed; a
    damaged part's rows are then left out. Every part is checked against its checksum.
    """
    folder = follow_latest(folder_at(out))
    try:
        manifest = load_manifest(folder)
        whole, faults = readable(folder, manifest) if manifest else ({}, {})
    except OSError as error:
        raise InputError(f"{fspath(out)}: cannot be read: {error.strerror or error}") from None
    if manifest is None:
        remedy = "Name the --out folder of a run."
        if stored_parts(folder):
            remedy = f"To get it back: srd-batch verify {folder} --repair"
        raise InputError(f"{folder}: there is no {FILE}. {remedy}")
    manifest.complete = (manifest.complete or manifest.switching) and not faults
    manifest.parts = {path: part.record for path, part in whole.items()}
    warning = f"{folder} is incomplete. Run the study again to finish it."
    if faults:
        why = ", ".join(
            f"{counted(n, 'part')} {fault}" for fault, n in Counter(faults.values()).items()
        )
        warning = f"{folder} is incomplete: {why}. Mend it with `verify --repair`, and then `run`."
    if not manifest.complete and not allow_incomplete:
        raise RunError(warning)
    files = {path: part.file for path, part in whole.items()}
    return Results(
        Database(folder, manifest, files, memory_limit), None if manifest.complete else warning
    )


class Results:
    """Methods take filters by column: `norm="linf", N=[5, "all"], K="50%"`, and return Arrow."""

    def __init__(self, database: Database, incomplete: str | None) -> None:
        self.database = database
        self.manifest = database.manifest
        self.incomplete = incomplete
        """Why the folder is not whole, if it is not."""

    def __repr__(self) -> str:
        return f"<Results in {self.database.folder}: {', '.join(self.database.tables)}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    def size_in_words(self) -> list[str]:
        """The study's size in words: its scenarios, its trees and any samples."""
        manifest, samples = self.manifest, self.database.samples
        words = [counted(manifest.scenarios, "scenario"), counted(len(manifest.trees), "tree")]
        return [*words, counted(samples, "sample")] if samples else words

    def sql(self, query: str, parameters: Any = None) -> pa.Table:
        """Any DuckDB query. Each table is a view of the same name."""
        return self.database.stream(query, parameters).read_all()

    def table(
        self, name: str = "results", columns: Sequence[str] | None = None, **filters: Any
    ) -> pa.Table:
        """The matching rows of a table, sorted by their keys."""
        return self.batches(name, columns, **filters).read_all()

    def batches(
        self,
        name: str = "results",
        columns: Sequence[str] | None = None,
        limit: int | None = None,
        **filters: Any,
    ) -> pa.RecordBatchReader:
        """The same as a stream, for rows that do not fit in memory. Finish it before asking on."""
        names = SCHEMAS[self.database.require(name)].names
        for column in columns or ():
            if column not in names:
                raise InputError(
                    f"{name} has no column {quoted(column)}. {suggestion(column, names)}"
                )
        where = self.database.where(name, filters)
        selected = ", ".join(f'"{column}"' for column in columns or names)
        order = ", ".join(
            f'"{column}"' for column in (*_ORDER, "child", "parent", "edge") if column in names
        )
        sql = f"SELECT {selected} FROM {name} WHERE {where.sql} ORDER BY {order}"
        return self.database.stream(sql + f" LIMIT {limit or 0:d}" * bool(limit), where.parameters)

    def export_csv(self, file: Location | BinaryIO, name: str = "results", **filters: Any) -> int:
        """Write the matching rows as CSV that is safe in a spreadsheet. Returns how many."""
        labels = (
            self.label_names(table=name)
            if "labels" in SCHEMAS[self.database.require(name)].names
            else []
        )
        with self.database.in_little_memory():
            batches = self.batches(name, **filters)
            if hasattr(file, "write"):
                return export.write_csv(batches, labels, file)  # type: ignore[arg-type]
            with export.whole_or_absent(file) as opened:
                return export.write_csv(batches, labels, opened)

    def across_samples(self, **filters: Any) -> pa.Table:
        """Per scenario: `mean`, `p5`, `median`, `p95` and `share_feasible` over samples 1 and up.

        The `measure` is the SRD for a budget, and the cost for a target. `nominal` is sample 0. An
        infeasible sample counts as dearer than any other: a quantile that falls on one is null, and
        so is the mean as soon as there is one. A quantile is the sample of rank ⌈q·n⌉.
        """
        return ensemble.across_samples(self.database, self.database.where("results", filters))

    def budget_for_gain(self, **filters: Any) -> pa.Table:
        """Per tree, norm and N: the least budgets that give 50, 90 and 99% of the reachable gain.

        `exact` says that they come from `frontier`. Otherwise each is the cheapest scenario of the
        grid that gets there, and null if none does. Where traffic diverts, the reachable gain is
        the largest in the grid, which is the true one if the grid has `K: 100%`.
        """
        return saturation.budget_for_gain(self.database, filters)

    def limit_for_gain(self, **filters: Any) -> pa.Table:
        """Per tree: the least N that gives 50, 90 and 99% of the gain, with budget to spare.

        With a filter `K`: per norm and budget, the least N of the grid that gives those shares of
        what its best N gives. Where traffic diverts, it is the size of the smallest plan
        in the grid that gets there, or null.
        """
        return saturation.limit_for_gain(self.database, filters)

    def edge_frequency(self, K: float | str, **series: Any) -> pa.Table:
        """How often each edge is in the plan at budget `K`, over samples 1 and up.

        Give `tree`, `norm` and `N` unless the study has only one of them.
        """
        chosen = self.series(**series)
        budget, percent = parse_amount(K, "K")
        if percent:
            edges = self.tree(chosen.tree).edges
            budget = from_percent(np.array(budget), "max_srd", NORMS[chosen.norm], edges).item()
        table = chosen.frequencies([budget]).drop_columns("position")
        return export.spread_labels(table, self.label_names(chosen.tree))

    def series(self, tree: str | None = None, norm: str | None = None, N: object = ...) -> Series:
        """One tree, norm and N of the study."""
        name = choose_tree(tree, list(self.manifest.trees))
        known = self.database.series(name)
        norms = list(known) if norm is None else [parse_norm(norm).name]
        if len(norms) != 1 or norms[0] not in known:
            raise InputError(f"Choose a norm of the study: {', '.join(known)}.")
        limits = asked = known[norms[0]]
        if N is not ...:
            asked = [resolve_limit(parse_limit(N), self.manifest.trees[name].edges)]
        if len(asked) != 1 or asked[0] not in limits:
            raise InputError(
                f"Choose an N of the study: {some_of([*map(limit_name, limits)], 12)}."
            )
        return Series(self.database, name, norms[0], asked[0])

    def tree(self, name: str | None = None, sample: int = 0) -> Solvable:
        """A tree of the study, as given (sample 0) or as a sample drew it.

        Where traffic diverts, it is a `Network`.
        """
        name = choose_tree(name, list(self.manifest.trees))
        if self.manifest.trees[name].network:
            return sampled(as_solvable(self.network(name)), self.database.uncertainty, sample)
        labels = self.label_names(name)
        rows = self.table("trees", tree=name)
        if len(rows) != self.manifest.trees[name].edges:
            raise RunError(str(self.incomplete))
        above = rows["above"].fill_null(-1).to_numpy()
        text = {key: rows[key].cast(pa.large_string()) for key in ("edge", "parent", "child")}
        root = text["parent"].take([int(above.argmin())])
        names = Names(
            pa.concat_arrays([*root.chunks, *text["child"].chunks]),
            above,
            None if text["edge"].equals(text["child"]) else text["edge"].combine_chunks(),
            {key: pc.map_lookup(rows["labels"], key, "first").combine_chunks() for key in labels},
        )
        edges = Edges(*(rows[key].to_numpy() for key in ("w", "u", "c", "leaves_below")))
        return sampled(Tree(name, edges, names), self.database.uncertainty, sample)

    def network(self, name: str | None = None) -> Network:
        """A network of the study as it was given, with the links that no route uses."""
        name = choose_tree(name, list(self.manifest.trees))
        if (summary := self.manifest.trees[name].network) is None:
            raise InputError(f"{quoted(name)} is a plain tree, with no network and no coordinates.")
        links, nodes = (self.table(table, tree=name) for table in NETWORK_TABLES)
        if (len(links), len(nodes)) != (summary.links, summary.nodes):
            raise RunError(str(self.incomplete))
        return restored(name, summary, links, nodes)

    def export_geo(self, file: Location, name: str | None = None, **filters: Any) -> int:
        """Write `plans`, `edges` or `trees` as a layer for a GIS. Returns how many features.

        The file's ending chooses GeoJSON, GeoPackage or GeoParquet. The default is `plans` if the
        study has it, and otherwise `edges`; and sample 0.
        """
        from srd_batch.results.features import export_features

        return export_features(self.database, self.table, self.tree, file, name, filters)

    def label_names(self, tree: str | None = None, table: str = "trees") -> list[str]:
        """The columns that were carried along from the sources' files."""
        table = "nodes" if table == "nodes" else "trees"
        where = self.database.where(table, {"position": 0} | ({"tree": tree} if tree else {}))
        sql = f"SELECT labels FROM {table} WHERE {where.sql} ORDER BY tree"
        pairs = (pair for row in self.database.rows(sql, where) for pair in row["labels"])
        # Folders of format 1 may have geometry among their labels.
        return list({name: 0 for name, text in pairs if not is_geometry(pa.array([text]))})
