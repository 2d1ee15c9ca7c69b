"""All that the page shows of one norm and N."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from srd_batch.report import critical, curves
from srd_batch.report.consequences import AnyConsequences
from srd_batch.report.findings import Facts
from srd_batch.report.protection import protection
from srd_batch.results import given_plan
from srd_batch.results.defences import asked_goals
from srd_batch.results.saturation import Reach
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_batch.wording import enough, limit_name
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import OPTIMAL, WITHOUT_PROOF
from srd_workers.core.model.norms import NORMS

_LARGE_NETWORK = 200_000
"""In origins × links. With more, only one plan of each series is followed through it."""
_CHOSEN_BUDGETS = 3
"""A grid with no more budgets than this has them for a reason, and the findings keep to them."""
_SAMPLES = 200
_SAMPLED_EDGES = 2_000_000
_NO_PLANS = "Add budgets `K` that buy something to the grid, and run it again with --update."


@dataclass(frozen=True)
class SeriesView:
    series: Series
    reach: Reach
    budgets: Facts
    """Its row of `budget_for_gain`."""
    consequences: AnyConsequences | None
    search_time: SearchTime

    def facts(self, last_budget: float, like: list[float]) -> Facts:
        """`like` are the budgets that its twin shows."""
        series, database = self.series, self.series.database
        chosen, network = self._plans(like), series.posed.source
        plans = [
            critical.plan_facts(plan, series.case, bool(network.locations))
            | {"closes": database.words_for(series.tree).under(series.norm).closes}
            | {"K": budget, "label": series.budget_in_words(budget)}
            for budget, plan in chosen.items()
        ]
        critical.add_frequencies(series, plans)
        half = self.reach.gain / 2 * (1 - 1e-9)
        # The findings keep to one budget, so that should be one at which the defences are known.
        defended = (
            [] if series.has("edges") and not NORMS[series.norm].total else asked_goals(series)
        )
        among = [i for i, x in enumerate(chosen) if ("K", x) in defended] or range(len(plans))
        focus = next((i for i in among if plans[i]["gain"] >= half), max(among, default=-1))
        if self.consequences:
            is_large = self.consequences.effort > _LARGE_NETWORK
            for plan in plans[focus : focus + 1] if is_large else plans:
                plan |= self.consequences.of(*chosen[plan["K"]])
        budget, fared = plans[focus]["K"] if plans else None, None
        if budget is not None and database.samples:
            count = int(np.clip(_SAMPLED_EDGES // len(series.case.graph), 10, _SAMPLES))
            samples = given_plan.in_samples(series, budget, chosen[budget], count)
            fared = given_plan.summary(series, budget, samples)
        level, bound = (float(series.case.items.level(gain)) for gain in self.reach)
        curve = curves.budget_curve(series)
        return {
            "N": series.limit,
            "name": limit_name(series.limit),
            "protect": series.protect or 0,
            "reach": level,
            "reachBound": bound,
            "budgets": self.budgets,
            "exact": series.has("frontier"),
            "searched": not series.is_exact(drawn=False),
            "lacksSteps": series.lacks_steps,
            "stepped": NORMS[series.norm].stepwise and series.has("frontier"),
            "curve": _pairs(curve),
            "costs": _pairs(curve if series.has("frontier") else curves.cost_curve(series)),
            "plans": plans,
            "focus": focus,
            "fared": fared,
            "protection": protection(series, [*chosen], budget, self.search_time),
            "intervals": critical.has_intervals(series),
            "critical": critical.critical_edges(series, plans),
            "srdBand": curves.band(series, "K", last_budget),
            "costBand": curves.band(series, "D", 1.1 * level),
            "unproved": self._unproved(),
            "missingPlans": self._missing(drawn=False),
            "missingFrequencies": self._missing(drawn=True),
        }

    def _plans(self, like: list[float]) -> dict[float, tuple[Ints, Floats]]:
        """By rising budget. A coarse grid may miss the one that buys half, which is solved for."""
        series, database = self.series, self.series.database
        budgets = critical.telling_budgets(series, self.reach.gain, like)
        plans = {budget: series.plan(budget) for budget in budgets}
        needs_grid = like or database.samples or database.study.protects or series.has("edges")
        if not needs_grid and budgets and len(series.planned_budgets(False)) > _CHOSEN_BUDGETS:
            half = enough(self.budgets.get("K_50", 0.0), series.norm, 3)
            found = series.solver(self.search_time).for_budgets(np.array([half]))
            if found.status[0] == OPTIMAL:
                plans.setdefault(half, found.plans(0, 1)[1:])
        return {budget: plans[budget] for budget in sorted(plans) if len(plans[budget][0])}

    def _missing(self, drawn: bool) -> str:
        return _NO_PLANS if self.series.plan_table(drawn) else self.series.how_to_get_plans(drawn)

    def _unproved(self) -> dict[str, int]:
        """How many rows have each status that lacks a proof."""
        database = self.series.database
        if not (statuses := [x for x in WITHOUT_PROOF if database.manifest.statuses[x]]):
            return {}
        rows = self.series.results(
            "status, count(*) AS n", "GROUP BY 1 ORDER BY 1", status=statuses
        )
        return {row["status"]: row["n"] for row in rows}


def _pairs(points: tuple[Floats, Floats] | None) -> dict[str, Any] | None:
    return points and {"K": points[0].tolist(), "srd": points[1].tolist()}
