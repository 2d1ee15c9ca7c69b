"""One tree, norm and N of a study: its plans, from the tables or solved anew."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.networks.posed import Posed
from srd_batch.results.database import Database
from srd_batch.results.filters import Where
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.variants import sql_same
from srd_workers.axis import Problem, from_percent
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.methods import method_for, solver_for
from srd_workers.core.model.case import Case
from srd_workers.core.model.funds import Protection
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import TIME_LIMIT_SECONDS, Profile, Solver, shares
from srd_workers.core.model.norms import NORMS
from srd_workers.tables.edges import EDGES
from srd_workers.tables.plans import PLANS

Key = tuple[float | None, float | None, float | None]
"""The `K`, `D` and `percent` of a stored scenario."""


@dataclass(frozen=True)
class Series:
    """A *position* is that of an item: of an edge in `trees`, or of a unit."""

    inputs: StoredInputs
    tree: str
    norm: str
    limit: int | None
    protect: Protection | None = None
    """None is a count of 0."""

    @property
    def database(self) -> Database:
        return self.inputs.database

    @property
    def posed(self) -> Posed:
        return self.inputs.posed(self.tree)

    @property
    def case(self) -> Case:
        return self.posed.case

    @property
    def filters(self) -> dict[str, Any]:
        key = (
            *self.database.variants.cells(self.tree).values(),
            self.norm,
            self.limit,
            self.protect or 0,
        )
        return dict(zip(self.database.series_key, key, strict=False))

    @property
    def protections(self) -> list[Protection | None]:
        """The values of `protect` or B that the grid has for its norm and N."""
        return self.database.protections(self.tree, self.norm, self.limit)

    def where(self, table: str, **more: Any) -> Where:
        return self.database.where(table, self.filters | more)

    def results(self, select: str, then: str = "", **filters: Any) -> list[dict[str, Any]]:
        """Of its own rows. See `Database.results`."""
        return list(self.database.results(select, self.filters | filters, then).to_pylist())

    @cached_property
    def has_steps(self) -> bool:
        """Whether `frontier` has a curve of its own that was searched for."""
        if "frontier" not in self.database.tables or not self._takes_steps:
            return False
        where = self.where("frontier", sample=0)
        return bool(self.database.rows(f"SELECT K FROM frontier WHERE {where.sql} LIMIT 1", where))

    @property
    def lacks_steps(self) -> bool:
        """Whether that search met an unproved step, or too many."""
        left_out = any(part.curves_left_out for part in self.database.manifest.parts.values())
        return left_out and self._takes_steps and not self.has_steps

    @property
    def _takes_steps(self) -> bool:
        profile = self._profile(drawn=False)
        return method_for(self.norm, profile, self.protect).has_steps(profile)

    def is_exact(self, drawn: bool) -> bool:
        """Whether a frontier exists for the tree as given or, if `drawn`, for all its samples."""
        profile = self._profile(drawn)
        return method_for(self.norm, profile, self.protect).has_frontier(profile, self.limit)

    def has_spans(self, drawn: bool) -> bool:
        profile = self._profile(drawn)
        return method_for(self.norm, profile, self.protect).has_spans(profile, self.limit)

    def _profile(self, drawn: bool) -> Profile:
        database = self.database
        noise = database.study.noise if drawn and database.samples else None
        return database.manifest.trees[self.tree].profile(database.question, noise)

    def budget(self, given: float | str) -> float:
        """A number or a percentage, as a number."""
        return self._number("max_srd", *parse_amount(given, "K"))

    def target(self, given: float | str) -> float:
        return self._number("min_cost", *parse_amount(given, "D"))

    def _number(self, problem: Problem, value: float, is_percent: bool) -> float:
        if not is_percent:
            return value
        return float(from_percent(np.array([value]), problem, NORMS[self.norm], self.case)[0])

    @cached_property
    def exact_solver(self) -> Solver:
        """For the tree as given, where that `is_exact`. Its answers are look-ups."""
        assert self.is_exact(drawn=False)
        return solver_for(self.case, self.norm, self.limit, TIME_LIMIT_SECONDS, self.protect)

    def with_positions(self, rows: str) -> str:
        """SQL that adds each item's `position` to rows that name it."""
        if not self.database.question.has_units:
            self.database.register("chosen", self.database.variants.table([self.tree]))
            is_own = sql_same(self.database.variants.key, "trees", "chosen")
            own = f"SELECT edge, parent, child, position, labels FROM trees JOIN chosen ON {is_own}"
            return f"{rows} JOIN ({own}) USING (edge, parent, child)"
        names = self.posed.names.units
        assert names is not None
        units = {"unit": names.cast(pa.string()), "position": np.arange(len(names))}
        self.database.register("units", pa.table(units))
        return f"{rows} JOIN units USING (unit)"

    def plan(self, budget: float) -> tuple[Ints, Floats]:
        """The positions of the items in the plan for the tree as given, and their new weights."""
        if self.is_exact(drawn=False):
            return self.exact_solver.for_budgets(np.array([budget])).plans(0, 1)[1:]
        plans = self.stored_items("plans", self._goal_at(budget))
        return plans[min(plans, key=str)] if plans else (np.arange(0), np.zeros(0))

    def _goal_at(self, budget: float) -> Where:
        """If the grid has only targets, the farthest of those that cost so much stands for it."""
        self.database.require("plans")
        rows = self.results("K, D, cost", sample=0) if self.database.has_results else []
        targets = [x["D"] for x in rows if x["D"] is not None and x["cost"] == budget]
        if targets and not any(x["K"] for x in rows):
            farthest = min if self.case.graph.lowers else max
            return Where("D = $goal", {"goal": farthest(targets)})
        self._check_planned(budget)
        return Where("K = $goal", {"goal": budget})

    def stored_items(self, table: str, goals: Where) -> dict[Key, tuple[Ints, Floats]]:
        """The same from `plans` or `defences`, for each scenario that has rows and these goals."""
        where, weight = self.where(table, sample=0), "new_w" if table == "plans" else "0"
        rows = self.with_positions(f"(SELECT * FROM {table} WHERE {where.sql} AND {goals.sql})")
        found = self.database.query(
            f"""SELECT K, D, percent, list(position ORDER BY position) AS item,
                       list(weight ORDER BY position) AS weight
                FROM (SELECT K, D, percent, position, max({weight}) AS weight
                      FROM {rows} GROUP BY ALL) GROUP BY ALL""",
            where,
            **goals.parameters,
        )
        keys = zip(*found.select(["K", "D", "percent"]).to_pydict().values(), strict=True)
        items, weights = ([x.values.to_numpy() for x in found[name]] for name in ("item", "weight"))
        if self.case.units:
            weights = [self.case.items.full_weight[item] for item in items]
        return dict(zip(keys, zip(items, weights, strict=True), strict=True))

    @property
    def plan_table(self) -> str | None:
        """The table that knows the samples' plans."""
        known = ["edges"] * self.has_spans(drawn=True) + ["plans"]
        return next((table for table in known if table in self.database.tables), None)

    def frequencies(self, budget: float) -> pa.Table:
        """For each item, the samples whose plan has it. The steadiest come first."""
        database, table = self.database, self.plan_table
        if table is None:
            remedy = (EDGES if self.has_spans(drawn=True) else PLANS).how_to_get
            raise InputError(f"{database.folder} has no plans. {remedy}")
        if table == "plans":
            self._check_planned(budget)
        has_units, where = database.question.has_units, self.where(table)
        key = "unit" if has_units else "edge, parent, child"
        counts = f"""(
            SELECT {key}, budget, count(DISTINCT sample) AS samples
            FROM {table}, (SELECT $budget::DOUBLE AS budget)
            WHERE {where.sql} AND sample BETWEEN {min(database.samples, 1)} AND {database.samples}
              AND {in_plan_at_budget(self.norm) if table == "edges" else "K = budget"} GROUP BY ALL
        )"""
        select = f"budget AS K, {key}, samples, samples / $drawn AS frequency, position"
        sql = f"SELECT {select}{', labels' * (not has_units)} FROM {self.with_positions(counts)}"
        rows = database.query(sql, where, budget=budget, drawn=max(database.samples, 1))
        position, gain = rows["position"].to_numpy(), pa.nulls(len(rows), pa.float64())
        if self.case.is_sum:
            gain = pa.array(shares(self.case, position, self.case.items.full_weight[position]))
        rows = rows.add_column(rows.column_names.index("position"), "full_gain", gain)
        order = ("samples", "descending"), ("full_gain", "descending"), ("position", "ascending")
        return rows.sort_by([*order])

    def _check_planned(self, budget: float) -> None:
        where = self.where(self.database.require("plans"))
        sql = f"SELECT K FROM plans WHERE {where.sql} ORDER BY abs(K - $budget) NULLS LAST LIMIT 1"
        nearest = next((x["K"] for x in self.database.rows(sql, where, budget=budget)), None)
        # An empty plan has no row in `plans`.
        if budget not in (0, nearest) and not self.results("K", K=budget):
            hint = "Add it to the grid's K." if nearest is None else f"The nearest is {nearest!r}."
            raise InputError(
                f"Plans under {self.norm} are known only at the grid's budgets, and {budget!r} is "
                f"not one. {hint}"
            )


