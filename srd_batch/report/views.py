"""All that the page shows of one tree."""

from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from srd_batch.networks.gains import EdgeGains
from srd_batch.networks.read import Solvable
from srd_batch.networks.tree import Tree
from srd_batch.report import critical, curves
from srd_batch.report.consequences import Consequences
from srd_batch.report.findings import Facts, findings
from srd_batch.report.maps import network_map
from srd_batch.report.outline import outline
from srd_batch.report.reach import Reach, budgets_in_grid, reach_of
from srd_batch.report.titles import edge_titles, node_titles
from srd_batch.results.database import how_to_get
from srd_batch.results.reader import Results
from srd_batch.results.selection import Series
from srd_batch.wording import limit_name, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.norms import NORMS

_CURVES = 8
_LARGE_NETWORK = 200_000
"""With more links than this, only one plan of each series is followed through the network."""


class TreeView:
    def __init__(self, results: Results, name: str, twin: Facts | None = None) -> None:
        """`twin` is the view of the same network with detours. This one takes its budgets."""
        self._results, self._database = results, results.database
        self._tree: Solvable = results.tree(name)
        self._network = network = self._tree.network
        self._gains = None if isinstance(self._tree, Tree) else EdgeGains(self._tree)
        self._consequences = Consequences(network) if network else None
        self._reach = cache(lambda limit: reach_of(self._database, self._tree, limit))
        self._twin_budgets = {
            (norm["name"], series["N"]): [plan["K"] for plan in series["plans"]]
            for norm in (twin["norms"] if twin else ())
            for series in norm["series"]
        }

    def facts(self) -> Facts:
        tree, network = self._tree, self._network
        norms = [self._norm(norm, ns) for norm, ns in self._database.series(tree.name).items()]
        every = [series for norm in norms for series in norm["series"]]
        plans = [plan for series in every for plan in series["plans"]]
        ranked = sorted(
            (rank, edge[0]) for plan in plans for rank, edge in enumerate(plan["edges"])
        )
        raised = list(dict.fromkeys(position for _, position in ranked))
        named = {*raised, *(position for plan in plans for position, _ in plan.get("steady", []))}
        view = {
            "name": tree.name,
            "roots": [root[:60] for root in tree.roots[:5]],
            "rootCount": len(tree.roots),
            "destinations": tree.destinations,
            "plain": network is None,
            "routes": network.routes if network else None,
            "edges": len(tree),
            "baseline": tree.baseline_srd,
            "upper": tree.upper_srd,
            "titles": edge_titles(tree, sorted(named)),
            "norms": norms,
        }
        if isinstance(tree, Tree):
            view["limits"] = self._results.limit_for_gain(tree=tree.name).to_pylist()[0]
            view["outline"] = outline(tree, raised)
        if network is not None:
            losers = np.unique([x[0] for plan in plans for x in plan.get("losers", [])]).astype(int)
            view["places"] = dict(zip(losers.tolist(), node_titles(network, losers), strict=True))
            lists = (plan.get(key, []) for plan in plans for key in ("more", "detours", "left"))
            marked = np.unique([*raised, *chain.from_iterable(lists)]).astype(np.int64)
            view |= network_map(network, marked, losers)
        for series in every:
            series["findings"] = findings(view, series, self._database.samples)
        return view

    def _norm(self, norm: str, limits: list[int | None]) -> Facts:
        database, name, shown = self._database, self._tree.name, spread(limits, _CURVES)
        every = [Series(database, name, norm, limit) for limit in shown]
        budgets = self._budgets(every)
        # Charts end a little after the last budget that matters.
        ends = [row["K_99"] for row in budgets.values()]
        last = 1.2 * max(ends) if ends and None not in ends else np.inf
        return {
            "name": norm,
            "means": NORMS[norm].budget_means,
            "limits": len(limits),
            "lastBudget": last if 0 < last < np.inf else None,
            "heat": curves.heat_map(database, name, norm, limits, last),
            "missing": _missing(database.tables),
            "series": [
                self._series(x, last) | {"budgets": budgets.get(x.limit, {})} for x in every
            ],
        }

    def _budgets(self, every: list[Series]) -> dict[int | None, Facts]:
        tree, tables = self._tree, self._database.tables
        if not isinstance(tree, Tree):
            return {
                series.limit: budgets_in_grid(
                    series, tree.baseline_srd, self._reach(series.limit).srd
                )
                for series in (every if "results" in tables else ())
            }
        if not {"frontier", "results"} & set(tables):
            return {}
        filters = {"tree": tree.name, "norm": every[0].norm, "N": [x.limit for x in every]}
        return {row["N"]: row for row in self._results.budget_for_gain(**filters).to_pylist()}

    def _series(self, series: Series, last_budget: float) -> Facts:
        tree, network, curve = self._tree, self._network, curves.budget_curve(series)
        reach: Reach = self._reach(series.limit)
        like = self._twin_budgets.get((series.norm, series.limit), [])
        budgets = critical.telling_budgets(series, curve, tree, like)
        plans = critical.plans_at(series, budgets, self._gains, bool(network and network.locations))
        critical.add_frequencies(series, plans)
        half = (reach.srd - tree.baseline_srd) / 2 * (1 - 1e-9)
        focus = next((i for i, plan in enumerate(plans) if plan["gain"] >= half), len(plans) - 1)
        if network and self._consequences:
            for plan in plans if len(network) <= _LARGE_NETWORK else plans[focus : focus + 1]:
                plan |= self._consequences.of(*series.plan(plan["K"]))
        no_plans = series.plan_table(drawn=False) is None
        return {
            "N": series.limit,
            "name": limit_name(series.limit),
            "reach": reach.srd,
            "reachBound": reach.bound,
            "exact": series.has("frontier"),
            "searched": not series.is_exact(drawn=False),
            "stepped": curves.is_stepped(series),
            "curve": _pairs(curve),
            "costs": _pairs(curve if series.has("frontier") else curves.cost_curve(series)),
            "plans": plans,
            "focus": focus,
            "intervals": series.has("edges"),
            "critical": critical.critical_edges(series, plans),
            "srdBand": curves.band(series, "K", last_budget),
            "costBand": curves.band(series, "D", 1.1 * reach.srd),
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
