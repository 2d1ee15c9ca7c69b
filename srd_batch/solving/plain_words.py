"""Sentences for someone outside the field: who is cut off, and how much longer the way gets.

They name no norm, and give a sum only for a tree, whose users know it as the SRD.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from srd_batch.networks.posed import Posed
from srd_batch.networks.titles import in_a_sentence, item_titles
from srd_batch.solving.effects import Effect, Leaders, effect_of, effect_of_event
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, listed, number, percentage, quoted
from srd_workers.core.arrays import Floats, Ints

if TYPE_CHECKING:
    from srd_batch.solving.evaluation import Evaluation
    from srd_batch.solving.ranking import Ranking

_LARGER_UNITS = {
    **dict.fromkeys(("seconds", "sec", "s"), ("minutes", 60)),
    **dict.fromkeys(("metres", "meters", "m"), ("km", 1000)),
}
_SINGULAR = {"leaves": "leaf", "destinations": "destination", "trips": "trip"}
_DIGITS = 3
_NAMED = 3
_TITLED = 300
"""Of a larger plan, the streets of only so many items are looked up."""


class PlainWords:
    def __init__(self, posed: Posed, words: Words) -> None:
        self._posed, self._case, self._words = posed, posed.case, words
        self._measure = posed.case.question.measure

    @classmethod
    def of(cls, posed: Posed) -> "PlainWords":
        """With no words but those that the source itself has."""
        return cls(posed, Words.of(posed.source, posed.case.question))

    def today(self) -> str:
        case, words = self._case, self._words
        if not self._measure.adds_journeys:
            if self._measure.has_routes and case.baseline >= case.graph.cut_off_from:
                return "Today every destination is cut off already."
            return f"Today {self._measure.in_plain_words} is {self._level(case.baseline)}."
        graph = case.graph
        is_beyond = graph.journeys_today >= graph.cut_off_from
        if is_beyond.all():
            return f"Today the cutoff leaves out {self._some(self._total)}."
        served = graph.amounts[~is_beyond]
        mean = self._level(float(served @ graph.journeys_today[~is_beyond] / served.sum()))
        way = (
            "a trip"
            if words.has_trips
            else f"the way to a {_SINGULAR.get(self._noun, 'destination')}"
        )
        text = f"Today {way} is {mean} on average"
        if is_beyond.any():
            text += (
                f", but for {self._some(float(graph.amounts[is_beyond].sum()))}, cut off already"
            )
        if words.source == "tree":
            text += f", and the sum of those distances (the SRD) is {words.level(case.baseline)}"
        return f"{text}."

    def alone(self, ranking: "Ranking") -> str:
        words = self._words
        if not len(ranking.item):
            return f"No {words.item} can be {words.moved}."
        if "gain" not in ranking.numbers:
            detour = ranking.numbers["detour"]
            return (
                f"Of {len(detour):,} links, {np.isnan(detour).sum():,} have no way round. A link's "
                "detour is the distance between its own ends without it."
            )
        if not ranking.numbers["gain"][0]:
            return f"No {words.item} makes a difference if it alone is {words.moved}."

        def of_row(row: int) -> tuple[str, str]:
            item = ranking.item[row : row + 1]
            does = self.effect(effect_of(self._case, item, self._case.items.full_weight[item]))
            return self.named(item).removeprefix(f"{words.item} "), f"{words.moving_it} {does}"

        if leaders := ranking.leaders:
            return _of_leaders(f"The {words.item}", leaders, of_row)
        matters = words.for_attack("matters", "can help")
        return f"The {words.item} that {matters} most is {': '.join(of_row(0))}."

    def event(self, found: "Evaluation") -> str:
        def of_row(row: int) -> tuple[str, str]:
            does = self.effect(effect_of_event(self._case, int(found.event[row])))
            return quoted(found.table["event"][row]), f"it {does}"

        if (count := len(found.table)) == 1:
            name, does = of_row(0)
            return f"The event {name} {does.removeprefix('it ')}."
        if not found.table["gain"][0].as_py():
            return f"None of the {count:,} events makes a difference."
        if leaders := found.leaders:
            return _of_leaders(f"Of {count:,} events, the one", leaders, of_row)
        return f"Of {count:,} events, the {self._words.worst} is {': '.join(of_row(0))}."

    def plan(self, item: Ints, new_weight: Floats) -> str:
        """Such as "closes A and B, which cuts off 6 of the 78 people"."""
        if not len(item):
            return "changes nothing"
        chief = item[np.argsort(-self._case.shares(item, new_weight), kind="stable")]
        does = self.effect(effect_of(self._case, item, new_weight))
        return f"{self._words.plainly_moves} {self.named(chief)}, which {does}"

    def effect(self, effect: Effect) -> str:
        """To follow a subject, such as "it"."""
        case, words = self._case, self._words
        if not self._measure.adds_journeys:
            return self._on_level(effect)
        parts = [f"cuts off {self._some(effect.cut_off)}"] if effect.cut_off else []
        if effect.changed:
            some = f"another {self._count(effect.changed)}" if parts else self._some(effect.changed)
            verb = "lengthens" if effect.mean_after > effect.mean_before else "shortens"
            span = self._span(effect.mean_before, effect.mean_after)
            what = some if words.has_trips else f"the way to {some}"
            parts.append(f"{verb} {what}, {span} on average")
        if parts and words.source == "tree":
            parts[-1] += f" (the SRD goes from {words.span(case.baseline, 'to', effect.level)})"
        return ", and ".join(parts) or "changes nothing"

    def named(self, item: Ints) -> str:
        """The first items matter most. Many are told by their number, and by their streets."""
        words, titles = self._words, item_titles(self._posed, item[:_TITLED].tolist()).values()
        if len(item) <= 2:
            return listed([in_a_sentence(x.title, words.item) for x in titles])
        if all(x.street for x in titles):
            streets = [*dict.fromkeys(x.street for x in titles)]
            if len(streets) <= _NAMED and len(item) <= _TITLED:
                return f"{words.items(len(item))} on {listed(streets)}"
            return f"{words.items(len(item))}, chiefly on {listed(streets[:_NAMED])}"
        names = [x.title for x in titles]
        some = listed(names) if len(names) <= _NAMED + 1 else f"chiefly {listed(names[:_NAMED])}"
        return f"{words.items(len(item))} ({some})"

    def small_print(self) -> list[str]:
        """What a reader must know to take these sentences rightly."""
        words, graph, said = self._words, self._case.graph, []
        if graph.cutoff_is_default:
            said.append("Cut off means that no route is left.")
        elif self._measure.has_routes and np.isfinite(graph.cutoff):
            said.append(
                f"Cut off means that no way shorter than {self._level(graph.cutoff)} is left."
            )
        if words.source == "network" and graph.has_fixed_routes:
            error = words.either("overstate the harm", "understate the saving")
            said.append(f"No traffic diverts, so these figures may {error}.")
        return said

    def _on_level(self, effect: Effect) -> str:
        today = self._case.baseline
        if np.isclose(effect.level, today, rtol=1e-12, atol=0):
            return "changes nothing"
        if self._measure.has_routes and effect.level >= self._case.graph.cut_off_from:
            return "cuts off every destination"
        verb = "raises" if effect.level > today else "cuts"
        text = f"{verb} {self._measure.in_plain_words} {self._span(today, effect.level)}"
        if effect.cut_off and not self._measure.has_routes:
            text += f", with {counted(int(effect.cut_off), 'link')} to rebuild"
        return text

    @cached_property
    def _total(self) -> float:
        return float(self._case.graph.amounts.sum())

    @cached_property
    def _noun(self) -> str:
        """What the demand counts. Nothing if that is not known, so that only shares make sense."""
        words, graph = self._words, self._case.graph
        if words.demand or words.has_trips:
            return words.demand or "trips"
        if (graph.amounts != 1).any():
            return ""
        is_leaf = ~np.isin(np.flatnonzero(graph.demand), graph.tail)
        return "leaves" if words.source == "tree" and is_leaf.all() else "destinations"

    def _all(self) -> str:
        return f"{number(self._total, _DIGITS)} {self._noun}" if self._noun else "demand"

    def _count(self, demand: float) -> str:
        return number(demand, _DIGITS) if self._noun else percentage(demand / self._total)

    def _some(self, demand: float) -> str:
        if demand >= self._total * (1 - 1e-12):
            if self._total == 1 and self._noun in _SINGULAR:
                return f"the only {_SINGULAR[self._noun]}"
            return f"all {self._all()}" if self._noun else "all the demand"
        return f"{self._count(demand)} of the {self._all()}"

    @cached_property
    def _unit(self) -> tuple[Words, float]:
        """Minutes for seconds and km for metres, if today's distances are that long."""
        word, factor = _LARGER_UNITS.get(self._words.length.lower(), ("", np.inf))
        journeys = self._total if self._measure.adds_journeys else 1.0
        if self._measure.has_capacities or self._case.baseline < factor * journeys:
            return self._words, 1.0
        return replace(self._words, length=word), factor

    def _level(self, value: float) -> str:
        words, factor = self._unit
        return words.level(value / factor, _DIGITS)

    def _span(self, before: float, after: float) -> str:
        words, factor = self._unit
        return f"from {words.span(before / factor, 'to', after / factor, _DIGITS)}"


def _of_leaders(subject: str, leaders: Leaders, of_row: Callable[[int], tuple[str, str]]) -> str:
    """`of_row` gives a name, and a clause on what that does."""
    first = ": ".join(of_row(leaders.cuts_off))
    if leaders.delays == leaders.cuts_off:
        return f"{subject} that cuts off most, and delays most, is {first}."
    text = f"{subject} that cuts off most is {first}."
    if leaders.delays is None:
        return text
    return f"{text} The one that delays most is {': '.join(of_row(leaders.delays))}."
