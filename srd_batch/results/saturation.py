"""Where more budget, or more edges, stop mattering. These describe the tree as given."""

from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.results.database import Database, Where, how_to_get
from srd_workers.core.instance import TARGET_TOLERANCE
from srd_workers.core.norms import NORMS

SHARES = (50, 90, 99)

_ALMOST = 1 - TARGET_TOLERANCE
_DIVERTING = "SELECT tree FROM trees WHERE position = 0 AND leaves_below IS NULL"
_NO_RESULTS = "(SELECT '' AS tree, 1 AS sample, 0 AS edges_upgraded, 0 AS gain)"


def _best_edges(trees: Where) -> str:
    """`reach`: what the `n` edges with the largest full gains add together."""
    return f"""
        SELECT tree, row_number() OVER best AS n, sum(gain) OVER best AS reach,
               count(*) OVER (PARTITION BY tree) AS size, sum(gain) OVER (PARTITION BY tree) AS most
        FROM (SELECT tree, leaves_below * (u - w) AS gain FROM trees
              WHERE leaves_below IS NOT NULL AND {trees.sql})
        WINDOW best AS (PARTITION BY tree ORDER BY gain DESC ROWS UNBOUNDED PRECEDING)
    """


def budget_for_gain(database: Database, filters: dict[str, Any]) -> pa.Table:
    """See `Results.budget_for_gain`."""
    # `tree` comes first, so that both conditions give its values the same parameter names.
    only_trees = {name: value for name, value in filters.items() if name == "tree"}
    trees, where = (database.where("frontier", f) for f in (only_trees, only_trees | filters))
    sources = []
    if "frontier" in database.tables:
        sources.append(_from_frontier(where))
    if "results" in database.tables:
        sources.append(_from_grid(where, trees))
    if not sources:
        raise InputError(f"{database.folder} has no frontier table. {how_to_get('frontier')}")
    return database.query(
        f"""
        SELECT * FROM ({" UNION ALL ".join(f"({source})" for source in sources)})
        QUALIFY row_number() OVER (PARTITION BY tree, norm, N ORDER BY exact DESC) = 1
        ORDER BY tree, norm, N
        """,
        where,
    )


def _from_frontier(where: Where) -> str:
    stepwise = ", ".join(f"'{name}'" for name, norm in NORMS.items() if norm.stepwise)

    def budget(share: int) -> str:
        level = f"(low + (high - low) * {share / 100})"
        crossing = f"least(K, K0 + (K - K0) * ({level} - srd0) / (srd - srd0))"
        return f"""
            arg_min(CASE WHEN norm IN ({stepwise}) OR K0 IS NULL THEN K ELSE {crossing} END, K)
            FILTER (srd >= {level} * {_ALMOST}) AS K_{share}
        """

    return f"""
        SELECT tree, norm, N, max(high - low) AS reachable_gain,
               {", ".join(map(budget, SHARES))}, true AS exact
        FROM (
            SELECT *, lag(K) OVER along AS K0, lag(srd) OVER along AS srd0,
                   min(srd) OVER curve AS low, max(srd) OVER curve AS high
            FROM frontier WHERE sample = 0 AND {where.sql}
            WINDOW curve AS (PARTITION BY tree, norm, N), along AS (curve ORDER BY K)
        ) GROUP BY tree, norm, N
    """


def _from_grid(where: Where, trees: Where) -> str:
    budgets = ", ".join(
        f"min(cost) FILTER (srd >= (baseline_srd + reach * {share / 100}) * {_ALMOST}) AS K_{share}"
        for share in SHARES
    )
    # Unless `reachable` is materialised, DuckDB may join every scenario with every edge first.
    return f"""
        WITH chosen AS NOT MATERIALIZED (SELECT * FROM results WHERE sample = 0 AND {where.sql}),
        reachable AS MATERIALIZED (
            SELECT asked.tree, asked.N, CASE asked.N WHEN 0 THEN 0 ELSE reach END AS reach
            FROM (SELECT DISTINCT tree, N FROM chosen) asked JOIN ({_best_edges(trees)}) best
            ON asked.tree = best.tree
            AND best.n = greatest(1, least(coalesce(asked.N, size), size))
            UNION ALL
            SELECT tree, N, coalesce(max(gain), 0) FROM results
            WHERE sample = 0 AND tree IN ({_DIVERTING}) AND {trees.sql} GROUP BY tree, N
        )
        SELECT r.tree, norm, r.N, max(reach) AS reachable_gain, {budgets}, false AS exact
        FROM chosen r JOIN reachable a ON r.tree = a.tree AND r.N IS NOT DISTINCT FROM a.N
        GROUP BY r.tree, norm, r.N
    """


def limit_for_gain(database: Database, filters: dict[str, Any]) -> pa.Table:
    """See `Results.limit_for_gain`."""

    def limits(size: str, gain: str) -> str:
        return ", ".join(
            f"CASE WHEN max(most) = 0 THEN 0 ELSE "
            f"min({size}) FILTER ({gain} >= most * {share / 100 * _ALMOST}) END AS N_{share}"
            for share in SHARES
        )

    if "K" not in filters:
        where = database.where("trees", filters)
        diverting = {
            name: tree.upper_srd - tree.baseline_srd
            for name, tree in database.manifest.trees.items()
            if tree.routes == "divert"
        }
        found = "results" if "results" in database.tables else _NO_RESULTS
        return database.query(
            f"""
            SELECT tree, max(most) AS reachable_gain, {limits("n", "reach")}
            FROM ({_best_edges(where)}) GROUP BY tree
            UNION ALL
            SELECT tree, max(most), {limits("edges_upgraded", "gain")}
            FROM (SELECT unnest($names::TEXT[]) AS tree, unnest($gains::DOUBLE[]) AS most)
            LEFT JOIN (SELECT tree, edges_upgraded, gain FROM {found} WHERE sample = 0) USING (tree)
            WHERE tree IN (SELECT tree FROM trees WHERE {where.sql}) GROUP BY tree
            ORDER BY tree
            """,
            where,
            names=list(diverting),
            gains=list(diverting.values()),
        )
    where = database.where(database.require("results"), filters)
    return database.query(
        f"""
        SELECT tree, norm, K, max(most) AS reachable_gain,
               {limits("coalesce(N, edges_upgraded)", "gain")}
        FROM (SELECT *, max(gain) OVER (PARTITION BY tree, norm, K) AS most
              FROM results WHERE sample = 0 AND {where.sql})
        GROUP BY tree, norm, K ORDER BY tree, norm, K
        """,
        where,
    )
