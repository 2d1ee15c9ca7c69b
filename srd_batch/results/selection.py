"""One tree, norm and N of a study: its plans, from the tables or solved anew."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.networks.posed import Posed
from srd_batch.results.database import Database, Where
from srd_batch.results.inputs import StoredInputs
from srd_workers.axis import Problem, from_percent
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.methods import method_for, solver_for
from srd_workers.core.model.case import Case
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
    protect: int | None = None
    """None and 0 are the same."""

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
        key = self.tree, self.norm, self.limit, self.protect or 0
        return dict(zip(self.database.series_key, key, strict=False))

    @property
    def protections(self) -> list[int | None]:
        """The values of `protect` that the grid has for its norm and N."""
        return self.database.protections(self.tree, self.norm, self.limit)

    def where(self, table: str, **more: Any) -> Where:
        return self.database.where(table, self.filters | more)

    def results(self, select: str, then: str = "", **filters: Any) -> list[dict[str, Any]]:
        """Of its own rows. See `Database.results`."""
        return list(self.database.results(select, self.filters | filters, then).to_pylist())

    def has(self, table: str, drawn: bool = False) -> bool:
        """Whether `frontier` or `edges` has rows for this series."""
        if table not in self.database.tables:
            return False
        if table == "edges":
            return self.has_spans(drawn)
        return self.is_exact(drawn) or (not drawn and self._has_stored_steps)

    @property
    def lacks_steps(self) -> bool:
        """Whether its frontier was searched for, and had an unproved step or too many."""
        left_out = any(part.curves_left_out for part in self.database.manifest.parts.values())
        return left_out and self._has_steps and not self._has_stored_steps

    @property
    def _has_steps(self) -> bool:
        profile = self._profile(drawn=False)
        return method_for(self.norm, profile, self.protect).has_steps(profile)

    @cached_property
    def _has_stored_steps(self) -> bool:
        if not self._has_steps:
            return False
        where = self.where("frontier", sample=0)
        return bool(self.database.rows(f"SELECT K FROM frontier WHERE {where.sql} LIMIT 1", where))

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

    def plan_table(self, drawn: bool) -> str | None:
        """The table that knows the plans: of the tree as given or, if `drawn`, of its samples."""
        if self.has("edges", drawn):
            return "edges"
        return "plans" if "plans" in self.database.tables else None

    def how_to_get_plans(self, drawn: bool) -> str:
        return (EDGES if self.has_spans(drawn) else PLANS).how_to_get

    def planned_budgets(self, drawn: bool = True) -> list[float]:
        """The budgets at which `plans` has rows, if the run has that table."""
        if "plans" not in self.database.tables:
            return []
        where = self.where("plans")
        sql = f"SELECT DISTINCT K FROM {self.rows('plans', drawn)} WHERE K IS NOT NULL ORDER BY K"
        return list(self.database.query(sql, where)["K"].to_pylist())

    def rows(self, table: str, drawn: bool) -> str:
        """SQL for our rows of `edges` or `plans`, with the parameters of `where(table)`.

        If the grid has only targets, the plans for the tree as given stand at their costs.
        """
        ours = self.where(table).sql
        ours += f" AND sample >= {min(self.database.samples, 1)}" if drawn else " AND sample = 0"
        if table != "plans" or drawn or not self._only_targets:
            return f"(SELECT * FROM {table} WHERE {ours})"
        farthest = "min" if self.case.graph.lowers else "max"
        return f"""(
            SELECT * REPLACE (cost AS K) FROM (SELECT * FROM plans WHERE {ours})
            JOIN (SELECT cost, {farthest}(D) AS D FROM results WHERE {ours} GROUP BY cost) USING (D)
        )"""

    def with_positions(self, rows: str) -> str:
        """SQL that adds each item's `position` to rows that name it."""
        if not self.database.question.has_units:
            return f"{rows} JOIN trees USING (tree, edge, parent, child)"
        names = self.posed.names.units
        assert names is not None
        units = {"unit": names.cast(pa.string()), "position": np.arange(len(names))}
        self.database.register("units", pa.table(units))
        return f"{rows} JOIN units USING (unit)"

    @cached_property
    def _only_targets(self) -> bool:
        return self.database.has_results and not self.planned_budgets()

    def plan(self, budget: float) -> tuple[Ints, Floats]:
        """The positions of the items in the plan for the tree as given, and their new weights."""
        if self.has("edges") or (
            self.is_exact(False) and budget not in self.planned_budgets(False)
        ):
            return self.exact_solver.for_budgets(np.array([budget])).plans(0, 1)[1:]
        self._check_planned([budget], drawn=False)
        rows = self.with_positions(f"({self._chosen('plans', drawn=False)})")
        sql = f"SELECT position, max(new_w) AS weight FROM {rows} GROUP BY 1 ORDER BY 1"
        found = self.database.query(sql, self.where("plans"), budgets=[budget])
        return self._moved(found["position"].to_numpy(), found["weight"].to_numpy())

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
        return {
            key: self._moved(item.values.to_numpy(), weight.values.to_numpy())
            for key, item, weight in zip(keys, found["item"], found["weight"], strict=True)
        }

    def _moved(self, item: Ints, weight: Floats) -> tuple[Ints, Floats]:
        return item, self.case.items.full_weight[item] if self.case.units else weight

    def frequencies(self, budgets: Sequence[float]) -> pa.Table:
        """For each budget and item, the samples whose plan has it. The steadiest come first."""
        database, table = self.database, self.plan_table(drawn=True)
        if table is None:
            raise InputError(f"{database.folder} has no plans. {self.how_to_get_plans(True)}")
        if table == "plans":
            self._check_planned(budgets, drawn=True)
        has_units, chosen = database.question.has_units, self._chosen(table, drawn=True)
        key = "unit" if has_units else "edge, parent, child"
        count = "count(*)" if table == "edges" and not has_units else "count(DISTINCT sample)"
        counts = f"(SELECT tree, {key}, budget, {count} AS samples FROM ({chosen}) GROUP BY ALL)"
        rows = database.query(
            f"""SELECT budget AS K, {key}, samples, samples / $drawn AS frequency, position
                       {"" if has_units else ", labels"} FROM {self.with_positions(counts)}""",
            self.where(table),
            budgets=list(budgets),
            drawn=max(database.samples, 1),
        )
        position, gain = rows["position"].to_numpy(), pa.nulls(len(rows), pa.float64())
        if self.case.is_sum:
            gain = pa.array(shares(self.case, position, self.case.items.full_weight[position]))
        rows = rows.add_column(rows.column_names.index("position"), "full_gain", gain)
        order = {"K": 0, "samples": 1, "full_gain": 1, "position": 0}
        return rows.sort_by(
            [(x, "descending" if down else "ascending") for x, down in order.items()]
        )

    def _check_planned(self, budgets: Sequence[float], drawn: bool) -> None:
        self.database.require("plans")
        known = self.planned_budgets(drawn)
        if unknown := set(budgets) - {0, *known}:
            unknown -= {row["K"] for row in self.results("K", K=[*unknown])}  # with empty plans
        for budget in unknown:
            nearest = min(known, key=lambda K: abs(K - budget), default=None)
            raise InputError(
                f"Plans under {self.norm} are known only at the grid's budgets, and {budget!r} is "
                f"not one. The nearest is {nearest!r}."
            )

    def _chosen(self, table: str, drawn: bool) -> str:
        """The rows of `table` that are in the plan at each of `$budgets`."""
        return f"""
            SELECT * FROM {self.rows(table, drawn)}, (SELECT unnest($budgets::DOUBLE[]) AS budget)
            WHERE {in_plan_at_budget(self.norm) if table == "edges" else "K = budget"}
        """


