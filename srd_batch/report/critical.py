"""The plans at a few telling budgets, and the edges that matter most in them."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from srd_batch.networks.gains import Gains
from srd_batch.results.selection import Series
from srd_batch.wording import rounded_up, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.norms import NORMS

_PLAN_EDGES = 30
_MAPPED_EDGES = 300
_CRITICAL_EDGES = 15
_BUDGETS = 11


def telling_budgets(
    series: Series, curve: tuple[Floats, Floats] | None, like: list[float]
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
        full = NORMS[series.norm].full_budget(series.case.items)
        wanted = full * np.linspace(0.1, 1, 10) ** 2
    else:
        budget, gain = curve[0], series.case.items.gain_at(curve[1])
        shares = np.array([*np.arange(1, 10) / 10, 0.99, 1 - 1e-9])
        levels = shares * gain[-1]
        wanted = budget[np.minimum(gain.searchsorted(levels), len(gain) - 1)]
        if series.has("frontier") and not NORMS[series.norm].stepwise:
            wanted = np.interp(levels, gain, budget)
    if len(known) and (len(known) <= _BUDGETS or curve is None):
        return spread(known.tolist(), _BUDGETS)
    if len(known):
        return list(np.unique(known.take(known.searchsorted(wanted), mode="clip")).tolist())
    return sorted({rounded_up(budget) for budget in wanted if budget > 0})


def plan_facts(series: Series, budget: float, gains: Gains, mapped: bool) -> dict[str, Any]:
    """A plan's size, its gain and its chief items, as [position, gain].

    For a map, `more` has the positions of the next ones.
    """
    position, new_weight = series.plan(budget)
    gain = gains(position, new_weight)
    chief = np.argsort(-gain, kind="stable")[: _MAPPED_EDGES if mapped else _PLAN_EDGES]
    pairs = [[int(position[i]), float(gain[i])] for i in chief[:_PLAN_EDGES]]
    total = {"size": len(position), "gain": float(gain.sum())}
    return {"K": budget, **total, "edges": pairs, "more": position[chief[_PLAN_EDGES:]].tolist()}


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
        FROM {series.with_positions(series.rows(table, drawn=False))}
        WHERE list_contains($chosen, position) GROUP BY position
        """,
        where,
        chosen=chosen,
    )
    edges = [row | {"share": share[row["position"]]} for row in rows]
    return sorted(edges, key=lambda edge: (-edge["share"], edge["position"]))
