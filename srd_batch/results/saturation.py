"""Where more budget stops mattering, for the tree as given and whatever the grid is."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.results.database import Database
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series, matching_series
from srd_batch.results.variants import sql_names
from srd_workers.core.methods import solver_for
from srd_workers.core.model.answers import INFEASIBLE, OPTIMAL
from srd_workers.core.model.funds import Funds
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.norms import BOTTLENECK, NORMS
from srd_workers.core.model.terms import Terms

SHARES = (50, 90, 99)

_NUMBERS = ["reachable_gain", *(f"K_{share}" for share in SHARES)]
_BOUNDS = [f"K_{share}_above" for share in SHARES]


class _Reach(NamedTuple):
    """The gain that N allows at any budget. It is NaN if no plan is known to meet the floor."""

    gain: float
    bound: float
    """No plan gains more. It is `gain` unless a search ran out of time."""


def budget_for_gain(
    inputs: StoredInputs, filters: dict[str, Any], search_time: SearchTime
) -> pa.Table:
    """See `Results.budget_for_gain`."""
    database, every = inputs.database, list(matching_series(inputs, filters))
    known = _from_frontiers(database, filters) if "frontier" in database.tables else {}
    reaches: dict[object, _Reach] = {}
    rows = []
    for series in every:
        if (row := known.get(tuple(series.filters.values()))) is None:
            if (key := (series.tree, series.limit, series.protect)) not in reaches:
                reaches[key] = _reach_of(series, search_time)
            row = _budgets_of(series, reaches[key], search_time)
        rows.append(series.filters | row)
    keys = [database.schemas["frontier"].field(key) for key in database.series_key]
    numbers, bounds = ([(name, pa.float64()) for name in names] for names in (_NUMBERS, _BOUNDS))
    return pa.Table.from_pylist(rows, pa.schema([*keys, *numbers, ("exact", pa.bool_()), *bounds]))


def _reach_of(series: Series, search_time: SearchTime) -> _Reach:
    """It is the same under every norm. It may take a search, unless the grid has made that one."""
    case, database, items = series.case, series.database, series.case.items
    if isinstance(items, Terms) and not isinstance(series.protect, Funds):
        gain = float(np.sort(items.full_gain)[::-1][series.protect or 0 :][: series.limit].sum())
        return _Reach(gain, gain)
    any_norm = {key: x for key, x in series.filters.items() if key != "norm"} | {"sample": 0}
    select = "norm, max(gain) AS gain, max(K) FILTER (bound IS NULL) AS K"
    rows = [] if series.protect else database.results(select, any_norm, "GROUP BY 1").to_pylist()
    found = max((row["gain"] for row in rows if row["gain"] is not None), default=np.nan)
    if any((row["K"] or 0) >= NORMS[row["norm"]].full_budget(items) for row in rows):
        return _Reach(found, found)
    solver = solver_for(case, BOTTLENECK.name, series.limit, search_time.seconds(), series.protect)
    best = solver.for_budgets(np.array([BOTTLENECK.full_budget(items)]))
    gain = float(np.fmax(found, best.gain[0]))
    bound = np.nan if best.bound is None else items.gain_at(best.bound[0])
    if series.protect:  # a defence that is not proved errs the other way
        gain, bound = float(np.fmin(gain, bound)), gain
    return _Reach(gain, float(np.fmax(gain, bound)))


def _budgets_of(series: Series, reach: _Reach, search_time: SearchTime) -> dict[str, Any]:
    """A row of `budget_for_gain`, without its keys."""
    if np.isnan(reach.gain):
        return {"exact": bool(np.isnan(reach.bound))}
    row: dict[str, Any] = {"reachable_gain": reach.gain, "exact": reach.bound == reach.gain}
    for share in SHARES:
        target = series.case.items.level(reach.gain * share / 100)
        found = search_time.solver(series).for_targets(np.array([target]))
        low = high = found.cost[0]
        if found.status[0] not in (OPTIMAL, INFEASIBLE) and found.bound is not None:
            grid = _between(series, series.case.items.least_gain(target))
            low, high = (0.0, found.bound[0]) if series.protect else (found.bound[0], high)
            low, high = np.fmax(low, grid[0]), np.fmin(high, grid[1])
            high = np.fmin(high, NORMS[series.norm].full_budget(series.case.items))
        row |= {f"K_{share}": float(high), f"K_{share}_above": float(min(low, high))}
        row["exact"] &= bool(low >= high)
    return row


def _between(series: Series, gain: float) -> tuple[float, float]:
    """From the grid: the most that is too little for a gain, and the least that is enough."""
    filters = series.filters | {"sample": 0} | ({"status": "optimal"} if series.protect else {})
    select = """max(coalesce(K, cost)) FILTER (status = 'optimal' AND gain < $gain) AS low,
                min(cost) FILTER (gain >= $gain) AS high"""
    (row,) = series.database.results(select, filters, gain=float(gain)).to_pylist()
    return row["low"] or 0.0, np.nan if row["high"] is None else row["high"]


def _from_frontiers(
    database: Database, filters: dict[str, Any]
) -> dict[tuple[Any, ...], dict[str, Any]]:
    """The same rows from stored frontiers, which for many trees is far quicker than solving."""
    where, key = database.where("frontier", filters), database.series_key
    stepwise = ", ".join(f"'{name}'" for name, norm in NORMS.items() if norm.stepwise)

    def budget(share: int) -> str:
        level = f"(low + (high - low) * {share / 100})"
        crossing = f"least(K, K0 + (K - K0) * ({level} - y0) / (y - y0))"
        return f"""
            arg_min(CASE WHEN norm IN ({stepwise}) OR K0 IS NULL THEN K ELSE {crossing} END, K)
            FILTER (y >= {level} - {TARGET_TOLERANCE} * greatest({level}, -low)) AS K_{share},
            K_{share} AS K_{share}_above
        """

    rows = database.rows(
        f"""
        SELECT {sql_names(key)}, max(high - low) AS reachable_gain, true AS exact,
               {", ".join(map(budget, SHARES))}
        FROM (
            SELECT *, lag(K) OVER along AS K0, lag(y) OVER along AS y0,
                   min(y) OVER curve AS low, max(y) OVER curve AS high
            FROM (SELECT *, {database.level} * $sign AS y FROM frontier
                  WHERE sample = 0 AND {where.sql})
            WINDOW curve AS (PARTITION BY {sql_names(key)}), along AS (curve ORDER BY K)
        ) GROUP BY {sql_names(key)}
        """,
        where,
        sign=database.question.direction.sign,
    )
    return {tuple(row[name] for name in key): row for row in rows}
