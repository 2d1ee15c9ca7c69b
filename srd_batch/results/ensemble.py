"""Each scenario's answer across the samples, where each sample has its own best plan."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from srd_batch.results.database import Database
from srd_batch.results.variants import sql_names
from srd_workers.tables.results import RESULTS


def across_samples(database: Database, filters: Mapping[str, Any]) -> pa.Table:
    """See `Results.across_samples`."""

    where = database.where(database.require(RESULTS.name), filters)
    scenario = sql_names([*database.series_key, "problem", "K", "D", "percent"])

    def quantile(percent: int) -> str:
        return f"max(answer) FILTER (drawn AND place = (size * {percent} + 99) // 100)"

    # Ranks, because DuckDB can sort on disk but holds a quantile's values in memory. An infeasible
    # sample's answer is null: it is dearer than any other or, short of a floor, less harmful.
    return database.query(
        f"""
        WITH answers AS (
            SELECT {scenario}, sample, status, bound, sample >= $first AS drawn,
                   CASE problem WHEN 'min_cost' THEN cost ELSE {database.level} END AS answer,
                   CASE problem WHEN 'min_cost' THEN cost ELSE coalesce(answer, -1) END AS rank
            FROM results WHERE {where.sql} AND sample <= {database.samples}
        ), ranked AS (
            SELECT *, row_number() OVER same AS place, count(*) OVER same AS size FROM answers
            WINDOW same AS (PARTITION BY {scenario}, drawn ORDER BY rank NULLS LAST
                            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
        )
        SELECT {scenario}, CASE problem WHEN 'min_cost' THEN 'cost' ELSE $level END AS measure,
               max(answer) FILTER (sample = 0) AS nominal,
               count(*) FILTER (drawn) AS samples,
               avg((answer IS NOT NULL)::INTEGER) FILTER (drawn) AS share_feasible,
               CASE WHEN share_feasible = 1 THEN avg(answer) FILTER (drawn) END AS mean,
               {quantile(5)} AS p5, {quantile(50)} AS median, {quantile(95)} AS p95,
               count(*) FILTER (drawn AND bound IS NOT NULL) AS unproved,
               max(status) FILTER (sample = 0) AS nominal_status
        FROM ranked GROUP BY {scenario} ORDER BY {scenario}
        """,
        where,
        level=database.level,
        first=min(database.samples, 1),
    )
