"""The numbers behind the report's curves, bands and heat map, thinned to what a screen shows."""

from typing import Any

import numpy as np

from srd_batch.results.database import Database
from srd_batch.results.ensemble import across_samples
from srd_batch.results.selection import Series
from srd_batch.wording import limit_name, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.model.norms import NORMS

_POINTS = 120
_BAND_POINTS = 50
_HEAT_COLUMNS = 26
_HEAT_ROWS = 24


def budget_curve(series: Series) -> tuple[Floats, Floats] | None:
    """Budgets and their levels: the frontier's breakpoints, or else the scenarios of the grid."""
    if series.has("frontier"):
        return _points(series, "frontier", "K")
    if "results" not in series.database.tables:
        return None
    found = _points(series, "results", "K", problem=series.database.question.problem)
    return found or _points(series, "results", "cost", problem="min_cost")


def cost_curve(series: Series) -> tuple[Floats, Floats] | None:
    """The grid's least costs, and their targets. With a frontier, `budget_curve` says it all."""
    if series.has("frontier") or "results" not in series.database.tables:
        return None
    return _points(series, "results", "cost", "D", problem="min_cost")


def _points(
    series: Series, table: str, budget: str, level: str | None = None, **filters: Any
) -> tuple[Floats, Floats] | None:
    where, level = series.where(table, sample=0, **filters), level or series.database.level
    rows = series.database.query(
        f"SELECT DISTINCT {budget} AS x, {level} AS y FROM {table} "
        f"WHERE {where.sql} AND x + y IS NOT NULL ORDER BY x, y * $sign",
        where,
        sign=series.database.question.direction.sign,
    )
    if not len(rows):
        return None
    x, y = rows["x"].to_numpy(), rows["y"].to_numpy()
    if len(x) > 2 * _POINTS:
        # Keep both ends of each stretch in which the level hardly moves, so that jumps stay sharp.
        stretch = np.floor((y - y[0]) / ((y[-1] - y[0]) or 1) * _POINTS)
        ends = np.flatnonzero(np.diff(stretch))[: 2 * _POINTS]
        kept = np.unique([0, *ends, *(ends + 1), len(x) - 1])
        x, y = x[kept], y[kept]
    return x, y


def heat_map(series: Series, limits: list[int | None], reach: float) -> dict[str, Any] | None:
    """The gain at some of the grid's budgets up to `reach`, for each N."""
    if "results" not in (database := series.database).tables:
        return None
    shown = spread(limits, _HEAT_ROWS)
    filters = series.filters | {"N": shown, "sample": 0, "problem": database.question.problem}
    if not (budgets := _grid_values(database, filters, "K", reach, _HEAT_COLUMNS)):
        return None
    where = database.where("results", filters | {"K": budgets})
    rows = database.rows(f"SELECT N, K, gain FROM results WHERE {where.sql}", where)
    gain = {(row["N"], row["K"]): row["gain"] for row in rows}
    return {
        "K": budgets,
        "N": [limit_name(limit) for limit in shown],
        "gain": [[gain.get((limit, budget)) for budget in budgets] for limit in shown],
    }


def band(series: Series, column: str, reach: float) -> dict[str, list[Any]] | None:
    """The spread across samples at some of the grid's values of `K` or `D` up to `reach`."""
    database = series.database
    if not database.samples or "results" not in database.tables:
        return None
    reach = np.inf if column == "D" and series.case.graph.lowers else reach
    values = _grid_values(database, series.filters | {"sample": 0}, column, reach, _BAND_POINTS)
    if not values:
        return None
    rows = across_samples(database, series.where("results", **{column: values})).sort_by(column)
    names = ("nominal", "p5", "median", "p95", "share_feasible")
    return {"x": rows[column].to_pylist()} | {name: rows[name].to_pylist() for name in names}


def _grid_values(
    database: Database, filters: dict[str, Any], column: str, reach: float, most: int
) -> list[float]:
    where = database.where("results", filters)
    sql = f"SELECT DISTINCT {column} FROM results WHERE {where.sql} AND {column} IS NOT NULL"
    values = np.sort(database.query(sql, where)[column].to_numpy())
    count = min(max(int(values.searchsorted(reach)) + 1, 12), len(values))
    stride = max(-(-(count - 1) // (most - 1)), 1)
    return list(values[: count + stride - 1 : stride].tolist())


def is_stepped(series: Series) -> bool:
    return NORMS[series.norm].stepwise and series.has("frontier")
