"""What moved between two runs. It is all joined in DuckDB, which spills to disk."""

from typing import Any

from srd_batch.errors import InputError
from srd_batch.results.database import Database
from srd_batch.store.changes import changes
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.tables.results import RESULTS

_SHOWN = 10
_SCENARIO = "tree, sample, norm, N, protect, problem, given, percent"


def compare(before: Database, after: Database) -> dict[str, Any]:
    """Trees are paired by name, or as they come if each run has one. Keys that need a table that
    one of the runs lacks are None."""
    if (one := before.question.problem) != (other := after.question.problem):
        raise InputError(
            f"One run asks for {one} and the other for {other}, so their answers cannot be "
            "compared. Give both studies the same `measure` and `direction`."
        )
    names = list(before.manifest.trees), list(after.manifest.trees)
    renamed = names[1][0] if len(names[0]) == len(names[1]) == 1 else None
    shared = [table for table in before.tables if table in after.tables]
    for table in shared:
        before.attach(f"b_{table}", after, table)
    queries = _Queries(before, renamed, [before.study.protects, after.study.protects])
    with before.in_little_memory():
        events = {"events": queries.events()} if "events" in shared else {}
        return {
            "inputs": changes(before.manifest, after.manifest.study, after.manifest.trees),
            "edges_changed": queries.edges_changed(),
            "answers": queries.answers() if RESULTS.name in shared else None,
            "plans": queries.plans(shared) if {"plans", "edges"} & {*shared} else None,
        } | events


