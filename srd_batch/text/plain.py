"""Sentences for someone outside the field: who is cut off, and how much longer the way gets.

They name no norm, and give a sum only for a tree, whose users know it as the SRD.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from srd_batch.findings.effects import Effect
from srd_batch.findings.subject import Plan, Subject
from srd_batch.networks.titles import in_a_sentence
from srd_batch.text.blocks import Spot, Table
from srd_batch.vocabulary import Words
from srd_batch.wording import capitalised, counted, listed, number, percentage
from srd_workers.core.arrays import Ints
from srd_workers.core.measures.srd import SRD

_LARGER_UNITS = {
    **dict.fromkeys(("seconds", "sec", "s"), ("minutes", 60)),
    **dict.fromkeys(("metres", "meters", "m"), ("km", 1000)),
}
_SINGULAR = {"leaves": "leaf", "destinations": "destination", "trips": "trip"}
_DIGITS = 3
_NAMED = 3
_TITLED = 30
"""Of a larger plan, the streets of only so many items are looked up."""


class PlainWords:
    """For a measure that is just a level. The subclasses tell of the two that have routes."""

    has_places = False
    """Whether it tells whose way gets longer."""

    def __init__(self, subject: Subject, words: Words) -> None:
        self.subject, self.words = subject, words
        self._graph, self._measure = subject.case.graph, subject.case.question.measure
        self._under: dict[str, PlainWords] = {}

    @staticmethod
    def of(subject: Subject, words: Words | None = None) -> "PlainWords":
        """By default, with no words but those that the source itself has."""
        measure = subject.case.question.measure
        kind = _OfJourneys if measure == SRD else _OfDistance if measure.has_routes else PlainWords
        return kind(subject, words or subject.posed.words)

    def under(self, norm: str) -> "PlainWords":
        if norm not in self._under:
            self._under[norm] = type(self)(self.subject, self.words.under(norm))
        return self._under[norm]

    def today(self) -> str:
        return f"Today {self._measure.in_plain_words} is {self._level(self.subject.today.level)}."

    def about_measure(self) -> str:
        """What its numbers in a table are, if its name does not say so."""
        return ""

    def terms(self) -> list[str]:
        """What it takes to read a table of gains."""
        cutoff, said = self._graph.cutoff, [self.about_measure()]
        if np.isfinite(cutoff):
            said.append(self.words.cut_off_counts(cutoff))
            said.append(
                "No way counts as longer." * (self._graph.cutoff_is_default and self.has_places)
            )
        return [sentence for sentence in said if sentence]

    def some(self, demand: float) -> str:
        return self.words.amount(demand)

    def summed_over(self) -> str:
        """To follow a sum."""
        return ""

    @property
    def gain_heading(self) -> str:
        return f"{capitalised(self.words.measure)} {self.words.change}s by"

    def effect(self, effect: Effect) -> str:
        """To follow a subject, such as "it"."""
        today = self.subject.today.level
        if np.isclose(effect.level, today, rtol=1e-12, atol=0):
            return "changes nothing"
        verb = "raises" if effect.level > today else "cuts"
        text = f"{verb} {self._measure.in_plain_words} {self._span(today, effect.level)}"
        rebuilt = 0 if self._measure.has_routes else int(effect.cut_off)
        return text + f", with {counted(rebuilt, 'link')} to rebuild" * bool(rebuilt)

    def losers(self, effect: Effect) -> Table:
        """The places that bear most of it."""
        return Table({})

    def plan(self, plan: Plan) -> str:
        """Such as "closes A and B, which cuts off 6 of the 78 people"."""
        if not len(plan.item):
            return "changes nothing"
        does = self.effect(plan.effect)
        return f"{self.words.plainly_moves} {self.named(plan.chief)}, which {does}"

    def items(self, item: Ints) -> tuple[list[str], list[Spot]]:
        """Their names for a table, and where they lie."""
        names = [x.title + f"; {x.labels}" * bool(x.labels) for x in self.subject.titles.of(item)]
        return names, [Spot(self.subject.links_of(x)) for x in item.tolist()]

    def named(self, item: Ints) -> str:
        """The first items matter most. Many are told by their number, and by their streets."""
        words, titles = self.words, self.subject.titles.of(item[:_TITLED])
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
        words, graph, said = self.words, self._graph, []
        if graph.cutoff_is_default:
            said.append("Cut off means that no route is left.")
        elif words.routes and np.isfinite(graph.cutoff):
            cutoff = self._level(graph.cutoff)
            said.append(f"Cut off means that no way shorter than {cutoff} is left.")
        if words.source == "network" and graph.has_fixed_routes:
            error = words.either("overstate the harm", "understate the saving")
            said.append(f"No traffic diverts, so these figures may {error}.")
        return said

    @cached_property
    def _unit(self) -> tuple[Words, float]:
        """Minutes for seconds and km for metres, if today's distances are that long."""
        word, factor = _LARGER_UNITS.get(self.words.length.lower(), ("", np.inf))
        today, words = self.subject.today, self.words.of_distances
        if self._measure.has_capacities or today.level < factor * today.demand:
            return words, 1.0
        return replace(words, length=word), factor

    def _level(self, value: float) -> str:
        words, factor = self._unit
        return words.level(value / factor, _DIGITS)

    def _span(self, before: float, after: float) -> str:
        words, factor = self._unit
        return f"from {words.span(before / factor, 'to', after / factor, _DIGITS)}"


