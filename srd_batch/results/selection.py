"""Which edges are in the plan at a budget: from `edges` where it can tell, or else from `plans`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.results.database import Database, Where, how_to_get
from srd_batch.wording import number
from srd_workers.core.norms import NORMS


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
        return NORMS[self.norm].has_frontier(profile, self.limit)

    def plan_table(self, drawn: bool) -> str | None:
        """The table that knows the plans: of the tree as given or, if `drawn`, of its samples."""
        if self.has("edges", drawn):
            return "edges"
        return "plans" if "plans" in self.database.tables else None

    def how_to_get_plans(self, drawn: bool) -> str:
        return how_to_get("edges" if self.is_exact(drawn) else "plans")

    def planned_budgets(self) -> list[float]:
        """The grid's budgets at which `plans` has rows."""
        where = self.where("plans", problem="max_srd")
        sql = f"SELECT DISTINCT K FROM plans WHERE {where.sql} ORDER BY K"
        return list(self.database.query(sql, where)["K"].to_pylist())

    def gains(self, budgets: Sequence[float], most: int) -> list[dict[str, Any]]:
        """The `most` edges that add the most at each budget, and each plan's `size`, `total`."""
        table, norm = self.plan_table(drawn=False), NORMS[self.norm]
        spend = "budget - K_enter" if norm.total else "budget"
        raised = "t.u - t.w" if norm.stepwise else f"least(t.u - t.w, ({spend}) / t.c)"
        chosen, where = self._chosen(str(table), "sample = 0")
        return self.database.rows(
            f"""
            SELECT budget, position, gain, count(*) OVER plan AS size, sum(gain) OVER plan AS total
            FROM (
                SELECT DISTINCT budget, position,
                       leaves_below * ({raised if table == "edges" else "new_w - t.w"}) AS gain
                FROM ({chosen}) JOIN trees t USING (tree, child)
            )
            WINDOW plan AS (PARTITION BY budget)
            QUALIFY row_number() OVER (plan ORDER BY gain DESC, position) <= {most:d}
            ORDER BY budget, gain DESC, position
            """,
            where,
            budgets=list(budgets),
        )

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
        chosen, where = self._chosen(table, f"sample >= {min(database.samples, 1)}")
        count = "count(*)" if table == "edges" else "count(DISTINCT sample)"
        return database.query(
            f"""
            SELECT budget AS K, edge, parent, child, samples, samples / $drawn AS frequency,
                   leaves_below * (u - w) AS full_gain, position, labels
            FROM (SELECT tree, budget, child, {count} AS samples FROM ({chosen}) GROUP BY ALL)
            JOIN trees USING (tree, child) ORDER BY K, samples DESC, full_gain DESC, position
            """,
            where,
            budgets=list(budgets),
            drawn=max(database.samples, 1),
        )

    def _chosen(self, table: str, samples: str) -> tuple[str, Where]:
        """The rows of `table` that are in the plan at each of `$budgets`."""
        norm, where = NORMS[self.norm], self.where(table)
        # An edge that is raised by degrees, out of a shared budget, has nothing yet as it enters.
        entered = "K_enter < budget" if norm.total and not norm.stepwise else "K_enter <= budget"
        inside = f"budget > 0 AND {entered} AND (K_leave IS NULL OR budget < K_leave)"
        sql = f"""
            SELECT * FROM {table}, (SELECT unnest($budgets::DOUBLE[]) AS budget)
            WHERE {where.sql} AND {samples} AND {inside if table == "edges" else "K = budget"}
        """
        return sql, where
