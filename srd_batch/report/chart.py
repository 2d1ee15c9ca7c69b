"""The one chart: the measure against the budget, with a line for each N."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from srd_batch.findings.curves import BudgetCurve
from srd_batch.report.views import Chart, Line
from srd_batch.text.plain import PlainWords
from srd_batch.wording import budget, capitalised, limit_name, number

_POINTS = 150
"""Of a curve's own, and again between those: a straight piece bends on a logarithmic axis."""
_MARGIN = 1.1
_MOST_DECADES = 5


def line_name(limit: int | None) -> str:
    return f"N = {limit_name(limit)}"


def chart_of(
    plain: PlainWords, norm: str, curves: Mapping[int | None, BudgetCurve], marked: Sequence[float]
) -> Chart | None:
    """With no line chosen. Each exact line has a point at the `marked` budgets."""
    budgets = np.concatenate([np.zeros(0), *(x.budget[x.budget > 0] for x in curves.values())])
    if not len(budgets) or all(len(x.budget) < 2 for x in curves.values()):
        return None
    last = _MARGIN * (max(x.budget_for(0.99) for x in curves.values()) or float(budgets.max()))
    first = max(min(float(budgets.min()), last / 10) / 2, last / 10**_MOST_DECADES)
    words, today = plain.words, plain.subject.today.level
    lines = []
    for limit, curve in curves.items():
        x, gain = curve.budget, curve.gain
        if curve.is_exact:
            between = np.geomspace(first, last, 0 if curve.is_stepped else _POINTS // 3)
            x = np.unique([*_thinned(curve), *between, *marked, first, last])
            gain = curve.at(x)
        y = today + words.question.direction.sign * gain
        tips = [f"K = {budget(a, norm)}: {words.level(b, 5)}" for a, b in zip(x, y, strict=True)]
        shape = "hv" if curve.is_stepped else "linear" if curve.is_exact else "points"
        lines.append(Line(line_name(limit), x.tolist(), y.tolist(), tips, shape))
    titles = (
        "Budget K" + f", in {words.money}" * bool(words.money),
        capitalised(words.measure) + f", in {words.level_unit}" * bool(words.length),
    )
    return Chart(lines, titles, (first, last), log_ticks(first, last))


def _thinned(curve: BudgetCurve) -> list[float]:
    """Both ends of each stretch in which the gain hardly moves, so that jumps stay sharp."""
    stretch = np.floor(curve.gain / (curve.gain[-1] or 1) * _POINTS)
    ends = np.flatnonzero(np.diff(stretch))
    return list(curve.budget[[0, *ends, *(ends + 1), -1]].tolist())


def log_ticks(first: float, last: float) -> dict[str, float]:
    decades = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
    steps = (1, 2, 5) if len(decades) <= 4 else (1,)
    return {number(x): x for x in (step * 10.0**power for power in decades for step in steps)}
