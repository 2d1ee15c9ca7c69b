"""The page's parts on the grid: a menu each for the norm, N and the goal, and a table of rows."""

from collections.abc import Iterator

from srd_batch.findings.curves import curve_through, exact_curve
from srd_batch.findings.samples import Spread, spreads
from srd_batch.findings.worst_cases import WorstCase
from srd_batch.report.chart import chart_of, line_name
from srd_batch.report.scenes import Scenes
from srd_batch.report.views import Choice, Fold, Option, Panel, Rows, View
from srd_batch.text import grid as of_grid
from srd_batch.text import worst_case
from srd_batch.text.blocks import Section
from srd_batch.text.run_account import RunAccount
from srd_batch.text.scenario import defence_heading
from srd_batch.wording import capitalised, limit_name, spread, typed_limit

_LIMITS = 12
"""Under each norm."""
_LEAST_GOALS = 6
_FOLLOWED_LINKS = 20_000_000
"""On fixed routes a plan is quicker to find than to follow. So many links are, over all plans."""


class GridFolds:
    def __init__(self, account: RunAccount, scenes: Scenes, room: int) -> None:
        """There is `room` for so many scenarios."""
        grid, subject = account.findings.grid, account.findings.subject
        assert grid is not None and account.headline is not None
        self._account, self._scenes, self._words = account, scenes, account.words
        self._grid, self._chosen = grid, account.headline.series
        limits = {norm: self._offered(every) for norm, every in grid.limits.items()}
        if subject.case.graph.has_fixed_routes:
            room = min(room, _FOLLOWED_LINKS // subject.effort)
        most = max(room // sum(map(len, limits.values())), _LEAST_GOALS)
        self._cases = {x: {n: grid.some(x, n, most) for n in own} for x, own in limits.items()}

    def _offered(self, limits: list[int | None]) -> list[int | None]:
        some = {*spread(limits, _LIMITS), self._chosen.limit}
        return [limit for limit in limits if limit in some]

    def __iter__(self) -> Iterator[Fold]:
        words = self._words
        norms = [Option(x, f"{words.title(x)} ({x})", [self._limits(x)]) for x in self._cases]
        choice = Choice("norm", "The budget is", norms, self._chosen.norm)
        yield Fold("worst", worst_case.heading(words), [choice])
        every = [x for own in self._cases.values() for cases in own.values() for x in cases]
        if rows := [(x, y) for x in every for y in (x.attack, *x.defences) if y and y.is_stored]:
            choices = [
                {"norm": x.norm, "N": typed_limit(x.limit), "goal": case.asked.key}
                | {"protect": str(x.protect or "")}
                for case, x in rows
            ]
            table = Rows(
                of_grid.rows_table(words, rows),
                choices,
                ["norm", "N", defence_heading(x for _, x in rows)],
            )
            note = of_grid.about_rows(self._account.plain, len(rows), self._grid.scenarios)
            yield Fold("rows", of_grid.ROWS_HEADING, [Panel([note]), table])

    def _limits(self, norm: str) -> Choice:
        cases, grid, plain = self._cases[norm], self._grid, self._account.plain
        exact = {limit: exact_curve(grid.series(norm, limit)) for limit in cases}
        curves = {n: exact[n] or curve_through(x.attack for x in own) for n, own in cases.items()}
        budgets = sorted({x.budget for own in cases.values() for x in own if x.budget})
        chart = chart_of(plain, norm, {n: x for n, x in curves.items() if x}, budgets)
        options = []
        for limit, own in cases.items():
            series, goals = grid.series(norm, limit), []
            heading, said = of_grid.curve_section(plain, series, exact[limit])
            known = spreads(series, [case.asked for case in own])
            for case in own:
                views = [*self._views(case, known.get(case.asked))]
                drawn = [chart._replace(chosen=line_name(limit), at=case.budget)] if chart else []
                if chart or exact[limit] or series.lacks_steps:
                    views.append(Fold("curve", heading, [Panel(said), *drawn], is_open=True))
                goals.append(Option(case.asked.key, worst_case.label(case), views))
            choice = Choice("goal", "Asked", goals, grid.telling_goal(norm, limit).key)
            options.append(Option(typed_limit(limit), limit_name(limit), [choice]))
        label = f"{capitalised(self._words.item)}s at the most, N"
        return Choice("N", label, options, typed_limit(self._chosen.limit))

    def _views(self, case: WorstCase, known: Spread | None) -> Iterator[View]:
        sections = self._account.of_case(case, known)
        blocks = sections["worst"].blocks
        scene = self._scenes.of_scenario(case.attack, str(blocks[0]))
        yield Panel(blocks, scene)
        if section := sections.get("protect"):
            yield Fold("protect", section.heading, [self._defences(case, section)], is_open=True)
        if section := sections.get("samples"):
            panel = Panel(section.blocks, scene if case == self._account.headline else None)
            yield Fold("samples", section.heading, [panel])

    def _defences(self, case: WorstCase, section: Section) -> View:
        options = []
        for defence in case.defences:
            some = self._words.defended(defence.protect)
            scene = self._scenes.of_scenario(defence, f"With {some} protected.")
            blocks = [
                worst_case.protection(self._account.plain, case, defence),
                *section.blocks[1:],
            ]
            options.append(Option(str(defence.protect), some, [Panel(blocks, scene)]))
        return Choice("protect", "Protect", options) if options else Panel(section.blocks)
