"""The gain against the budget, for one norm and N."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from srd_batch.findings.scenario import Scenario
from srd_batch.results.selection import Series
from srd_workers.core.arrays import Floats
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.norms import NORMS


@dataclass(frozen=True)
class BudgetCurve:
    budget: Floats
    gain: Floats
    is_exact: bool
    """If not, it has only the grid's scenarios, and nothing is known between those."""
    is_stepped: bool

    def at(self, budget: Floats) -> Floats:
        if self.is_stepped:
            return self.gain[self.budget.searchsorted(budget, "right") - 1]
        return np.interp(budget, self.budget, self.gain)

    def budget_for(self, share: float) -> float:
        """The least that is known to buy this share of its last gain."""
        needed = share * self.gain[-1]
        enough = int(np.argmax(self.gain >= needed * (1 - TARGET_TOLERANCE)))
        if self.is_stepped or not self.is_exact or not enough:
            return float(self.budget[enough])
        piece = slice(enough - 1, enough + 1)
        return float(np.interp(needed, self.gain[piece], self.budget[piece]))


def exact_curve(series: Series) -> BudgetCurve | None:
    if not series.is_exact(drawn=False):
        return stored_steps(series) if series.has_steps else None
    assert series.exact_solver.frontier is not None
    curve = series.exact_solver.frontier.curve
    return BudgetCurve(curve.budget, curve.gain, True, NORMS[series.norm].stepwise)


def stored_steps(series: Series) -> BudgetCurve:
    database, where = series.database, series.where("frontier", sample=0)
    rows = database.query(f"SELECT * FROM frontier WHERE {where.sql} ORDER BY K", where)
    gain = series.case.items.gain_at(rows[database.level].to_numpy())
    return BudgetCurve(rows["K"].to_numpy(), gain, is_exact=True, is_stepped=True)


def curve_through(scenarios: Iterable[Scenario | None]) -> BudgetCurve | None:
    """Each plan stands at what it costs, so that a budget to spare does not stretch the curve."""
    points = sorted({(x.cost, x.gain) for x in scenarios if x and None not in (x.cost, x.gain)})
    if not points:
        return None
    cost, gain = np.array(points).T
    return BudgetCurve(cost, gain, is_exact=False, is_stepped=False)
