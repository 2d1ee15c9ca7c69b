"""The one answer by which networks, or assumptions, are compared."""

from typing import NamedTuple

from srd_batch.inputs.arguments.amounts import Amount
from srd_batch.results.headline import Headline
from srd_batch.results.outcomes import EVENT, LOSS
from srd_batch.vocabulary import Words
from srd_batch.wording import listed, number, with_unit


class Compared(NamedTuple):
    words: Words
    kind: str
    headline: Headline | None

    @property
    def is_cost(self) -> bool:
        return bool(self.headline and self.headline.axis == "D")

    @property
    def heading(self) -> str:
        """For a column of it."""
        return "Cost" if self.is_cost else "Expected loss" if self.kind == LOSS else "Gain"

    def figure(self, value: float | None) -> str:
        return number(value, 4)

    def amount(self, value: float | None) -> str:
        if self.kind == LOSS and value is not None:
            return self.words.loss(value, 4)
        unit = self.words.money if self.is_cost else self.words.level_unit
        return with_unit(self.figure(value), unit)

    @property
    def phrase(self) -> str:
        """Such as "what at most 2 edges add to the SRD, at any budget"."""
        words, own = self.words, self.headline
        effect = f"{words.either('adds to', 'takes from')} the {words.measure}"
        if own is None:
            worst = f"what the {words.worst} {'event' if self.kind == EVENT else words.item}"
            return "the expected loss in a year" if self.kind == LOSS else f"{worst} {effect}"
        terms = [self._limit(own.limit)] if own.limit else []
        if own.protect.value:
            spent = f"B = {own.protect.plain()} spent"
            terms.append(
                spent if own.defence == "B" else f"{words.items(int(own.protect.value))} protected"
            )
        if own.axis == "D":
            target = (
                f"a target of {own.goal.plain()}"
                if own.goal.percent
                else words.a_level_of(own.goal.value)
            )
            return f"what {target} costs under {own.norm}" + f" with {listed(terms)}" * bool(terms)
        terms.append(self._budget(own))
        return f"what the {words.worst} case {effect}, with {listed(terms)}"

    def _limit(self, limit: Amount) -> str:
        if limit.percent:
            return f"at most {limit.plain()} of the {self.words.item}s"
        return f"at most {self.words.items(int(limit.value))}"

    def _budget(self, own: Headline) -> str:
        if not own.goal.percent:
            return self.words.plain_budget(own.goal.value, own.norm)
        if own.goal.value == 100:
            return "any budget"
        return f"{own.goal.plain()} of the full budget under {own.norm}"
