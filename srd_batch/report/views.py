"""All that the page shows of one tree."""

from typing import Any

import numpy as np

from srd_batch.networks.tree import Tree
from srd_batch.report import critical, curves
from srd_batch.report.findings import Facts, findings
from srd_batch.report.maps import network_map
from srd_batch.report.outline import outline
from srd_batch.report.titles import edge_titles
from srd_batch.results.database import how_to_get
from srd_batch.results.reader import Results
from srd_batch.results.selection import Series
from srd_batch.wording import limit_name, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.norms import NORMS

_CURVES = 8


def tree_view(results: Results, name: str) -> Facts:
    tree, database = results.tree(name), results.database
    norms = [_norm_view(results, tree, norm, ns) for norm, ns in database.series(name).items()]
    every = [series for norm in norms for series in norm["series"]]
    plans = [plan for series in every for plan in series["plans"]]
    ranked = sorted((rank, edge[0]) for plan in plans for rank, edge in enumerate(plan["edges"]))
    raised = list(dict.fromkeys(position for _, position in ranked))
    named = {*raised, *(position for plan in plans for position, _ in plan.get("steady", []))}
    view = {
        "name": name,
        "roots": [root[:60] for root in tree.roots[:5]],
        "rootCount": len(tree.roots),
        "destinations": tree.destinations,
        "plain": tree.network is None,
        "edges": len(tree),
        "baseline": tree.baseline_srd,
        "upper": tree.upper_srd,
        "limits": results.limit_for_gain(tree=name).to_pylist()[0],
        "titles": edge_titles(tree, sorted(named)),
        "outline": outline(tree, raised),
        "norms": norms,
    }
    if tree.network is not None:
        position = np.unique([*raised, *(p for plan in plans for p in plan["more"])]).astype(
            np.int64
        )
        link = tree.network.route_tree.link[position]
        if drawn := network_map(tree.network, link):
            view["drawing"], view["map"] = drawn
            at = view["map"]["drawn"]
            pairs = zip(position.tolist(), link.tolist(), strict=True)
            view["map"]["drawn"] = {position: at[link] for position, link in pairs if link in at}
    for series in every:
        series["findings"] = findings(view, series, database.samples)
    return view


def _norm_view(results: Results, tree: Tree, norm: str, limits: list[int | None]) -> Facts:
    database, shown = results.database, spread(limits, _CURVES)
    budgets = {}
    if {"frontier", "results"} & set(database.tables):
        rows = results.budget_for_gain(tree=tree.name, norm=norm, N=shown).to_pylist()
        budgets = {row["N"]: row for row in rows}
    # Charts end a little after the last budget that matters.
    ends = [row["K_99"] for row in budgets.values()]
    reach = 1.2 * max(ends) if ends and None not in ends else np.inf
    gains = np.sort(tree.edges.full_gain)[::-1]
    series = []
    for limit in shown:
        view = _series_view(Series(database, tree.name, norm, limit), tree, gains, reach)
        series.append(view | {"budgets": budgets.get(limit, {})})
    return {
        "name": norm,
        "means": NORMS[norm].budget_means,
        "limits": len(limits),
        "lastBudget": reach if 0 < reach < np.inf else None,
        "heat": curves.heat_map(database, tree.name, norm, limits, reach),
        "missing": _missing(database.tables),
        "series": series,
    }


def _series_view(series: Series, tree: Tree, gains: Floats, last_budget: float) -> Facts:
    curve, reach = curves.budget_curve(series), tree.baseline_srd + gains[: series.limit].sum()
    mapped = bool(tree.network and tree.network.locations)
    plans = critical.plans_at(series, critical.telling_budgets(series, curve, tree), mapped)
    critical.add_frequencies(series, plans)
    half = (reach - tree.baseline_srd) / 2 * (1 - 1e-9)
    no_plans = series.plan_table(drawn=False) is None
    return {
        "N": series.limit,
        "name": limit_name(series.limit),
        "reach": reach,
        "exact": series.has("frontier"),
        "searched": not series.is_exact(drawn=False),
        "stepped": curves.is_stepped(series),
        "curve": _pairs(curve),
        "costs": _pairs(curve if series.has("frontier") else curves.cost_curve(series)),
        "plans": plans,
        "focus": next((i for i, plan in enumerate(plans) if plan["gain"] >= half), len(plans) - 1),
        "intervals": series.has("edges"),
        "critical": critical.critical_edges(series, plans),
        "srdBand": curves.band(series, "K", last_budget),
        "costBand": curves.band(series, "D", 1.1 * reach),
        "unproved": _unproved(series),
        "missingPlans": series.how_to_get_plans(False) if no_plans else _NO_PLANS,
        "missingFrequencies": _NO_PLANS
        if series.plan_table(True)
        else series.how_to_get_plans(True),
    }


_NO_PLANS = "Add budgets `K` that raise an edge to the grid, and run it again with --update."


def _missing(tables: list[str]) -> dict[str, str]:
    """How to get each chart that rests on `results`, should it be empty."""
    if "results" not in tables:
        return dict.fromkeys("KD", how_to_get("results"))
    return {
        axis: f"Add {what} `{axis}` to the study's grid, and run it again with --update."
        for axis, what in (("K", "budgets"), ("D", "reachable targets"))
    }


def _pairs(points: tuple[Floats, Floats] | None) -> dict[str, Any] | None:
    return points and {"K": points[0].tolist(), "srd": points[1].tolist()}


def _unproved(series: Series) -> int:
    if not series.database.manifest.statuses["time_limit"]:
        return 0
    where = series.where("results", status="time_limit")
    sql = f"SELECT count(*) AS count FROM results WHERE {where.sql}"
    return int(series.database.rows(sql, where)[0]["count"])