class _OfDistance(PlainWords):
    def today(self) -> str:
        if self.subject.today.level >= self._graph.cut_off_from:
            return "Today every destination is cut off already."
        return super().today()

    def effect(self, effect: Effect) -> str:
        assert effect.without_cutoff is not None
        if self.subject.today.level < self._graph.cut_off_from <= effect.without_cutoff:
            return "cuts off every destination"
        is_served = effect.without_cutoff < self._graph.cut_off_from
        return super().effect(replace(effect, level=effect.without_cutoff) if is_served else effect)


class _OfJourneys(PlainWords):
    has_places = True

    def today(self) -> str:
        today, words = self.subject.today, self.words
        if np.isnan(today.mean):
            return f"Today the cutoff leaves out {self.some(today.demand)}."
        way = words.one_way(_SINGULAR.get(self._noun, "destination"))
        text = f"Today {way} is {self._level(today.mean)} on average"
        if today.at_cutoff:
            text += f", but for {self.some(today.at_cutoff)}, cut off already"
        if words.source == "tree":
            text += f", and the sum of those distances (the SRD) is {words.level(today.level)}"
        return f"{text}."

    def about_measure(self) -> str:
        unit = f", in {self.words.level_unit}" if self.words.length else ""
        return f"The SRD is the sum of {self.words.summed}{unit}."

    def summed_over(self) -> str:
        return f", summed over {self.some(self.subject.today.demand)}"

    def effect(self, effect: Effect) -> str:
        words = self.words
        parts = [f"cuts off {self.some(effect.cut_off)}"] if effect.cut_off else []
        if effect.delayed:
            some = f"another {self._count(effect.delayed)}" if parts else self.some(effect.delayed)
            verb = "shortens" if (effect.longer or 0) < 0 else "lengthens"
            parts.append(f"{verb} {words.way_to(some)}{self._by_how_much(effect)}")
        if parts and words.source == "tree":
            span = words.span(self.subject.today.level, "to", effect.level)
            parts[-1] += f" (the SRD goes from {span})"
        return ", and ".join(parts) or "changes nothing"

    def _by_how_much(self, effect: Effect) -> str:
        if effect.longer is None:
            return ""
        if effect.before is None:
            return f", by {self._level(abs(effect.longer))} on average"
        return f", {self._span(effect.before, effect.before + effect.longer)} on average"

    def losers(self, effect: Effect) -> Table:
        if not (losers := effect.losers):
            return Table({})
        words, (unit, factor) = self.words, self._unit
        place = f"{words.place}s that {words.either('lose', 'gain')} most"
        place += ", by where trips start" * bool(self._graph.pairs)
        place += f" (of {effect.losing:,})" * (effect.losing > len(losers))
        counts = words.counted_heading
        columns = {place: self.subject.titles.of_nodes(np.array([x.node for x in losers]))}
        if effect.cut_off:
            columns[f"{counts} cut off"] = [number(x.cut_off, 4) for x in losers]
        if effect.delayed:
            delayed = f"{counts} {words.either('delayed', 'helped')}"
            columns[delayed] = [number(x.delayed, 4) for x in losers]
            way = "Their mean way" + f", in {unit.length}" * bool(unit.length)
            bare = replace(unit, length="")
            columns[way] = [
                bare.span(x.before / factor, "→", x.after / factor, _DIGITS) if x.delayed else "–"
                for x in losers
            ]
        columns[self.gain_heading] = [number(x.gain, 4) for x in losers]
        return Table(columns, [Spot(node=x.node) for x in losers], is_ranked=True)

    @cached_property
    def _noun(self) -> str:
        """What the demand counts. Nothing if that is not known, so that only shares make sense."""
        words, graph = self.words, self._graph
        if noun := words.demand or words.demand_noun:
            return noun
        if (graph.amounts != 1).any():
            return ""
        is_leaf = ~np.isin(np.flatnonzero(graph.demand), graph.tail)
        return "leaves" if words.source == "tree" and is_leaf.all() else "destinations"

    def _count(self, demand: float) -> str:
        total = self.subject.today.demand
        return number(demand, _DIGITS) if self._noun else percentage(demand / total)

    def some(self, demand: float) -> str:
        total, noun = self.subject.today.demand, self._noun
        every = f"{number(total, _DIGITS)} {noun}" if noun else "demand"
        if demand < total * (1 - 1e-12):
            return f"{self._count(demand)} of the {every}"
        if total == 1 and noun in _SINGULAR:
            return f"the only {_SINGULAR[noun]}"
        return f"all {every}" if noun else "all the demand"
