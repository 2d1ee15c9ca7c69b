"""`open_results`: a finished study, to be asked in Python."""

from collections import Counter
from collections.abc import Sequence
from os import fspath
from typing import Any, BinaryIO, Self

import pyarrow as pa

from srd_batch.errors import InputError, RunError
from srd_batch.inputs.arguments.amounts import (
    parse_amount,
    parse_limit,
    parse_norm,
    parse_protect,
    resolve_funds,
    resolve_limit,
)
from srd_batch.inputs.files.paths import Location, folder_at
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree, face_of
from srd_batch.notebook import card
from srd_batch.results import ensemble, events, export, given_plan, limits, saturation, sensitivity
from srd_batch.results.database import Database
from srd_batch.results.impacts import impacts_by
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.layers import check_ending
from srd_batch.results.league import League
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_batch.store.contents import stored_parts
from srd_batch.store.doubts import Doubts
from srd_batch.store.latest import follow_latest
from srd_batch.store.manifest import FILE, load_manifest
from srd_batch.store.parts import readable
from srd_batch.wording import counted, limit_name, listed, notes, some_of
from srd_workers.core.model.funds import axis_name

_SUMMARISED = 3
"""A notebook shows the answers for so many networks."""


def open_results(
    out: Location, *, allow_incomplete: bool = False, memory_limit: str | None = None
) -> "Results":
    """Open an output folder for queries, and check every part against its checksum.

    Args:
        out: the folder, or its `s3://` address.
        allow_incomplete: open an unfinished or damaged one too, without the damaged parts' rows.
        memory_limit: such as `"2GB"`. Past it, DuckDB spills to disk.

    Returns:
        The `Results`, whose methods give Arrow tables. Use it in a `with` block to close it.

    Raises:
        RunError: if the run is incomplete or a part is damaged, unless that is allowed.

    >>> from srd_batch import run
    >>> study = {"trees": "scenarios/paper-example.csv", "grid": {"N": 4, "K": [0, 300]}}
    >>> with open_results(run(study, "out/queried").out) as results:
    ...     results.table(norm="linf")["srd"].to_pylist()
    [407.0, 703.0]
    """
    results = open_quietly(out, allow_incomplete, memory_limit)
    if results.doubts:
        notes.warning(f"{results.database.folder}: {results.doubts.headline}")
    return results


def open_quietly(out: Location, allow_incomplete: bool, memory_limit: str | None) -> "Results":
    """For a caller that tells of the rows in doubt itself."""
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
    growing = [x.file for path, x in whole.items() if path not in manifest.parts and x.may_grow]
    manifest.parts = {path: part.record for path, part in whole.items()}
    warning = f"{folder} is incomplete. Run the study again to finish it."
    if faults:
        why = ", ".join(
            f"{counted(n, 'part')} {fault}" for fault, n in Counter(faults.values()).items()
        )
        warning = f"{folder} is incomplete: {why}. Run the study again to mend it."
    if not manifest.complete and not allow_incomplete:
        raise RunError(warning)
    files = {path: part.file for path, part in whole.items()}
    database = Database(folder, manifest, files, memory_limit, growing)
    inputs = StoredInputs(database, None if manifest.complete else warning)
    doubts = Doubts.of(folder, manifest, {*inputs.misjoined()}, whole.values())
    database.mark(doubts)
    return Results(inputs, doubts)


