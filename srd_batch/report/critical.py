"""The plans at a few telling budgets, and the edges that matter most in them."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from srd_batch.report.curves import budget_curve
from srd_batch.results.selection import Series
from srd_batch.wording import enough, spread
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import shares

_PLAN_EDGES = 30
_MAPPED_EDGES = 300
_CRITICAL_EDGES = 15
_BUDGETS = 11


def telling_budgets(series: Series, reach: float, like: list[float]) -> list[float]:
    """Round budgets at which the gain passes each tenth, or those of the grid nearest to that.

    Those of `like` come first, so far as plans are known there.
    """
    on_grid = "plans" in (series.plan_table(drawn=False), series.plan_table(drawn=True))
    known = np.array(series.planned_budgets(drawn=False) if on_grid else [])
    if not len(known) and not series.has("edges"):
        return []
    if like := [budget for budget in like if not len(known) or budget in known]:
        return like
    gains = reach * np.array([*np.arange(1, 10) / 10, 0.99, 1])
    if not len(known):
        wanted = series.exact_solver.for_targets(series.case.items.level(gains)).cost.tolist()
        return sorted({series.inside_step(enough(x, series.norm, 3)) for x in wanted if x > 0})
    if len(known) <= _BUDGETS or (curve := budget_curve(series)) is None:
        return spread(known.tolist(), _BUDGETS)
    at = series.case.items.gain_at(curve[1]).searchsorted(gains * (1 - 1e-9))
    wanted = known.searchsorted(curve[0].take(at, mode="clip"))
    return list(np.unique(known.take(wanted, mode="clip")).tolist())


def plan_facts(plan: tuple[Ints, Floats], case: Case, mapped: bool) -> dict[str, Any]:
    """A plan's size, its gain and its chief items, as [position, gain].

    For a map, `more` has the positions of the next ones.
    """
    position, new_weight = plan
    gain = shares(case, position, new_weight)
    chief = np.argsort(-gain, kind="stable")[: _MAPPED_EDGES if mapped else _PLAN_EDGES]
    pairs = [[int(position[i]), float(gain[i])] for i in chief[:_PLAN_EDGES]]
    total = {"size": len(position), "gain": float(gain.sum())}
    return {**total, "edges": pairs, "more": position[chief[_PLAN_EDGES:]].tolist()}


def add_frequencies(series: Series, plans: list[dict[str, Any]]) -> None:
    """Give each plan `steady`: the edges that samples choose most often at its budget."""
    table = series.plan_table(drawn=True)
    if not plans or not series.database.samples or table is None:
        return
    if table == "plans" and not series.planned_budgets():
        return
    rows = series.frequencies([plan["K"] for plan in plans]).select(["K", "position", "frequency"])
    for plan in plans:
        at = rows.filter(pc.equal(rows["K"], plan["K"]))
        often = at["frequency"].to_numpy()
        # The sure ones are counted. The chart has a few of them, and then those in doubt.
        plan["sure"] = sure = int((often >= 0.9).sum())
        doubtful = range(sure, min(sure + _CRITICAL_EDGES - min(sure, 7), len(at)))
        shown = [*range(min(sure, _CRITICAL_EDGES - len(doubtful))), *doubtful]
        plan["steady"] = [[at["position"][i].as_py(), float(often[i])] for i in shown]


def has_intervals(series: Series) -> bool:
    """Against a defence, an edge may come and go twice."""
    return series.has("edges") and not series.protect


def critical_edges(series: Series, plans: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The edges with the largest share of any of these plans' gains, and their budgets."""
    share: dict[int, float] = {}
    for plan in plans:
        for position, gain in plan["edges"]:
            share[position] = max(share.get(position, 0.0), gain / (plan["gain"] or 1))
    if not (chosen := sorted(share, key=lambda position: -share[position])[:_CRITICAL_EDGES]):
        return []
    if has_intervals(series):
        sql = f"""SELECT position, min(K_enter) AS enter, max(K_leave) AS leave
                  FROM {series.with_positions(series.rows("edges", drawn=False))}
                  WHERE list_contains($chosen, position) GROUP BY position"""
        rows = series.database.rows(sql, series.where("edges"), chosen=chosen)
    else:
        budgets = ([x["K"] for x in plans if at in dict(x["edges"])] for at in chosen)
        rows = [
            {"position": at, "enter": min(own), "leave": max(own)}
            for at, own in zip(chosen, budgets, strict=True)
        ]
    edges = [row | {"share": share[row["position"]]} for row in rows]
    return sorted(edges, key=lambda edge: (-edge["share"], edge["position"]))
