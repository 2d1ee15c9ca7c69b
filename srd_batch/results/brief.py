"""A study's answers for one network, in at most four plain sentences.

They follow the three questions: each link alone, the events, and the worst case with its defence.
"""

from functools import cached_property
from typing import Any

from srd_batch.results.events import stored_evaluation
from srd_batch.results.headline import Headline, headline_of
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.ranking import stored_ranking
from srd_batch.results.search_time import SearchTime
from srd_batch.solving.plain_words import PlainWords
from srd_batch.wording import listed
from srd_workers.core.model.answers import WITHOUT_PROOF

_MOST_SENTENCES = 4
_SEARCH_SECONDS = 6.0
"""For the worst case and its defence, if the grid does not have them."""


class Brief:
    def __init__(
        self,
        inputs: StoredInputs,
        name: str,
        filters: dict[str, Any] | None = None,
        seconds: float = _SEARCH_SECONDS,
    ) -> None:
        """`filters` narrow the grid, from which the worst case is taken."""
        database, self.name, self.posed = inputs.database, name, inputs.posed(name)
        self.words = database.words_for(name)
        self.plain = PlainWords.of(self.posed, self.words)
        self.ranking = stored_ranking(inputs, name) if "criticality" in database.tables else None
        self.events = stored_evaluation(inputs, name)
        self.headline: Headline | None = None
        if database.study.has_series:
            search_time = SearchTime(seconds, share=1 / 2)
            self.headline = headline_of(inputs, {**(filters or {}), "tree": name}, search_time)

    @cached_property
    def answers(self) -> dict[str, str]:
        """Those that the study has, of `alone`, `event`, `worst` and `protect`."""
        plain, headline = self.plain, self.headline
        said = {
            "alone": plain.alone(self.ranking) if self.ranking else "",
            "event": plain.event(self.events) if self.events else "",
            "worst": self._worst(headline) if headline else "",
            "protect": self._protect(headline) if headline else "",
        }
        return {key: sentence for key, sentence in said.items() if sentence}

    @property
    def sentences(self) -> dict[str, str]:
        """With how things are `today`, if there is room for that."""
        has_room = len(self.answers) < _MOST_SENTENCES
        return ({"today": self.plain.today()} if has_room else {}) | self.answers

    def _worst(self, headline: Headline) -> str:
        series, (axis, value), attack, _ = headline
        words = self.words.under(series.norm)
        limits = words.limits(series.limit)
        if axis == "K" and not headline.has_budget_to_spare:
            limits.insert(0, words.plain_budget(value, series.norm))
        within = f" with {listed(limits)}" if limits else ""
        if attack.answer is None:
            none = "There is no plan" if attack.status == "infeasible" else "No plan was found"
            reaches = f" that reaches {words.a_level_of(value)}" if axis == "D" else ""
            return f"{none}{within}{reaches}."
        does = PlainWords.of(self.posed, words).plan(*attack.plan)
        found = "" if attack.status == "optimal" else " that was found"
        if axis == "K":
            return f"The {words.worst} case{found}{within or ' with no limit'} {does}."
        if not len(attack.plan[0]):
            return f"The target, {words.a_level_of(value)}, is met already."
        cost = words.plain_budget(attack.answer, series.norm)
        return (
            f"The cheapest way{found} to {words.a_level_of(value)}{within} needs {cost}: it {does}."
        )

    def _protect(self, headline: Headline) -> str:
        """With no proof, a worse plan may get past the defence, so no figures are given."""
        series, (axis, _), attack, defence = headline
        if defence is None or attack.answer is None:
            return ""
        words, helps = self.words, headline.defence_helps
        if {attack.status, defence.status} & {*WITHOUT_PROOF}:
            found = "The best defence that was found, with no proof, is to protect"
            return f"{found} {self.plain.named(defence.item)}." if helps else ""
        if not helps:
            some = f"one {words.item}" if defence.protect == 1 else words.items(defence.protect)
            return f"Protecting {some} does not help: others can do as much harm."
        if defence.answer is None:
            outcome = "the target is then out of reach"
        elif axis == "D":
            outcome = f"the target then needs {words.plain_budget(defence.answer, series.norm)}"
        else:
            effect = series.case.impact(*defence.plan)
            outcome = f"the worst case then {self.plain.effect(effect)}"
        return f"Protecting {self.plain.named(defence.item)} helps most: {outcome}."