class _Queries:
    def __init__(self, database: Database, renamed: str | None, protects: list[bool]) -> None:
        self._database, self._renamed, self._protects = database, renamed, protects

    def _rows(self, select: str, sql: str) -> list[dict[str, Any]]:
        """`select` takes {0} for a table's prefix and {1} for `protect`. `sql` gets `a` and `b`."""
        renamed = "SELECT * REPLACE (coalesce($renamed::TEXT, tree) AS tree)"
        one = f"{renamed} FROM ({self._on(select, '')})"
        views = f"a AS NOT MATERIALIZED ({one}), b AS NOT MATERIALIZED ({self._on(select, 'b_')})"
        return self._database.rows(f"WITH {views} {sql}", renamed=self._renamed)

    def _on(self, select: str, prefix: str) -> str:
        return select.format(prefix, "protect" if self._protects[bool(prefix)] else "0 AS protect")

    def edges_changed(self) -> list[dict[str, Any]]:
        """Per tree: how many edges came, went, or differ in each number."""
        numbers = ("w", self._database.question.direction.bound, "c", "leaves_below")
        differs = ", ".join(
            f"count(*) FILTER (a.w + b.w IS NOT NULL AND a.{x} IS DISTINCT FROM b.{x}) AS {x}"
            for x in numbers
        )
        rows = self._rows(
            f"SELECT tree, edge, parent, child, {', '.join(numbers)} FROM {{0}}trees",
            f"""SELECT tree, count(*) FILTER (a.w IS NULL) AS added,
                       count(*) FILTER (b.w IS NULL) AS removed, {differs}
                FROM a FULL JOIN b USING (tree, edge, parent, child) GROUP BY tree ORDER BY tree""",
        )
        return [row for row in rows if any(count for key, count in row.items() if key != "tree")]

    def answers(self) -> dict[str, Any]:
        """A scenario that was asked as a percentage is paired by that. The answer is the measure
        for a budget, and the cost for a target; null is infeasible."""
        level = self._database.level
        select = f"""
            SELECT tree, sample, norm, coalesce(N, -1) AS N, {{1}}, problem, status,
                   coalesce(percent, K, D) AS given, percent IS NOT NULL AS percent,
                   CASE problem WHEN 'min_cost' THEN cost ELSE {level} END AS answer
            FROM {{0}}results"""
        paired = f"""
            SELECT {_SCENARIO}, a.status AS status_before, b.status AS status_after,
                   a.answer AS before, b.answer AS after,
                   CASE WHEN a.answer IS NOT DISTINCT FROM b.answer THEN 0 ELSE
                   coalesce(abs(b.answer - a.answer) / greatest(a.answer, b.answer), 1) END AS move
            FROM a FULL JOIN b USING ({_SCENARIO})"""
        both = "status_before IS NOT NULL AND status_after IS NOT NULL"
        (counts,) = self._rows(
            select,
            f"""SELECT count(*) FILTER ({both}) AS compared,
                       count(*) FILTER ({both} AND move > {PROVED_GAP}) AS moved,
                       count(*) FILTER (status_before != status_after) AS status_changed,
                       count(*) FILTER (status_after IS NULL) AS only_before,
                       count(*) FILTER (status_before IS NULL) AS only_after FROM ({paired})""",
        )
        most = self._rows(
            select,
            f"""SELECT * EXCLUDE (move) REPLACE (nullif(N, -1) AS N) FROM ({paired})
                WHERE {both} AND move > {PROVED_GAP}
                ORDER BY sample > 0, move DESC, {_SCENARIO} LIMIT {_SHOWN}""",
        )
        return counts | {"moved_most": most}

    def events(self) -> dict[str, Any]:
        """For the trees as given: those that differ. In a run that lacks one, its gain is None."""
        rows = self._rows(
            "SELECT tree, event, gain, probability FROM {0}events WHERE sample = 0",
            f"""SELECT tree, event, a.gain AS gain_before, b.gain AS gain_after,
                       a.probability AS probability_before, b.probability AS probability_after,
                       count(*) OVER () AS moved
                FROM a FULL JOIN b USING (tree, event)
                WHERE coalesce(abs(a.gain - b.gain) > {PROVED_GAP} * greatest(a.gain, b.gain), true)
                   OR a.probability IS DISTINCT FROM b.probability
                ORDER BY abs(coalesce(b.gain, 0) - coalesce(a.gain, 0)) DESC, tree, event
                LIMIT {_SHOWN}""",
        )
        moved = [row.pop("moved") for row in rows]
        return {"moved": max(moved, default=0), "moved_most": rows}

    def plans(self, shared: list[str]) -> dict[str, Any]:
        """For the trees as given. With `plans`, in how many scenarios each edge entered or left;
        with only `edges`, in how many series it came to be, or ceased to be, in any plan."""
        key = "tree, norm, N, protect"
        table, columns = "edges", "tree, norm, coalesce(N, -1) AS N, {1}"
        if "plans" in shared:
            table, key = "plans", f"{key}, problem, given, percent"
            columns += ", problem, coalesce(percent, K, D) AS given, percent IS NOT NULL AS percent"
        # Only what both runs asked counts, or a longer grid would look like other plans.
        asked = RESULTS.name if table == "plans" and RESULTS.name in shared else table
        select = f"""
            SELECT {columns}, edge, parent, child, labels FROM {{0}}{table} WHERE sample = 0
            UNION ALL BY NAME SELECT DISTINCT {columns} FROM {{0}}{asked} WHERE sample = 0"""
        found: dict[str, Any] = {"from": table}
        for side, (ours, theirs) in {"entered": ("b", "a"), "left": ("a", "b")}.items():
            rows = self._rows(
                select,
                f"""SELECT tree, edge, parent, child, any_value(labels) AS labels,
                           count(*) AS times, count(*) OVER () AS edges
                    FROM (SELECT * FROM {ours} WHERE edge IS NOT NULL)
                    SEMI JOIN (SELECT * FROM {theirs} WHERE edge IS NULL) USING ({key})
                    ANTI JOIN {theirs} USING ({key}, edge, parent, child)
                    GROUP BY tree, edge, parent, child
                    ORDER BY times DESC, tree, edge, parent, child LIMIT {2 * _SHOWN}""",
            )
            found[f"edges_{side}"] = rows[0]["edges"] if rows else 0
            kept = ("tree", "edge", "parent", "child", "times")
            found[side] = [
                {k: row[k] for k in kept} | {"labels": dict(row["labels"])} for row in rows
            ]
        return found