def in_plan_at_budget(norm: str) -> str:
    """SQL for whether a row of `edges` is in the plan at the column `budget`."""
    entered = "K_enter <= budget"
    # An edge that is raised by degrees, out of a shared budget, has nothing yet as it enters.
    if NORMS[norm].total and not NORMS[norm].stepwise:
        entered = f"K_enter < budget * {1 - TARGET_TOLERANCE}"
    return f"budget > 0 AND {entered} AND (K_leave IS NULL OR budget < K_leave)"


def matching_series(inputs: StoredInputs, filters: dict[str, Any]) -> Iterator[Series]:
    """Those that pass filters by tree, norm and N, in that order."""
    database, known, tree = (
        inputs.database,
        list(inputs.database.manifest.trees),
        filters.get("tree"),
    )
    every = [
        Series(inputs, name, norm, limit, protect).filters
        for name in ([tree] if tree in known else known)
        for norm, limits in database.series(name).items()
        for limit in limits
        for protect in database.protections(name, norm, limit)
    ]
    schema = pa.schema([database.schemas["frontier"].field(key) for key in every[0]])
    database.register("series", pa.Table.from_pylist(every, schema))
    where = database.where("frontier", filters)
    for key in filters.keys() - every[0].keys():
        raise InputError(f"This is asked per {', '.join(every[0])}. Leave out the filter {key}.")
    for row in database.rows(f"SELECT * FROM series WHERE {where.sql} ORDER BY ALL", where):
        yield Series(inputs, *row.values())
