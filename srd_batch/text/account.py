"""A run's answers for one network. `show`, the report and a notebook all open with these."""

from collections.abc import Iterator
from functools import cached_property

from srd_batch.findings import samples as of_samples
from srd_batch.findings.curves import exact_curve
from srd_batch.findings.run import Findings
from srd_batch.findings.worst_cases import WorstCase
from srd_batch.text import events, grid, ranking, samples, worst_case
from srd_batch.text.blocks import Block, Section
from srd_batch.text.omissions import omissions
from srd_batch.text.plain import PlainWords
from srd_batch.vocabulary import Words

_MOST_SENTENCES = 4


def question_of(key: str, words: Words) -> str:
    """What stands above one of the `sentences`."""
    questions = {"today": "As it is", "event": "The events", "protect": "What to protect"}
    return (questions | {"alone": f"Each {words.item} alone", "worst": f"The {words.worst} case"})[
        key
    ]


class Account:
    def __init__(self, findings: Findings) -> None:
        self.findings, self.words = findings, findings.database.words_for(findings.name)
        self.plain = PlainWords.of(findings.subject, self.words)
        self.headline = findings.grid.headline if findings.grid else None
        self.left_out = omissions(findings.database, [findings.name], briefly=True)

    @cached_property
    def answers(self) -> dict[str, str]:
        """Those that the study has, of `alone`, `event`, `worst` and `protect`."""
        plain, found, headline = self.plain, self.findings, self.headline
        said = {
            "alone": ranking.answer(plain, found.ranking) if found.ranking else "",
            "event": events.answer(plain, found.events) if found.events else "",
            "worst": worst_case.answer(plain, headline) if headline else "",
            "protect": worst_case.protection(plain, headline) if headline else "",
        }
        return {key: sentence for key, sentence in said.items() if sentence}

    @property
    def sentences(self) -> dict[str, str]:
        """With how things are `today`, if there is room for that."""
        has_room = len(self.answers) < _MOST_SENTENCES
        return ({"today": self.plain.today()} if has_room else {}) | self.answers

    @cached_property
    def spread(self) -> of_samples.Spread | None:
        """Of the headline's answer."""
        if (case := self.headline) is None:
            return None
        return of_samples.spreads(case.series, [case.asked]).get(case.asked)

    def of_ranking(self) -> Section | None:
        found = self.findings
        return ranking.section(self.plain, found.ranking, found.together) if found.ranking else None

    def of_events(self) -> Section | None:
        found = self.findings
        return events.section(self.plain, found.events, found.loss_range) if found.events else None

    def of_event(self, row: int) -> list[Block]:
        found = self.findings.events
        assert found is not None
        gain, size = float(found.column("gain")[row]), found.size(row)
        beside = events.beside_worst(self.words, gain, size, self.findings.worst_of_size(size))
        return [*events.details(self.plain, found, row), beside]

    def of_case(self, case: WorstCase) -> Section:
        assert self.findings.grid is not None
        budgets = self.findings.grid.budgets_by_item(case.series.norm, case.series.limit)
        return worst_case.section(self.plain, case, budgets)

    def in_depth(self) -> Iterator[Section]:
        """All that the report says when it opens."""
        if section := self.of_ranking():
            yield section._replace(blocks=[self.answers["alone"], *section.blocks])
        if section := self.of_events():
            yield section._replace(blocks=[*section.blocks, *self.of_event(0)])
        if (case := self.headline) is None:
            return
        today = self.findings.subject.today.level
        curve = grid.of_curve(self.words, case.series, exact_curve(case.series), today)
        sections = (
            self.of_case(case),
            worst_case.protection_section(self.plain, case),
            samples.section(self.plain, case, self.spread, of_samples.robustness(case)),
            Section(grid.CURVE_HEADING, [curve]),
        )
        yield from filter(None, sections)
