"""The networks in the order of how fragile they are, and how far that order can be trusted."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.networks.labels import chosen_labels
from srd_batch.results.headline import KEYS, Headline, headline_of
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.outcomes import LOSS, SCENARIO, Outcomes, chosen_kind, limit_code, outcomes
from srd_batch.results.ranks import RankRanges, ranks_of
from srd_batch.results.variants import one_or_many, sql_names
from srd_batch.study.vary import Point, cell_of, point_of, variant_id
from srd_batch.wording import quoted
from srd_workers.tables.results import RESULTS

CAUSES = ("scenarios", "variants", "samples")
"""What else than the headline a network may rank lower in."""
_ROWS_AT_ONCE, _RANKED_AT_ONCE = 30_000_000, 2**17
"""DuckDB holds its lists in memory, so a larger run is ranked in several passes."""
_IS_HEADLINE = """norm = $norm AND asked_limit = $limit AND protect = $protect
    AND given = $given AND is_percent = $is_percent"""


class League:
    def __init__(
        self, inputs: StoredInputs, filters: Mapping[str, Any], by: str | None = None
    ) -> None:
        """`filters` choose a scenario, a variant, or a `measure` other than the run's first."""
        self._inputs, self._database, variants = inputs, inputs.database, inputs.database.variants
        self.kind = chosen_kind(self._database, filters.get("measure"))
        own = {*KEYS, "measure"} if self.kind == SCENARIO else {"measure"}
        varied = {key: one_or_many(x)[0] for key, x in filters.items() if key not in own}
        if scenario := varied.keys() & KEYS:
            raise InputError(f"`{scenario.pop()}` chooses a scenario. {RESULTS.how_to_get}")
        if unfit := varied.keys() & {"tree", "sample", "problem", "status"}:
            raise InputError(
                f"A league has all the networks, in one scenario of sample 0. Leave out "
                f"`{unfit.pop()}`."
            )
        self.point: Point = point_of(variants.vary, varied)
        self.headline: Headline | None = None
        if self.kind == SCENARIO:
            self.headline = headline_of(self._database.study.scenario_grids, filters)
        self.is_by_cost = bool(self.headline and self.headline.axis == "D")
        self.by = by and chosen_labels([by], inputs.label_names(), "--by")[0]
        self.value = "cost" if self.is_by_cost else "gain"

    def table(self) -> pa.Table:
        """See `Results.league`."""
        rows, ranges = self.standings, self.ranges
        best = np.minimum(rows["rank"].to_numpy(), ranges["best"])
        rows = rows.append_column("best_rank", [best]).drop_columns("member")
        return rows.append_column("worst_rank", [ranges["worst"]])

    @cached_property
    def standings(self) -> pa.Table:
        """In the headline alone: `tree` or the label, the value, `share`, `rank` and `member`."""
        filters = {"sample": 0, **self.cells}
        if headline := self.headline:
            filters |= headline.filters
        found = self._outcomes(filters)
        is_asked = _IS_HEADLINE if headline else "true"
        share = "sum(gain) / nullif(sum(today), 0)"
        share = "arg_min(gain / nullif(today, 0), value)" if self.is_by_cost else share
        if self.kind == LOSS and self._database.words.currency is not None:
            share = "NULL::DOUBLE"  # money is no share of a level
        rows = self._database.query(
            f"""SELECT any_value(name) AS name, count(*) AS networks, {self._total} AS value,
                       {share} AS share, member
                FROM members JOIN (FROM ({found.sql}) WHERE {is_asked}) USING (tree)
                GROUP BY member""",
            found.where,
            **self._with_members(),
        )
        (rank,) = ranks_of(rows["value"].to_numpy().astype(np.float64)[None], self.is_by_cost)
        rows = rows.add_column(4, "rank", [rank]).take(
            np.lexsort((rows["member"].to_numpy(), rank))
        )
        rows = rows if self.by else rows.drop_columns("networks")
        names = {"name": self.by or "tree", "value": self.value}
        return rows.rename_columns([names.get(name, name) for name in rows.column_names])

    @cached_property
    def ranges(self) -> dict[str, np.ndarray]:
        """For each row of `standings`: its `best` and `worst` rank, and its worst by each cause.

        Where a network gains nothing, or has no plan, it only ties with the harmless ones. That is
        no best rank.
        """
        ranges, member = RankRanges(len(self._members), CAUSES), self.standings["member"].to_numpy()
        for batch in self._contests():
            ranges.add(batch, lowest_first=self.is_by_cost)
        return {name: ranks[member] for name, ranks in ranges.found.items()}

    def _contests(self) -> Iterator[pa.RecordBatch]:
        """A row for each scenario, sample and variant, as `RankRanges` takes them."""
        database = self._database
        problem = "min_cost" if self.is_by_cost else database.question.problem
        found = self._outcomes({"problem": problem} if self.headline else {})
        contest = sql_names([*database.variants.key[1:], "sample", *found.asked])
        usual = database.where(RESULTS.name, self.cells, prefix="usual")
        is_asked = _IS_HEADLINE if self.headline else "true"
        rows = f"""SELECT member, {contest}, value FROM ({found.sql}) JOIN members USING (tree)
            WHERE sample <= {database.samples}"""
        passes = database.manifest.rows(RESULTS.name) // _ROWS_AT_ONCE + 1
        rows += f" AND hash({contest}) % {passes}::UBIGINT = $pass::UBIGINT" * (passes > 1)
        if self.by:
            rows = f"SELECT member, {contest}, {self._total} AS value FROM ({rows}) GROUP BY ALL"
        sql = f"""SELECT list(member) AS member, list(value) AS value,
                         sample = 0 AND {usual.sql} AS scenarios,
                         sample = 0 AND {is_asked} AS variants,
                         {usual.sql} AND {is_asked} AS samples
                  FROM ({rows}) GROUP BY {contest}"""
        given = found.where.parameters | usual.parameters | self._with_members()
        size = max(_RANKED_AT_ONCE // len(self._members), 1)
        for number in range(passes):
            yield from database.stream(sql, given | ({"pass": number} if passes > 1 else {}), size)

    def _outcomes(self, filters: Mapping[str, Any]) -> Outcomes:
        """Where nothing can be gained, a percentage of that costs nothing, and is no target."""
        found = outcomes(self._inputs, self.kind, filters)
        value = "if(is_percent AND gain = 0, NULL, value) AS value"
        sql = f"SELECT * REPLACE ({value}) FROM ({found.sql})"
        return replace(found, sql=sql) if self.is_by_cost else found

    def _with_members(self) -> dict[str, Any]:
        """The parameters of `_IS_HEADLINE`, for a query that can then use the view `members`."""
        self._database.register("members", self._members)
        if (own := self.headline) is None:
            return {}
        asked = {
            "norm": own.norm,
            "limit": limit_code(own.limit),
            "protect": limit_code(own.protect),
        }
        return asked | {"given": own.goal.value, "is_percent": own.goal.percent}

    @property
    def _total(self) -> str:
        """Over the networks of a label: their gains added up, or the least of their costs."""
        return "min(value)" if self.is_by_cost else "sum(value)"

    @property
    def cells(self) -> dict[str, Any]:
        """Its variant's, in the varied columns."""
        columns = self._database.variants.key[1:]
        return {
            column: cell_of(*pair) for column, pair in zip(columns, self.point.items(), strict=True)
        }

    @cached_property
    def absent(self) -> list[str]:
        """The networks that only other variants have. They count in the ranges of the ranks."""
        trees, members = self._database.manifest.trees, self._database.variants.members
        return [x for x in members if variant_id(x, self.point) not in trees] if self.point else []

    @cached_property
    def _members(self) -> pa.Table:
        """Each network with its level `today`, and the `name` and number of its row."""
        trees, of_network = self._database.manifest.trees, self._database.variants.of_network
        elsewhere = {} if self.by else {x: of_network[x][0] for x in self.absent}
        ids = {x: variant_id(x, self.point) for x in self._database.variants.members}
        ids = {network: name for network, name in ids.items() if name in trees} | elsewhere
        names = pa.array(self._labels([*ids]) if self.by else [*ids], pa.string())
        return pa.table(
            {
                "tree": pa.array([*ids], pa.string()),
                "today": pa.array([trees[name].span[0] for name in ids.values()], pa.float64()),
                "name": names,
                "member": names.dictionary_encode().indices,
            }
        )

    def _labels(self, networks: list[str]) -> list[str]:
        """A label that is the same in all of a network's rows is that network's."""
        where = self._database.where("trees", self.cells)
        rows = self._database.rows(
            f"""SELECT tree, min(label) AS label, max(label) AS other FROM (
                    SELECT tree, list_position(map_keys(labels), $by) AS place,
                           coalesce(map_values(labels)[place], '') AS label
                    FROM trees WHERE {where.sql}) GROUP BY tree ORDER BY tree""",
            where,
            by=self.by,
        )
        wanted = set(networks)
        if mixed := [x for x in rows if x["label"] != x["other"] and x["tree"] in wanted]:
            tree, label, other = map(quoted, mixed[0].values())
            raise InputError(
                f"{tree} has both {label} and {other} in {quoted(self.by)}. Networks are grouped "
                "by a label that is the same in all their rows."
            )
        of_network = {row["tree"]: row["label"] for row in rows}
        return [of_network[name] for name in networks]
