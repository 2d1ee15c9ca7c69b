"""What moved between two runs. It is all joined in DuckDB, which spills to disk."""

from collections import Counter
from typing import Any

from srd_batch.errors import InputError
from srd_batch.results.database import Database
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.moves import league_moves
from srd_batch.results.variants import sql_same
from srd_batch.store.changes import changes
from srd_batch.study.vary import point_of, variant_id
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.tables.results import RESULTS

_SHOWN = 10
_COMPARED = ("trees", RESULTS.name, "plans", "edges", "events", "hardening", "hardened")
_COUNTS = ("compared", "moved", "status_changed", "only_before", "only_after")
_SCENARIO = "tree, sample, norm, N, protect, problem, given, percent"


def compare(one: StoredInputs, other: StoredInputs) -> dict[str, Any]:
    """Trees are paired by name, or as they come if each run has one. Keys that need a table that
    one of the runs lacks are None."""
    before, after = one.database, other.database
    if before.question.problem != after.question.problem:
        raise InputError(
            f"One run asks for {before.question.problem} and the other for "
            f"{after.question.problem}, so their answers cannot be compared. Give both studies the "
            "same `measure` and `direction`."
        )
    shared = [table for table in before.tables if table in after.tables and table in _COMPARED]
    queries = _Queries(before, after, shared)
    skipped = {*before.manifest.skipped, *after.manifest.skipped}
    with before.in_little_memory():
        events = {"events": queries.events()} if "events" in shared else {}
        events |= {"hardening": queries.hardening()} if "hardening" in shared else {}
        found: dict[str, Any] = {
            "inputs": changes(
                before.manifest,
                after.manifest.study,
                after.manifest.trees,
                skipped=after.manifest.skipped,
            ),
            "edges_changed": [
                x for x in queries.edges_changed() if queries.networks[x["tree"]] not in skipped
            ],
            "answers": queries.answers() if RESULTS.name in shared else None,
            "plans": queries.plans(shared) if {"plans", "edges"} & {*shared} else None,
        }
    moved = Counter[str]()
    for row in found["answers"].pop("by_tree") if found["answers"] else ():
        moved[queries.networks[row["tree"]]] += row["moved"]
    edited = {queries.networks[row["tree"]] for row in found["edges_changed"]}
    return found | events | league_moves(one, other, moved, edited)


