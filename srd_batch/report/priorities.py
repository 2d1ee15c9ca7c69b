"""A page's part on what to fix first: the list on the map, and the loss against the budget."""

from collections.abc import Iterator

import numpy as np

from srd_batch.findings.priorities import Priorities
from srd_batch.report.chart import log_ticks
from srd_batch.report.views import Chart, Fold, Line, Panel, Scene, View
from srd_batch.text import priorities
from srd_batch.text.account import Account
from srd_batch.vocabulary import Words
from srd_batch.wording import capitalised, number, spread

_POINTS = 400
_LIST = "The list, package by package"


def priority_folds(account: Account, scene: Scene | None) -> Iterator[Fold]:
    if (found := account.priorities) is None or (section := account.of_priorities()) is None:
        return
    views: list[View] = [Panel(section.blocks, scene)]
    if found.cost.any():
        curve: list[View] = [
            _chart(account.words, found),
            Panel([priorities.curve_table(account.words, found)]),
        ]
        views.append(Fold("budgets", "What does each budget buy?", curve, is_open=True))
    yield Fold("fix", section.heading, views)


def _chart(words: Words, found: Priorities) -> Chart:
    spent = np.append(0.0, np.cumsum(found.cost))
    left = np.maximum(found.baseline - np.append(0.0, np.cumsum(found.avoided)), 0.0)
    rows = np.unique(
        np.searchsorted(spent, np.linspace(0, spent[-1], _POINTS)).clip(max=len(found))
    )
    rows = np.arange(len(spent)) if len(spent) <= _POINTS else rows
    tips = [
        f"{row:,} built for {words.price(spent[row], 4)}: {number(left[row], 4)}" for row in rows
    ]
    lines = [Line(_LIST, spent[rows].tolist(), left[rows].tolist(), tips, "hv")]
    best = spread([*found.curve], _POINTS)
    tips = [f"B = {words.price(x.budget, 4)}: {number(x.loss, 4)}" for x in best]
    lines.append(
        Line(
            "The best for a budget",
            [x.budget for x in best],
            [x.loss for x in best],
            tips,
            "points",
        )
    )
    unit = (
        words.currency if found.against_events and words.currency is not None else words.level_unit
    )
    money = words.currency or words.money
    titles = (
        "Budget B" + f", in {money}" * bool(money),
        capitalised(priorities.loss_noun(words, found)) + f", in {unit}" * bool(unit),
    )
    reach = float(spent[spent > 0][0]) / 2, 1.05 * float(spent[-1])
    stops = float(spent[found.paying]) if found.paying and found.paying < len(found) else None
    return Chart(lines, titles, reach, log_ticks(*reach), _LIST, stops, "budgets-chart")
