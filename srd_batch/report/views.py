"""All that the page shows of one tree."""

from itertools import chain
from typing import Any

import numpy as np

from srd_batch.networks.gains import Gains
from srd_batch.networks.tree import Tree
from srd_batch.report import critical, curves
from srd_batch.report.consequences import Consequences
from srd_batch.report.findings import Facts, Findings
from srd_batch.report.maps import network_map
from srd_batch.report.outline import outline
from srd_batch.report.titles import item_titles, node_titles
from srd_batch.results.allowance import Allowance
from srd_batch.results.database import how_to_get
from srd_batch.results.reader import Results
from srd_batch.results.saturation import Reach, budgets_of, reach_of
from srd_batch.results.selection import Series
from srd_batch.wording import limit_name, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.edges import Edges
from srd_workers.core.norms import NORMS

_UNIT_EDGES = 400
_CURVES = 8
_LARGE_NETWORK = 200_000
"""With more links than this, only one plan of each series is followed through the network."""


class TreeView:
    def __init__(
        self, results: Results, name: str, allowance: Allowance, twin: Facts | None
    ) -> None:
        """`twin` is the view of the same network with detours. This one takes its budgets."""
        self._results, self._database, self._allowance = results, results.database, allowance
        self._posed = posed = results.inputs.posed(name)
        self._tree, self._case, self._network = posed.source, posed.case, posed.source.network
        self._gains = Gains(posed.case)
        self._consequences = Consequences(posed, self._network) if self._network else None
        self._reaches: dict[int | None, Reach] = {}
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
            "isSum": self._case.is_sum,
            "routes": network.routes if network else None,
            "edges": len(self._posed),
            "baseline": self._case.baseline,
            "upper": self._case.extreme,
            "titles": item_titles(self._posed, sorted(named)),
            "norms": norms,
        }
        more = dict.fromkeys(position for plan in plans for position in plan["more"])
        members = self._members([*raised, *more])
        if self._case.units is not None:
            view["members"] = members
        if isinstance(self._case.items, Edges):
            view["limits"] = self._results.limit_for_gain(tree=tree.name).to_pylist()[0]
        if isinstance(tree, Tree):
            view["outline"] = outline(tree, [edge for item in raised for edge in members[item]])
        if network is not None:
            losers = np.unique([x[0] for plan in plans for x in plan.get("losers", [])]).astype(int)
            view["places"] = dict(zip(losers.tolist(), node_titles(network, losers), strict=True))
            lists = (plan.get(key, []) for plan in plans for key in ("detours", "left"))
            marked = np.unique([*chain(*members.values(), *lists)]).astype(np.int64)
            view |= network_map(network, marked, losers)
        for series in every:
            series["findings"] = Findings(view, series, self._database.words).all(
                self._database.samples
            )
        return view

    def _members(self, items: list[int]) -> dict[int, list[int]]:
        """The edges of each."""
        if (units := self._case.units) is None:
            return {item: [item] for item in items}
        row, way = units.members(np.array(items, np.int64))
        edges = np.split(units.edge_of(way), row.searchsorted(np.arange(1, len(items))))
        return {item: own[:_UNIT_EDGES].tolist() for item, own in zip(items, edges, strict=False)}

    def _norm(self, norm: str, limits: list[int | None]) -> Facts:
        database, name, shown = self._database, self._tree.name, spread(limits, _CURVES)
        every = [Series(self._results.inputs, name, norm, limit) for limit in shown]
        budgets = {x.limit: budgets_of(x, self._reach(x), self._allowance) for x in every}
        # Charts end a little after the last budget that matters.
        ends = [row["K_99"] for row in budgets.values() if "K_99" in row]
        last = 1.2 * max(ends) if ends else np.inf
        return {
            "name": norm,
            "means": database.words.budget_means(NORMS[norm]),
            "limits": len(limits),
            "lastBudget": last if 0 < last < np.inf else None,
            "heat": curves.heat_map(database, name, norm, limits, last),
            "missing": _missing(database.tables),
            "series": [self._series(x, last) | {"budgets": budgets[x.limit]} for x in every],
        }

    def _reach(self, series: Series) -> Reach:
        if series.limit not in self._reaches:
            self._reaches[series.limit] = reach_of(series, self._allowance)
        return self._reaches[series.limit]

    def _series(self, series: Series, last_budget: float) -> Facts:
        network, curve, reach = self._network, curves.budget_curve(series), self._reach(series)
        like = self._twin_budgets.get((series.norm, series.limit), [])
        budgets, mapped = (
            critical.telling_budgets(series, curve, like),
            bool(network and network.locations),
        )
        plans = [critical.plan_facts(series, budget, self._gains, mapped) for budget in budgets]
        plans = [plan for plan in plans if plan["size"]]
        level, bound = (float(self._case.items.level(gain)) for gain in reach)
        critical.add_frequencies(series, plans)
        half = reach.gain / 2 * (1 - 1e-9)
        focus = next((i for i, plan in enumerate(plans) if plan["gain"] >= half), len(plans) - 1)
        if network and self._consequences:
            for plan in plans if len(network) <= _LARGE_NETWORK else plans[focus : focus + 1]:
                plan |= self._consequences.of(*series.plan(plan["K"]))
        no_plans = series.plan_table(drawn=False) is None
        return {
            "N": series.limit,
            "name": limit_name(series.limit),
            "reach": level,
            "reachBound": bound,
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
            "costBand": curves.band(series, "D", 1.1 * level),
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