class _Queries:
    """A tree is a variant here, called by its network and the varied keys that both runs have.

    Any other key has its first value.
    """

    def __init__(self, before: Database, after: Database, tables: list[str]) -> None:
        self._database, self._protects = before, [before.protect, after.protect]
        if {before.study.defence, after.study.defence} == {"protect", "B"}:  # only 0 is the same
            self._protects[0] = f"-{before.protect}"
        self._has_losses = any("loss" in x.schemas["events"].names for x in (before, after))
        self.networks: dict[str, str] = {}
        """That of each tree."""
        names = [*before.variants.of_network], [*after.variants.of_network]
        renamed = names[1][0] if len(names[0]) == len(names[1]) == 1 else None
        keys = [key for key in after.study.vary if key in before.study.vary]
        for prefix, run in (("a_", before), ("b_", after)):
            paired = self._paired(run, keys, renamed)
            cells = run.variants.table(paired).append_column("paired", [[*paired.values()]])
            for table in tables:
                key = run.schemas[table].names[: len(run.variants.key)]
                before.register(f"{prefix}{table}_trees", cells.rename_columns([*key, "paired"]))
                before.attach(f"{prefix}{table}_rows", run, table)
                before.define(
                    prefix + table,
                    f"""SELECT own.* REPLACE (paired AS tree) FROM {prefix}{table}_rows own
                        JOIN {prefix}{table}_trees known ON {sql_same(key, "own", "known")}""",
                )

    def _paired(self, run: Database, keys: list[str], renamed: str | None) -> dict[str, str]:
        """What each of a run's variants is called here."""
        usual, paired = point_of(run.study.vary, {}), {}
        for name, tree in run.manifest.trees.items():
            point, network = tree.point, run.variants.network(name)
            if all(key in keys or value == usual[key] for key, value in point.items()):
                paired[name] = variant_id(renamed or network, {key: point[key] for key in keys})
                self.networks[paired[name]] = renamed or network
        return paired

    def _rows(self, select: str, sql: str) -> list[dict[str, Any]]:
        """`select` takes {0} for a table's prefix and {1} for `protect`. `sql` gets `a` and `b`."""
        one, other = (
            select.format(prefix, f"{protect} AS protect")
            for prefix, protect in zip(("a_", "b_"), self._protects, strict=True)
        )
        views = f"a AS NOT MATERIALIZED ({one}), b AS NOT MATERIALIZED ({other})"
        return self._database.rows(f"WITH {views} {sql}")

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
                   coalesce(K, D) AS goal,
                   CASE problem WHEN 'min_cost' THEN cost ELSE {level} END AS answer
            FROM {{0}}results"""
        paired = f"""
            SELECT {_SCENARIO}, a.status AS status_before, b.status AS status_after,
                   a.answer AS before, b.answer AS after,
                   a.goal AS goal_before, b.goal AS goal_after,
                   CASE WHEN a.answer IS NOT DISTINCT FROM b.answer THEN 0 ELSE
                   coalesce(abs(b.answer - a.answer) / greatest(a.answer, b.answer), 1) END AS move
            FROM a FULL JOIN b USING ({_SCENARIO})"""
        both = "status_before IS NOT NULL AND status_after IS NOT NULL"
        goal_moved = f"""problem = 'min_cost'
            AND abs(goal_after - goal_before) > {PROVED_GAP} * goal_before"""
        example = "{given: given, before: goal_before, after: goal_after}"
        trees = self._rows(
            select,
            f"""SELECT tree, count(*) FILTER ({both}) AS compared,
                       count(*) FILTER ({both} AND move > {PROVED_GAP}) AS moved,
                       count(*) FILTER (status_before != status_after) AS status_changed,
                       count(*) FILTER (status_after IS NULL) AS only_before,
                       count(*) FILTER (status_before IS NULL) AS only_after,
                       max({example}) FILTER ({goal_moved}) AS target
                FROM ({paired}) GROUP BY tree ORDER BY tree""",
        )
        order = f"sample > 0, move DESC, {_SCENARIO}"
        # Each tree has a row before any has two.
        most = self._rows(
            select,
            f"""SELECT * EXCLUDE (move, place) REPLACE (nullif(N, -1) AS N) FROM (
                    SELECT *, row_number() OVER (PARTITION BY tree ORDER BY {order}) AS place
                    FROM ({paired}) WHERE {both} AND move > {PROVED_GAP} QUALIFY place <= {_SHOWN})
                ORDER BY place, {order} LIMIT {_SHOWN}""",
        )
        counts = {key: sum(row[key] for row in trees) for key in _COUNTS}
        targets = [{"tree": row["tree"]} | row["target"] for row in trees if row["target"]]
        return counts | {"moved_most": most, "targets_moved": targets, "by_tree": trees}

    def events(self) -> dict[str, Any]:
        """For the trees as given: those that differ. In a run that lacks one, its gain is None."""
        losses = "a.loss AS loss_before, b.loss AS loss_after," * self._has_losses
        loss = "coalesce(loss, gain)" if self._has_losses else "gain"
        rows = self._rows(
            f"""SELECT tree, event, gain, {loss} AS loss, probability FROM (
                    FROM {{0}}events UNION ALL BY NAME SELECT NULL::DOUBLE AS loss WHERE false
                ) WHERE sample = 0""",
            f"""SELECT tree, event, a.gain AS gain_before, b.gain AS gain_after, {losses}
                       a.probability AS probability_before, b.probability AS probability_after,
                       count(*) OVER () AS moved
                FROM a FULL JOIN b USING (tree, event)
                WHERE coalesce(abs(a.gain - b.gain) > {PROVED_GAP} * greatest(a.gain, b.gain), true)
                   OR abs(a.loss - b.loss) > {PROVED_GAP} * greatest(a.loss, b.loss)
                   OR a.probability IS DISTINCT FROM b.probability
                ORDER BY abs(coalesce(b.loss, 0) - coalesce(a.loss, 0)) DESC, tree, event
                LIMIT {_SHOWN}""",
        )
        moved = [row.pop("moved") for row in rows]
        return {"moved": max(moved, default=0), "moved_most": rows}

    def hardening(self) -> dict[str, Any]:
        """For the trees as given: the budgets of both runs that leave another loss, or have another
        plan. `entered` and `left` count its links or units."""
        rows = self._rows(
            """SELECT tree, coalesce(percent, B) AS given, percent IS NOT NULL AS percent,
                      max(loss) AS loss,
                      list(coalesce(unit, edge || parent || child)) FILTER (loss IS NULL) AS plan
               FROM (FROM {0}hardening UNION ALL BY NAME FROM {0}hardened UNION ALL BY NAME
                     SELECT '' AS unit, '' AS edge, '' AS parent, '' AS child WHERE false)
               WHERE sample = 0 GROUP BY 1, 2, 3""",
            f"""SELECT *, count(*) OVER () AS moved FROM (
                    SELECT tree, given, percent, a.loss AS before, b.loss AS after,
                           coalesce(len(b.plan), 0)
                               - coalesce(len(list_intersect(a.plan, b.plan)), 0) AS entered,
                           coalesce(len(a.plan), 0) - coalesce(len(b.plan), 0) + entered AS "left"
                    FROM a JOIN b USING (tree, given, percent))
                WHERE abs(before - after) > {PROVED_GAP} * greatest(before, after)
                   OR entered + "left" > 0
                ORDER BY abs(before - after) DESC, tree, given LIMIT {_SHOWN}""",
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