def in_plan_at_budget(norm: str) -> str:
    """SQL for whether a row of `edges` is in the plan at the column `budget`."""
    entered = "K_enter <= budget"
    # An edge that is raised by degrees, out of a shared budget, has nothing yet as it enters.
    if NORMS[norm].total and not NORMS[norm].stepwise:
        entered = f"K_enter < budget * {1 - TARGET_TOLERANCE}"
    return f"budget > 0 AND {entered} AND (K_leave IS NULL OR budget < K_leave)"


def matching_series(inputs: StoredInputs, filters: dict[str, Any]) -> Iterator[Series]:
    """Those that pass filters by tree, norm and N, in that order."""
    database = inputs.database
    every = [
        Series(inputs, name, norm, limit, protect)
        for name in database.variants.matching(filters)
        for norm, limits in database.series(name).items()
        for limit in limits
        for protect in database.protections(name, norm, limit)
    ]
    schema = pa.schema([database.schemas["frontier"].field(key) for key in database.series_key])
    rows = pa.Table.from_pylist([series.filters for series in every], schema)
    database.register("series", rows.append_column("place", [np.arange(len(every))]))
    where = database.where("frontier", filters)
    for key in filters.keys() - {*schema.names}:
        raise InputError(
            f"This is asked per {', '.join(schema.names)}. Leave out the filter {key}."
        )
    for row in database.rows(f"SELECT * FROM series WHERE {where.sql} ORDER BY ALL", where):
        yield every[row["place"]]
