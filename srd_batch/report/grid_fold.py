"""The page's part on the grid: a menu each for the norm, N and the goal, and a table of rows."""

from collections.abc import Sequence
from dataclasses import replace

from srd_batch.findings.curves import BudgetCurve, curve_through, exact_curve
from srd_batch.findings.samples import Spread, robustness, spreads
from srd_batch.findings.scenario import Asked
from srd_batch.findings.worst_cases import WorstCase, WorstCases
from srd_batch.report.chart import band_of, chart_of, line_name
from srd_batch.report.scenes import Scenes
from srd_batch.report.views import Chart, Choice, Fold, Option, Panel, Rows, Scene, View
from srd_batch.text import grid as of_grid
from srd_batch.text import samples, worst_case
from srd_batch.text.account import Account
from srd_batch.text.blocks import Block, Note
from srd_batch.wording import capitalised, limit_name, spread

_LIMITS = 12
"""Under each norm."""
_LEAST_GOALS = 6
_FOLLOWED_LINKS = 20_000_000
"""On fixed routes a plan is quicker to find than to follow. So many links are, over all plans."""


class GridFold:
    def __init__(self, account: Account, scenes: Scenes, twin: Account | None, room: int) -> None:
        """There is `room` for so many scenarios. `twin` has the other kind of routes."""
        grid, subject = account.findings.grid, account.findings.subject
        assert grid is not None and account.headline is not None
        self._account, self._scenes, self._twin = account, scenes, twin
        self._grid, self._headline, self._plain = grid, account.headline, account.plain
        chosen = self._headline.series
        limits = {norm: spread(every, _LIMITS) for norm, every in grid.limits.items()}
        limits[chosen.norm] = [
            x for x in grid.limits[chosen.norm] if x in (*limits[chosen.norm], chosen.limit)
        ]
        if subject.case.graph.has_fixed_routes:
            room = min(room, _FOLLOWED_LINKS // subject.effort)
        most = max(room // sum(map(len, limits.values())), _LEAST_GOALS)
        self._cases = {
            norm: {limit: _cases(grid, norm, limit, most) for limit in own}
            for norm, own in limits.items()
        }

    def folds(self) -> list[Fold]:
        words, chosen = self._account.words, self._headline.series
        norms = [Option(x, f"{words.title(x)} ({x})", [self._limits(x)]) for x in self._cases]
        choice = Choice("norm", "The budget is", norms, chosen.norm)
        return [Fold("worst", worst_case.heading(words), [choice]), *self._rows()]

    def _limits(self, norm: str) -> Choice:
        cases, grid, today = self._cases[norm], self._grid, self._plain.subject.today.level
        exact = {limit: exact_curve(grid.series(norm, limit)) for limit in cases}
        curves: dict[int | None, BudgetCurve] = {}
        for limit, own in cases.items():
            if curve := exact[limit] or curve_through(x.attack for x in own if x.attack):
                curves[limit] = curve
        budgets = sorted({x.budget for own in cases.values() for x in own if x.budget})
        chart = chart_of(self._plain, norm, curves, budgets)
        options = []
        for limit, own in cases.items():
            series = grid.series(norm, limit)
            said = Panel([of_grid.of_curve(self._account.words, series, exact[limit], today)])
            known = spreads(series, [case.asked for case in own])
            own_chart = chart and replace(chart, chosen=line_name(limit), band=band_of(own, known))
            goals = [
                Option(
                    _value(x.asked),
                    worst_case.label(x),
                    self._views(x, known.get(x.asked), said, own_chart),
                )
                for x in own
            ]
            choice = Choice("goal", "Asked", goals, _value(grid.telling_goal(norm, limit)))
            options.append(Option(_name(limit), limit_name(limit), [choice]))
        label = f"{capitalised(self._account.words.item)}s at the most, N"
        return Choice("N", label, options, _name(self._headline.series.limit))

    def _views(
        self, case: WorstCase, known: Spread | None, curve: Panel, chart: Chart | None
    ) -> list[View]:
        blocks = self._account.of_case(case).blocks
        scenes = self._side_by_side(case, str(blocks[0]))
        views: list[View] = [Panel(blocks, scenes)]
        if section := worst_case.protection_section(self._plain, case):
            views.append(
                Fold("protect", section.heading, self._defences(case, section.blocks), is_open=True)
            )
        is_headline = (case.series, case.asked) == (self._headline.series, self._headline.asked)
        if section := samples.section(
            self._plain, case, known, robustness(case) if is_headline else None
        ):
            panel = Panel(
                section.blocks, [replace(x, caption="") for x in scenes[:1] if is_headline]
            )
            views.append(Fold("samples", section.heading, [panel]))
        if chart:
            views.append(
                Fold(
                    "curve",
                    of_grid.CURVE_HEADING,
                    [curve, replace(chart, at=case.budget)],
                    is_open=True,
                )
            )
        elif not isinstance(curve.blocks[0], Note) or case.series.lacks_steps:
            views.append(curve)
        return views

    def _side_by_side(self, case: WorstCase, says: str) -> list[Scene]:
        twin, scenes = self._twin, self._scenes
        if twin is None or twin.findings.grid is None:
            return [*filter(None, [scenes.of_scenario(case.attack, says)])]
        (other,) = twin.findings.grid.at(case.series.norm, case.series.limit, [case.asked])
        both = (self._account, case), (twin, other)
        drawn = (
            scenes.of_scenario(x.attack, says, worst_case.by_routes(own.words, x))
            for own, x in both
        )
        return [*filter(None, drawn)]

    def _defences(self, case: WorstCase, blocks: Sequence[Block]) -> list[View]:
        words, options = self._account.words, []
        for defence in case.defences:
            scene = self._scenes.of_scenario(
                defence, f"With {words.items(defence.protect)} protected."
            )
            panel = Panel(blocks, [scene] if scene else [])
            options.append(Option(str(defence.protect), words.items(defence.protect), [panel]))
        if len(options) > 1 and self._scenes.can_draw:
            return [Choice("protect", "On the map, protect", options)]
        return [*options[0].views] if options else [Panel(blocks)]

    def _rows(self) -> list[Fold]:
        every = [x for own in self._cases.values() for cases in own.values() for x in cases]
        rows = [(x, one) for x in every for one in (x.attack, *x.defences) if one and one.is_stored]
        if not rows:
            return []
        choices = [
            {"norm": x.norm, "N": _name(x.limit), "goal": _value(case.asked)}
            | ({"protect": str(x.protect)} if x.protect else {})
            for case, x in rows
        ]
        words, total = self._account.words, self._grid.scenarios
        notes = [self._plain.about_measure(), "Choose a row to see its plan."]
        if len(rows) < total:
            notes.append(
                f"The page has {len(rows):,} of the {total:,} scenarios, evenly spaced. "
                "`show OUT --table results` has them all, and `show OUT -N … -K …` tells of any."
            )
        table = Rows(of_grid.rows_table(words, rows), choices, ["norm", "N", "Protected"])
        return [Fold("rows", of_grid.ROWS_HEADING, [Panel([Note(" ".join(notes).strip())]), table])]


def _cases(grid: WorstCases, norm: str, limit: int | None, most: int) -> list[WorstCase]:
    goals = [*grid.goals(norm, limit, most)[0], grid.telling_goal(norm, limit)]
    return grid.at(norm, limit, list(dict.fromkeys(goals)))


def _name(limit: int | None) -> str:
    return "all" if limit is None else str(limit)


def _value(asked: Asked) -> str:
    return f"{asked.axis}{asked.as_typed}"
