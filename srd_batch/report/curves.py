"""The numbers behind the report's curves, bands and heat map, thinned to what a screen shows."""

from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.results.database import Database
from srd_batch.results.ensemble import across_samples
from srd_batch.results.selection import Series
from srd_batch.wording import limit_name, spread
from srd_workers.core.arrays import Floats

_POINTS = 120
_BAND_POINTS = 50
_HEAT_COLUMNS = 26
_HEAT_ROWS = 24


def budget_curve(series: Series) -> tuple[Floats, Floats] | None:
    """Budgets and their levels: the frontier's breakpoints, or else the scenarios of the grid."""
    database = series.database
    if series.has("frontier"):
        where = series.where("frontier", sample=0)
        sql = f"SELECT DISTINCT K AS x, {database.level} AS y FROM frontier WHERE {where.sql}"
        return _thinned(database.query(f"{sql} {_along(database)}", where))
    found = _points(series, "K", database.level, database.question.problem)
    return found or _points(series, "cost", database.level, "min_cost")


def cost_curve(series: Series) -> tuple[Floats, Floats] | None:
    """The grid's least costs, and their targets. With a frontier, `budget_curve` says it all."""
    return _points(series, "cost", "D", "min_cost")


def _points(series: Series, x: str, y: str, problem: str) -> tuple[Floats, Floats] | None:
    filters, then = series.filters | {"sample": 0, "problem": problem}, _along(series.database)
    return _thinned(series.database.results(f"DISTINCT {x} AS x, {y} AS y", filters, then))


def _along(database: Database) -> str:
    return f"AND x + y IS NOT NULL ORDER BY x, y * {database.question.direction.sign}"


def _thinned(rows: pa.Table) -> tuple[Floats, Floats] | None:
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
    database, shown = series.database, spread(limits, _HEAT_ROWS)
    filters = series.filters | {"N": shown, "sample": 0, "problem": database.question.problem}
    if not (budgets := _grid_values(database, filters, "K", reach, _HEAT_COLUMNS)):
        return None
    rows = database.results("N, K, gain", filters | {"K": budgets}).to_pylist()
    gain = {(row["N"], row["K"]): row["gain"] for row in rows}
    return {
        "K": budgets,
        "N": [limit_name(limit) for limit in shown],
        "gain": [[gain.get((limit, budget)) for budget in budgets] for limit in shown],
    }


def band(series: Series, column: str, reach: float) -> dict[str, list[Any]] | None:
    """The spread across samples at some of the grid's values of `K` or `D` up to `reach`."""
    database = series.database
    if not database.samples:
        return None
    reach = np.inf if column == "D" and series.case.graph.lowers else reach
    values = _grid_values(database, series.filters | {"sample": 0}, column, reach, _BAND_POINTS)
    if not values:
        return None
    rows = across_samples(database, series.filters | {column: values}).sort_by(column)
    names = ("nominal", "p5", "median", "p95", "share_feasible")
    return {"x": rows[column].to_pylist()} | {name: rows[name].to_pylist() for name in names}


def _grid_values(
    database: Database, filters: dict[str, Any], column: str, reach: float, most: int
) -> list[float]:
    found = database.results(f"DISTINCT {column}", filters, f"AND {column} IS NOT NULL ORDER BY 1")
    values = found[column].to_numpy()
    count = min(max(int(values.searchsorted(reach)) + 1, 12), len(values))
    stride = max(-(-(count - 1) // (most - 1)), 1)
    return list(values[: count + stride - 1 : stride].tolist())
