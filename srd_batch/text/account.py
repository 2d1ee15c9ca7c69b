"""The answers for one network. The screen, a page and a notebook all open with these."""

from collections.abc import Iterator
from functools import cached_property

from srd_batch.findings.events import Evaluation
from srd_batch.findings.priorities import Priorities
from srd_batch.findings.ranking import Ranking
from srd_batch.text import events, priorities, ranking
from srd_batch.text.blocks import Block, Section
from srd_batch.text.plain import PlainWords

_MOST_SENTENCES = 4
_QUESTIONS = {
    "today": "As it is",
    "event": "The events",
    "protect": "What to protect",
    "fix": "What to fix first",
}


class Account:
    """That of `rank`, `evaluate` or `harden`. A run's has more."""

    def __init__(
        self,
        plain: PlainWords,
        ranked: Ranking | None = None,
        evaluated: Evaluation | None = None,
        listed: Priorities | None = None,
    ) -> None:
        self.plain, self.words, self.ranking, self.events = plain, plain.words, ranked, evaluated
        self.priorities = listed
        self.left_out = plain.subject.network.left_out.sentence(with_examples=False)

    @cached_property
    def answers(self) -> dict[str, str]:
        """Those that there are, of `alone`, `event`, `worst`, `protect` and `fix`."""
        said = {"alone": ranking.answer(self.plain, self.ranking)} if self.ranking else {}
        said |= {"event": events.answer(self.plain, self.events)} if self.events else {}
        said |= self._of_worst_cases()
        if self.priorities is not None:
            said["fix"] = priorities.answer(self.words, self.priorities)
        return {key: sentence for key, sentence in said.items() if sentence}

    def _of_worst_cases(self) -> dict[str, str]:
        return {}

    @property
    def sentences(self) -> dict[str, str]:
        """With how things are `today`, if there is room for that, and anyone to tell of."""
        has_journeys = self.ranking is None or self.ranking.has_gains
        has_room = has_journeys and len(self.answers) < _MOST_SENTENCES
        return ({"today": self.plain.today()} if has_room else {}) | self.answers

    def question(self, key: str) -> str:
        """What stands above one of the `sentences`."""
        own = {"alone": f"Each {self.words.item} alone", "worst": f"The {self.words.worst} case"}
        return (_QUESTIONS | own)[key]

    def of_ranking(self, top: int = ranking.LISTED) -> Section | None:
        return ranking.section(self.plain, self.ranking, top) if self.ranking else None

    def of_events(self, top: int = events.LISTED) -> Section | None:
        return events.section(self.plain, self.events, top) if self.events else None

    def of_priorities(self, top: int = priorities.LISTED) -> Section | None:
        found = self.priorities
        return None if found is None else priorities.section(self.words, found, top)

    def of_event(self, row: int) -> list[Block]:
        assert self.events is not None
        return events.details(self.plain, self.events, row)

    def in_depth(self) -> Iterator[Section]:
        """All that a page says when it opens."""
        if section := self.of_ranking():
            yield Section(section.heading, [self.answers["alone"], *section.blocks])
        if section := self.of_events():
            yield section.then(*self.of_event(0))
