"""A run's answers for one network: those of any account, and what its grid and samples add."""

from collections.abc import Iterator
from functools import cached_property

from srd_batch.findings.curves import exact_curve
from srd_batch.findings.run import Findings
from srd_batch.findings.samples import Spread, robustness, spreads
from srd_batch.findings.scenario import ANY_BUDGET
from srd_batch.findings.worst_cases import WorstCase
from srd_batch.text import assumptions, events, grid, priorities, ranking, samples, worst_case
from srd_batch.text.account import Account
from srd_batch.text.blocks import Block, Note, Section
from srd_batch.text.omissions import omissions
from srd_batch.text.plain import PlainWords
from srd_batch.text.study import source_in_words, to_add
from srd_workers.core.model.norms import BOTTLENECK


class RunAccount(Account):
    def __init__(self, found: Findings) -> None:
        plain = PlainWords.of(found.subject, found.database.words_for(found.name))
        super().__init__(plain, found.ranking, found.events, found.priorities)
        self.findings, self.headline = found, found.grid.headline if found.grid else None
        self.left_out = " ".join(omissions(found.database, [found.name], briefly=True))

    def _of_worst_cases(self) -> dict[str, str]:
        if (case := self.headline) is None:
            return {}
        said = {"worst": worst_case.answer(self.plain, case)}
        protection = worst_case.protection(self.plain, case)
        is_needless = isinstance(protection, Note) and self.priorities is not None
        return said if is_needless else said | {"protect": protection}

    @property
    def introduction(self) -> str:
        plain, size = self.plain, source_in_words(self.findings.database, self.findings.name)
        measure = plain.about_measure() * (self.words.source != "tree")  # `today` says it there
        return " ".join(filter(None, [size, plain.today(), measure, *plain.small_print()]))

    @cached_property
    def spread(self) -> Spread | None:
        """Of the headline's answer."""
        case = self.headline
        return spreads(case.series, [case.asked]).get(case.asked) if case else None

    def of_ranking(self, top: int = ranking.LISTED) -> Section | None:
        compared = (ranking.together(x, self.words) for x in self.findings.together)
        return (section := super().of_ranking(top)) and section.then(*compared)

    def of_events(self, top: int = events.LISTED) -> Section | None:
        spread = events.over_samples(self.words, self.findings.loss_range)
        return (section := super().of_events(top)) and section.then(spread)

    def of_event(self, row: int) -> list[Block]:
        assert self.events is not None
        said, size, words = super().of_event(row), self.events.size(row), self.words
        if not size or words.question.floor is not None:
            return said
        if worst := self.findings.worst_of_size(size):
            return [*said, events.beside_worst(words, self.events, row, worst)]
        line = to_add(self.findings.database, BOTTLENECK.name, size, ANY_BUDGET)
        return [
            *said,
            Note(f"The {words.worst} case for as many {words.item}s was not asked. {line}"),
        ]

    def of_case(self, case: WorstCase, spread: Spread | None) -> dict[str, Section]:
        """Those that it has, of `worst`, `protect` and `samples`."""
        assert self.findings.grid is not None
        budgets = self.findings.grid.budgets_by_item(case.series.norm, case.series.limit)
        robust = robustness(case) if case == self.headline else None
        sections = {
            "worst": worst_case.section(self.plain, case, budgets),
            "protect": worst_case.protection_section(self.plain, case),
            "samples": samples.section(self.plain, case, spread, robust),
        }
        return {key: section for key, section in sections.items() if any(section.blocks)}

    def of_assumptions(self) -> Section | None:
        found = self.findings.assumptions
        return assumptions.section(self.words, found) if found else None

    def in_depth(self) -> Iterator[Section]:
        yield from filter(None, [self.of_assumptions()])
        yield from super().in_depth()
        if case := self.headline:
            yield from self.of_case(case, self.spread).values()
            if (curve := exact_curve(case.series)) or case.series.lacks_steps:
                yield grid.curve_section(self.plain, case.series, curve)
        if (found := self.priorities) is not None and (section := self.of_priorities()):
            curve_table = priorities.curve_table(self.words, found)
            yield Section(section.heading, [self.answers["fix"], *section.blocks, curve_table])
