"""All that the page shows of one tree."""

from itertools import chain

import numpy as np

from srd_batch.networks.titles import item_titles
from srd_batch.networks.tree import Tree
from srd_batch.report import curves
from srd_batch.report.consequences import about_measure, consequences_of
from srd_batch.report.event_view import event_view
from srd_batch.report.findings import Facts, Findings
from srd_batch.report.maps import network_map
from srd_batch.report.opening import opening_of_study
from srd_batch.report.outline import outline
from srd_batch.report.ranking import ranking_facts, ranking_findings
from srd_batch.report.series_view import SeriesView
from srd_batch.results.brief import Brief
from srd_batch.results.reader import Results
from srd_batch.results.saturation import Reach, budgets_of, reach_of
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_batch.wording import spread
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.terms import Terms
from srd_workers.tables.results import RESULTS

_UNIT_EDGES = 400
_CURVES = 8


class TreeView:
    def __init__(
        self, results: Results, name: str, search_time: SearchTime, twin: Facts | None
    ) -> None:
        """`twin` is the view of the same network with detours. This one takes its budgets."""
        self._results, self._database, self._search_time = results, results.database, search_time
        self._name, self._words = name, results.database.words_for(name)
        self._posed = posed = results.inputs.posed(name)
        self._tree, self._case = posed.source, posed.case
        self._consequences = consequences_of(posed)
        self._reaches: dict[object, Reach] = {}
        self._twin_budgets = {
            (norm["name"], series["N"]): [plan["K"] for plan in series["plans"]]
            for norm in (twin["norms"] if twin else ())
            for series in norm["series"]
        }

    def facts(self) -> Facts:
        tree, inputs = self._tree, self._results.inputs
        brief = Brief(inputs, self._name)
        opening = opening_of_study(self._database, brief, self._consequences)
        norms = [self._norm(norm, ns) for norm, ns in self._database.series(tree.name).items()]
        every = [series for norm in norms for series in norm["series"]]
        plans = [*opening["plans"].values(), *(plan for x in every for plan in x["plans"])]
        steps = [step for x in every for goal in x["protection"] for step in goal["steps"]]
        ranked = [(rank, x[0]) for plan in plans + steps for rank, x in enumerate(plan["edges"])]
        ranked += [(0, position) for plan in plans + steps for position in plan.get("defence", [])]
        raised = list(dict.fromkeys(position for _, position in sorted(ranked)))
        named = {*raised, *(position for plan in plans for position, _ in plan.get("steady", []))}
        view: Facts = {
            "name": tree.name,
            "opening": opening,
            "roots": [root[:60] for root in tree.roots[:5]],
            "rootCount": len(tree.roots),
            "destinations": tree.destinations,
            "plain": tree.is_plain,
            "isSum": self._case.is_sum,
            "routes": tree.routes,
            "closes": self._words.closes,
            "cutoff": tree.cutoff,
            "edges": len(self._posed),
            "baseline": self._case.baseline,
            "upper": self._case.extreme,
            "titles": item_titles(self._posed, sorted(named)),
            "norms": norms,
            **about_measure(self._case, self._words),
        }
        more = dict.fromkeys(position for plan in plans for position in plan["more"])
        members = self._members([*raised, *more])
        if self._case.units is not None:
            view["members"] = members
        if isinstance(self._case.items, Terms):
            view["limits"] = self._results.limit_for_gain(tree=tree.name).to_pylist()[0]
        if tree.has_tree:
            view["outline"] = outline(
                Tree(tree), [edge for item in raised for edge in members[item]]
            )
        in_ranking = []
        if brief.ranking is not None:
            said = ranking_findings(inputs, brief.ranking, self._search_time)
            view["ranking"] = ranking_facts(brief.ranking, said)
            in_ranking = [item["edges"] for item in view["ranking"]["items"]]
        view["events"] = events = event_view(inputs, brief.events)
        if not tree.is_plain:
            marked = chain(*members.values(), *in_ranking)
            view |= network_map(tree, marked, [view, *plans, *(events["scenes"] if events else ())])
        for norm in norms:
            for series in norm["series"]:
                findings = Findings(view, norm["name"], series, self._words.under(norm["name"]))
                series["findings"] = findings.all(self._database.samples)
        return view

    def _members(self, items: list[int]) -> dict[int, list[int]]:
        """The edges of each."""
        if (units := self._case.units) is None:
            return {item: [item] for item in items}
        row, way = units.members(np.array(items, np.int64))
        edges = np.split(units.link_of(way), row.searchsorted(np.arange(1, len(items))))
        return {item: own[:_UNIT_EDGES].tolist() for item, own in zip(items, edges, strict=False)}

    def _norm(self, norm: str, limits: list[int | None]) -> Facts:
        """Each series has the least protection that the study gives it."""
        database, name = self._database, self._tree.name
        every = [self._results.series(name, norm, limit) for limit in spread(limits, _CURVES)]
        views = [*map(self._series_view, every)]
        # Charts end a little after the last budget that matters.
        last = 1.2 * max((view.budgets.get("K_99", 0.0) for view in views), default=0.0) or np.inf
        like = (self._twin_budgets.get((norm, series.limit), []) for series in every)
        return {
            "name": norm,
            "title": database.words.title(norm),
            "means": self._words.budget_means(norm),
            "stepwise": NORMS[norm].stepwise,
            "limits": len(limits),
            "lastBudget": last if last < np.inf else None,
            "heat": curves.heat_map(every[0], limits, last),
            "missing": _missing(database.has_results),
            "series": [view.facts(last, x) for view, x in zip(views, like, strict=True)],
        }

    def _series_view(self, series: Series) -> SeriesView:
        if (key := (series.limit, series.protect)) not in self._reaches:
            self._reaches[key] = reach_of(series, self._search_time)
        budgets = budgets_of(series, reach := self._reaches[key], self._search_time)
        return SeriesView(series, reach, budgets, self._consequences, self._search_time)


def _missing(has_results: bool) -> dict[str, str]:
    """How to get each chart that rests on `results`, should it be empty."""
    if not has_results:
        return dict.fromkeys("KD", RESULTS.how_to_get)
    return {
        axis: f"Add {what} `{axis}` to the study's grid, and run it again with --update."
        for axis, what in (("K", "budgets"), ("D", "reachable targets"))
    }
