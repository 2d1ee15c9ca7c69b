"""How high so many edges can take the SRD, and the budgets that get part of the way."""

from typing import Any, NamedTuple

import numpy as np

from srd_batch.networks.read import Solvable
from srd_batch.networks.tree import Tree
from srd_batch.results.database import Database
from srd_batch.results.saturation import SHARES
from srd_batch.results.selection import Series
from srd_batch.solving.solution import solve
from srd_workers.core.instance import TARGET_TOLERANCE
from srd_workers.core.norms import NORMS

_SEARCH_SECONDS = 5.0


class Reach(NamedTuple):
    srd: float
    bound: float
    """No plan exceeds this. It is `srd` unless a search ran out of time."""


def reach_of(database: Database, source: Solvable, limit: int | None) -> Reach:
    """Where traffic diverts this takes a search, unless the grid has a budget that buys all."""
    if isinstance(source, Tree):
        srd = source.baseline_srd + float(np.sort(source.edges.full_gain)[::-1][:limit].sum())
        return Reach(srd, srd)
    rows = []
    if "results" in database.tables:
        where = database.where("results", {"tree": source.name, "N": limit, "sample": 0})
        sql = f"SELECT norm, K, srd, bound FROM results WHERE {where.sql} AND srd IS NOT NULL"
        rows = database.rows(sql, where)
    full = {name: norm.full_budget(source.edges) for name, norm in NORMS.items()}
    bounds = [row["bound"] or row["srd"] for row in rows if (row["K"] or 0) >= full[row["norm"]]]
    found = [row["srd"] for row in rows]
    if not bounds:
        best = solve(source, "bottleneck", K="100%", N=limit, time_limit=_SEARCH_SECONDS)
        found, bounds = [*found, best.srd], [best.bound or best.srd]
    return Reach(max(found), max(min(bounds), *found))


def budgets_in_grid(series: Series, baseline: float, reach: float) -> dict[str, Any]:
    """As `budget_for_gain` gives them, but for shares of `reach`."""
    levels = {share: (baseline + (reach - baseline) * share / 100) for share in SHARES}
    least = ", ".join(f"min(cost) FILTER (srd >= $level{share}) AS K_{share}" for share in SHARES)
    where = series.where("results", sample=0)
    (row,) = series.database.rows(
        f"SELECT {least}, false AS exact FROM results WHERE {where.sql}",
        where,
        **{f"level{share}": level * (1 - TARGET_TOLERANCE) for share, level in levels.items()},
    )
    return row