class Results:
    """Methods take filters by column: `norm="linf", N=[5, "all"], K="50%"`, and return Arrow."""

    def __init__(self, inputs: StoredInputs, doubts: Doubts) -> None:
        self.inputs, self.database = inputs, inputs.database
        self.manifest = inputs.database.manifest
        self.incomplete = inputs.incomplete
        """Why the folder is not whole, if it is not."""
        self.doubts = doubts
        """The rows that a fault of an earlier release may have touched. See `.lines()`."""
        self._is_closed = False

    def __repr__(self) -> str:
        return f"<Results in {self.database.folder}: {', '.join(self.database.tables)}>"

    def _repr_html_(self) -> str:
        from srd_batch.findings.fleet import Fleet, chosen_trees
        from srd_batch.findings.run import Findings
        from srd_batch.text.league import FleetAccount
        from srd_batch.text.run_account import RunAccount
        from srd_batch.text.study import asked_of, counts_of, source_in_words

        heading = f"{self.manifest.study['name']}: {', '.join(counts_of(self.database))}"
        tables = f"Its tables are {listed(self.database.tables)}, in {self.database.folder}."
        if self.incomplete or self._is_closed:
            return card(heading, [self.incomplete or "It has been closed.", tables])
        cautions = [*self.manifest.on_skipped(), *self.doubts.lines()[:1]]
        cards = [card(heading, [asked_of(self.database), *cautions, tables])]
        if fleet := Fleet.of(self.inputs, {}):
            league = FleetAccount(fleet)
            cards.append(card(league.heading, league.sentences, fleet.league.table()))
        for name in chosen_trees(self.inputs, {}, fleet)[: 1 if fleet else _SUMMARISED]:
            account = RunAccount(Findings(self.inputs, name))
            said = [account.left_out, *account.sentences.values(), *account.plain.small_print()]
            cards.append(card(source_in_words(self.database, name), said))
        return "".join(cards)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        self.database.close()

    def cautions(self) -> list[str]:
        """On the networks that are set aside, and the rows that have no proof or are in doubt."""
        unproved = self.manifest.unproved
        said = f"No proof for {counted(unproved, 'scenario')}: a better plan may exist."
        return (
            self.manifest.on_skipped()
            + [said] * bool(unproved)
            + ([self.doubts.headline] if self.doubts else [])
        )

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
        return self.database.sorted_rows(name, filters, columns, limit)

    def export_csv(self, file: Location | BinaryIO, name: str = "results", **filters: Any) -> int:
        """Write the matching rows as CSV that is safe in a spreadsheet. Returns how many."""
        has_labels = "labels" in self.database.schemas[self.database.require(name)].names
        labels = self.label_names(table=name) if has_labels else []
        with self.database.in_little_memory(), self.batches(name, **filters) as batches:
            if hasattr(file, "write"):
                return export.write_csv(batches, labels, file)  # type: ignore[arg-type]
            with export.whole_or_absent(file) as opened:
                return export.write_csv(batches, labels, opened)

    def across_samples(self, **filters: Any) -> pa.Table:
        """With a new plan for each sample: each scenario's spread over samples 1 and up.

        It has `mean`, `p5`, `median`, `p95` and `share_feasible`. The `measure` is the study's for
        a budget, and the cost for a target. `nominal` is sample 0. An infeasible sample counts as
        dearer than any other: a quantile that falls on one is null, and so is the mean as soon as
        there is one. A quantile is the sample of rank ⌈q·n⌉.
        """
        return ensemble.across_samples(self.database, filters)

    def plan_in_samples(
        self, K: float | str, plan: pa.Table | None = None, **series: Any
    ) -> pa.Table:
        """With one plan for all samples: its level, `cost` and `over_budget` in each.

        The plan is the best at `K` for the tree as given, or else `plan`, as `solve` returns one.
        Each of its edges moves by the same share of its room. `best` is the level with the sample's
        own best plan and `regret` the difference; they are null where that would take a search and
        `K` is not in the grid. If a searched grid has only targets, give the cost of one as `K` to
        follow its plan. Give `tree`, `norm` and `N` unless the study has only one of them.
        """
        chosen = self.series(**series)
        budget = chosen.budget(K)
        items = chosen.plan(budget) if plan is None else given_plan.positions(chosen, plan)
        return given_plan.in_samples(chosen, budget, items, self.database.samples)

    def plan_across_samples(
        self, K: float | str, plan: pa.Table | None = None, **series: Any
    ) -> pa.Table:
        """`plan_in_samples` as one row: `share_over_budget`, and `p5`, `median` and `p95`.

        Those are of the plan's level; with `best_`, of each sample's own; and with `regret_`, of
        the difference in the samples where the plan is within the budget.
        """
        chosen, samples = self.series(**series), self.plan_in_samples(K, plan, **series)
        return pa.Table.from_pylist([given_plan.summary(chosen, chosen.budget(K), samples)])

    def budget_for_gain(self, time_limit: float = 30.0, **filters: Any) -> pa.Table:
        """Per tree, norm and N: the least budgets that give 50, 90 and 99% of the reachable gain.

        They are solved for, whatever the grid is. Searches share `time_limit` seconds. Where one is
        not proved, `exact` is false: then `K_50` buys half of the gain that was found, and no
        budget below `K_50_above` does.
        """
        return saturation.budget_for_gain(self.inputs, filters, SearchTime(time_limit))

    def limit_for_gain(self, time_limit: float = 30.0, **filters: Any) -> pa.Table:
        """Per tree: the least N that gives 50, 90 and 99% of the gain, with budget to spare.

        With a filter `K`: per norm and budget, the least N that gives those shares of what the
        grid's largest N gives. Searches share `time_limit` seconds. Where one is not proved,
        `exact` is false, and a smaller N may do.
        """
        return limits.limit_for_gain(self.inputs, filters, SearchTime(time_limit))

    def expected_loss(self, **filters: Any) -> pa.Table:
        """Per tree and sample: the `expected_loss` in a year, from the `events` that count in it.

        It is Σ probability × gain and, for return periods, the area under the curve of gain against
        1 / period. The curve is straight between its points, and ends at its commonest event. Rarer
        events than its rarest are taken to gain as much as that one: `beyond_rarest` is their part.
        Each hazard has a curve of its own.

        With a default cutoff that number rests on the cutoff's size, so it also comes in two parts
        that do not: the `delay` of the demand that keeps a route, and the demand that is `cut_off`.
        Each sample is routed again for those, so filter by `sample` where there are many.
        """
        return events.expected_loss(self.inputs, filters)

    def impacts(self, by: str, **filters: Any) -> pa.Table:
        """The rows of `impacts`, added up for each value of a label of the places.

        `places` counts those that change. `before` and `after` are means over their `demand`.
        """
        return impacts_by(self.inputs, by, filters)

    def build_order(
        self, tree: str | None = None, time_limit: float = 5.0, **filters: Any
    ) -> pa.Table:
        """What to harden, best first, in packages whose links or units pay only together.

        Each has its `size`, `names`, `cost` and the loss that is `avoided` after those before it,
        and `total_cost` and `total_avoided` so far. `shortfall` is how much more the best plan for
        that total avoids. It takes searches, which share `time_limit` seconds, and is null without
        a proof. `chosen` is the share of samples and variants that harden the whole package, at the
        least B of the grid that pays for the list up to it. With `years` there are also `benefit`
        and `benefit_cost`.

        By default the network is the pool, or the only one. With `B`, the list has just the plan
        for that budget. It is against the events or, given `K` or where B stands only beside that,
        against one worst case, which `norm` and `N` choose.
        """
        from srd_batch.solving.stored_order import with_searches

        return with_searches(self.inputs, tree, filters, time_limit).table()

    def league(self, by: str | None = None, **scenario: Any) -> pa.Table:
        """The networks in one scenario, the most fragile first: by their `gain` for a budget `K`,
        or their `cost` for a target `D`.

        `share` is the gain's, of today's level. `best_rank` and `worst_rank` are over the study's
        other scenarios of that kind, its samples and its variants. Give `norm`, `N`, `K` or `D`,
        `protect` or a varied key to choose; by default it is the headline. A study with no grid is
        ranked by the expected loss, or by the worst event or link.

        With `by`, a row has the networks with one value of that label: the sum of their gains, or
        the least of their costs.
        """
        return League(self.inputs, scenario, by).table()

    def swings(self, **filters: Any) -> pa.Table:
        """For each answer and each `input` of `vary`: its `low` and `high` over that key's values.

        The other keys have their first value, or the one that a filter gives. The `measure` is the
        gain for a budget, the cost for a target, or the expected loss. `low_at` and `high_at` are
        the values that give those, and the widest swing comes first.
        """
        return sensitivity.swings(self.inputs, filters)

    def drivers(self, **filters: Any) -> pa.Table:
        """For each answer and each `input` of `uncertainty`: Sobol's indices. See `swings`.

        `first_order` is the share of the answer's variance that the input explains alone, and
        `total` its share together with the others. Each has a `_low` and a `_high`, for an interval
        of 95%. They are null if the answer never varies, or if some sample has none.
        """
        return sensitivity.drivers(self.inputs, filters)

    def edge_frequency(self, K: float | str, **series: Any) -> pa.Table:
        """How often each edge, or unit, is in the plan at budget `K`, over samples 1 and up.

        Give `tree`, `norm` and `N` unless the study has only one of them.
        """
        chosen = self.series(**series)
        table = chosen.frequencies(chosen.budget(K)).drop_columns("position")
        return export.spread_labels(table, self.label_names(chosen.tree))

    def series(
        self,
        tree: str | None = None,
        norm: str | None = None,
        N: object = ...,
        protect: object = None,
        B: object = None,
        **varied: Any,
    ) -> Series:
        """One tree, norm and N of the study. `protect` or `B` is by default its least."""
        name = self.database.variants.choose(tree, varied)
        known = self.database.series(name)
        norms = list(known) if norm is None else [parse_norm(norm).name]
        if len(norms) != 1 or norms[0] not in known:
            raise InputError(f"Choose a norm of the study: {', '.join(known)}.")
        limits = asked = known[norms[0]]
        if N is not ...:
            asked = [resolve_limit(parse_limit(N), self.manifest.trees[name].items)]
        if len(asked) != 1 or asked[0] not in limits:
            raise InputError(
                f"Choose an N of the study: {some_of([*map(limit_name, limits)], 12)}."
            )
        counts = self.database.protections(name, norms[0], asked[0])
        count = counts[0] if protect is None else parse_protect(protect)
        if B is not None:
            count = resolve_funds(parse_amount(B, "B"), self.manifest.trees[name].full_price)
        axis = self.database.study.defence or "protect"
        if (count or 0) not in [x or 0 for x in counts] or (count and axis_name(count) != axis):
            raise InputError(
                f"Choose a {axis} of the study: {some_of([str(x or 0) for x in counts], 12)}."
            )
        return Series(self.inputs, name, norms[0], asked[0], count)

    def tree(self, name: str | None = None, sample: int = 0, **varied: Any) -> Tree | Network:
        """A tree of the study, as given (sample 0) or as a sample drew it.

        Where traffic diverts, it is a `Network`. A varied key has its first value by default.
        """
        name = self.database.variants.choose(name, varied)
        return face_of(self.database.study.sampled(self.inputs.posed(name), sample).source)

    def network(self, name: str | None = None, **varied: Any) -> Network:
        """A network of the study as it was given, with the links that no route uses."""
        return self.inputs.network(self.database.variants.choose(name, varied))

    def export_geo(self, file: Location, name: str | None = None, **filters: Any) -> int:
        """Write `plans`, `edges`, `criticality`, `defences`, `events`, `hardened`, `build_order` or
        `trees` as a GIS layer.

        The file's ending chooses GeoJSON, GeoPackage or GeoParquet. The default is the first of
        those three that the study has; and sample 0. Returns how many features there are.
        """
        from srd_batch.results.features import export_features

        if name == "build_order":
            from srd_batch.solving.stored_order import with_searches

            check_ending(file)
            found = with_searches(self.inputs, filters.pop("tree", None), filters, 5.0)
            return found.export(found.table(), file)
        return export_features(self.inputs, file, name, filters)

    def label_names(self, tree: str | None = None, table: str = "trees") -> list[str]:
        """The columns that were carried along from the sources' files."""
        return self.inputs.label_names(tree, table)
