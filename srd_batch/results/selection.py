"""Which edges are in the plan at a budget: from `edges` where it can tell, or else from `plans`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.results.database import Database, Where, how_to_get
from srd_batch.wording import number
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.methods import method_for
from srd_workers.core.norms import NORMS

EDGE = "tree, edge, parent, child"
"""The columns that tell which row of `trees` a row of `edges` or `plans` is about."""


@dataclass(frozen=True)
class Series:
    """One tree, norm and N of a study."""

    database: Database
    tree: str
    norm: str
    limit: int | None

    @property
    def filters(self) -> dict[str, Any]:
        return {"tree": self.tree, "norm": self.norm, "N": self.limit}

    def where(self, table: str, **more: Any) -> Where:
        return self.database.where(table, self.filters | more)

    def has(self, table: str, drawn: bool = False) -> bool:
        return table in self.database.tables and self.is_exact(drawn)

    def is_exact(self, drawn: bool) -> bool:
        """Whether a frontier exists for the tree as given or, if `drawn`, for all its samples."""
        database = self.database
        noise = database.uncertainty.noise() if database.uncertainty and drawn else None
        profile = database.manifest.trees[self.tree].profile(noise if database.samples else None)
        return method_for(self.norm, profile.routes).has_frontier(profile, self.limit)

    def plan_table(self, drawn: bool) -> str | None:
        """The table that knows the plans: of the tree as given or, if `drawn`, of its samples."""
        if self.has("edges", drawn):
            return "edges"
        return "plans" if "plans" in self.database.tables else None

    def how_to_get_plans(self, drawn: bool) -> str:
        return how_to_get("edges" if self.is_exact(drawn) else "plans")

    def planned_budgets(self, drawn: bool = True) -> list[float]:
        """The budgets at which `plans` has rows."""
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
        return f"""(
            SELECT * REPLACE (cost AS K) FROM (SELECT * FROM plans WHERE {ours})
            JOIN (SELECT cost, max(D) AS D FROM results WHERE {ours} GROUP BY cost) USING (D)
        )"""

    @cached_property
    def _only_targets(self) -> bool:
        return "results" in self.database.tables and not self.planned_budgets()

    def gains(self, budgets: Sequence[float], most: int) -> list[dict[str, Any]]:
        """On fixed routes, per budget `K`: the plan's `size`, `gain` and `most` chief `edges`."""
        table, raised = str(self.plan_table(drawn=False)), self._raised
        # `plans` has a scenario twice if the grid names it both as a number and as a percentage.
        select, raised = (
            ("SELECT", raised) if table == "edges" else ("SELECT DISTINCT", "new_w - t.w")
        )
        return self.database.rows(
            f"""
            SELECT budget AS K, count(*) AS size, sum(added) AS gain,
                   max_by({{position: position, gain: added}}, (added, -position), {most:d}) edges
            FROM (
                {select} budget, position, leaves_below * ({raised}) AS added
                FROM ({self._chosen(table, drawn=False)}) JOIN trees t USING ({EDGE})
            )
            GROUP BY budget ORDER BY budget
            """,
            self.where(table),
            budgets=list(budgets),
        )

    def plan(self, budget: float) -> tuple[Ints, Floats]:
        """The positions of the edges in the plan for the tree as given, and their new weights."""
        table = str(self.plan_table(drawn=False))
        new = f"t.w + {self._raised}" if table == "edges" else "new_w"
        rows = self.database.query(
            f"""SELECT DISTINCT position, {new} AS new_w
                FROM ({self._chosen(table, drawn=False)}) JOIN trees t USING ({EDGE})
                ORDER BY position""",
            self.where(table),
            budgets=[budget],
        )
        return rows["position"].to_numpy(), rows["new_w"].to_numpy()

    @property
    def _raised(self) -> str:
        """SQL for how far a row of `edges` is raised at `budget`."""
        norm = NORMS[self.norm]
        spend = "budget - K_enter" if norm.total else "budget"
        return "t.u - t.w" if norm.stepwise else f"least(t.u - t.w, ({spend}) / t.c)"

    def frequencies(self, budgets: Sequence[float]) -> pa.Table:
        """For each budget and edge, the samples whose plan has it. The steadiest come first."""
        database, table = self.database, self.plan_table(drawn=True)
        if table is None:
            raise InputError(f"{database.folder} has no plans. {self.how_to_get_plans(True)}")
        if table == "plans" and (unknown := set(budgets) - {0, *(known := self.planned_budgets())}):
            budget = unknown.pop()
            nearest = min(known, key=lambda K: abs(K - budget), default=None)
            raise InputError(
                f"Plans under {self.norm} are known only at the grid's budgets, and "
                f"{number(budget)} is not one. The nearest is {nearest!r}."
            )
        chosen, where = self._chosen(table, drawn=True), self.where(table)
        count = "count(*)" if table == "edges" else "count(DISTINCT sample)"
        return database.query(
            f"""
            SELECT budget AS K, edge, parent, child, samples, samples / $drawn AS frequency,
                   leaves_below * (u - w) AS full_gain, position, labels
            FROM (SELECT {EDGE}, budget, {count} AS samples FROM ({chosen}) GROUP BY ALL)
            JOIN trees USING ({EDGE}) ORDER BY K, samples DESC, full_gain DESC, position
            """,
            where,
            budgets=list(budgets),
            drawn=max(database.samples, 1),
        )

    def _chosen(self, table: str, drawn: bool) -> str:
        """The rows of `table` that are in the plan at each of `$budgets`."""
        norm = NORMS[self.norm]
        # An edge that is raised by degrees, out of a shared budget, has nothing yet as it enters.
        entered = "K_enter < budget" if norm.total and not norm.stepwise else "K_enter <= budget"
        inside = f"budget > 0 AND {entered} AND (K_leave IS NULL OR budget < K_leave)"
        return f"""
            SELECT * FROM {self.rows(table, drawn)}, (SELECT unnest($budgets::DOUBLE[]) AS budget)
            WHERE {inside if table == "edges" else "K = budget"}
        """
