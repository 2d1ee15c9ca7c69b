"""The plans at a few telling budgets, and the edges that matter most in them."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from srd_batch.networks.gains import EdgeGains
from srd_batch.networks.read import Solvable
from srd_batch.results.selection import EDGE, Series
from srd_batch.wording import rounded_up, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.norms import NORMS

_PLAN_EDGES = 30
_MAPPED_EDGES = 300
_CRITICAL_EDGES = 15
_BUDGETS = 11


def telling_budgets(
    series: Series, curve: tuple[Floats, Floats] | None, tree: Solvable, like: list[float]
) -> list[float]:
    """Round budgets at which the gain passes each tenth, or those of the grid nearest to that.

    Those of `like` come first, so far as plans are known there.
    """
    on_grid = "plans" in (series.plan_table(drawn=False), series.plan_table(drawn=True))
    known = np.array(series.planned_budgets(drawn=False) if on_grid else [])
    if not len(known) and not series.has("edges"):
        return []
    if like := [budget for budget in like if not len(known) or budget in known]:
        return like
    if curve is None:
        full = NORMS[series.norm].full_budget(tree.edges)
        wanted = full * np.linspace(0.1, 1, 10) ** 2
    else:
        budget, srd = curve
        shares = np.array([*np.arange(1, 10) / 10, 0.99, 1 - 1e-9])
        levels = tree.baseline_srd + shares * (srd[-1] - tree.baseline_srd)
        wanted = budget[np.minimum(srd.searchsorted(levels), len(srd) - 1)]
        if series.has("frontier") and not NORMS[series.norm].stepwise:
            wanted = np.interp(levels, srd, budget)
    if len(known) and (len(known) <= _BUDGETS or curve is None):
        return spread(known.tolist(), _BUDGETS)
    if len(known):
        return list(np.unique(known.take(known.searchsorted(wanted), mode="clip")).tolist())
    return sorted({rounded_up(budget) for budget in wanted if budget > 0})


def plans_at(
    series: Series, budgets: list[float], gains: EdgeGains | None, mapped: bool
) -> list[dict[str, Any]]:
    """For each budget with a plan: its size, its gain and its chief edges, as [position, gain].

    For a map, `more` has the positions of the next edges. Where traffic diverts, the tables cannot
    tell what an edge adds, and `gains` does.
    """
    most = _MAPPED_EDGES if mapped else _PLAN_EDGES
    if gains is None:
        plans = series.gains(budgets, most) if budgets else []
    else:
        plans = [_with_gains(series, budget, gains, most) for budget in budgets]
    for plan in plans:
        plan["more"] = [edge["position"] for edge in plan["edges"][_PLAN_EDGES:]]
        plan["edges"] = [[*edge.values()] for edge in plan["edges"][:_PLAN_EDGES]]
    return [plan for plan in plans if plan["size"]]


def _with_gains(series: Series, budget: float, gains: EdgeGains, most: int) -> dict[str, Any]:
    position, new_weight = series.plan(budget)
    gain = gains(position, new_weight)
    chief = np.argsort(-gain, kind="stable")[:most]
    edges = [{"position": int(position[i]), "gain": float(gain[i])} for i in chief]
    return {"K": budget, "size": len(position), "gain": float(gain.sum()), "edges": edges}


def add_frequencies(series: Series, plans: list[dict[str, Any]]) -> None:
    """Give each plan `steady`: the edges that samples choose most often at its budget."""
    table = series.plan_table(drawn=True)
    if not plans or not series.database.samples or table is None:
        return
    if table == "plans" and not series.planned_budgets():
        return
    rows = series.frequencies([plan["K"] for plan in plans]).select(["K", "position", "frequency"])
    for plan in plans:
        at = rows.filter(pc.field("K") == plan["K"])
        often = at["frequency"].to_numpy()
        # The sure ones are counted. The chart has a few of them, and then those in doubt.
        plan["sure"] = sure = int((often >= 0.9).sum())
        doubtful = range(sure, min(sure + _CRITICAL_EDGES - min(sure, 7), len(at)))
        shown = [*range(min(sure, _CRITICAL_EDGES - len(doubtful))), *doubtful]
        plan["steady"] = [[at["position"][i].as_py(), float(often[i])] for i in shown]


def critical_edges(series: Series, plans: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The edges with the largest share of any of these plans' gains, and their budgets."""
    share: dict[int, float] = {}
    for plan in plans:
        for position, gain in plan["edges"]:
            share[position] = max(share.get(position, 0.0), gain / (plan["gain"] or 1))
    if not (chosen := sorted(share, key=lambda position: -share[position])[:_CRITICAL_EDGES]):
        return []
    table = str(series.plan_table(drawn=False))
    where = series.where(table)
    enter, leave = ("K_enter", "K_leave") if table == "edges" else ("K", "K")
    rows = series.database.rows(
        f"""
        SELECT position, min({enter}) AS enter, max({leave}) AS leave
        FROM {series.rows(table, drawn=False)} JOIN trees USING ({EDGE})
        WHERE list_contains($chosen, position) GROUP BY position
        """,
        where,
        chosen=chosen,
    )
    edges = [row | {"share": share[row["position"]]} for row in rows]
    return sorted(edges, key=lambda edge: (-edge["share"], edge["position"]))
