"""Sentences for someone outside the field: who is cut off, and how much longer the way gets.

They name no norm, and give a sum only for a tree, whose users know it as the SRD.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from srd_batch.networks.posed import Posed
from srd_batch.networks.titles import in_a_sentence, item_titles
from srd_batch.solving.scanned import Evaluation, Leaders, Ranking
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, listed, number, percentage, quoted
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.impact import Impact
from srd_workers.core.model.method import shares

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
    """For a measure that is just a level. The subclasses tell of the two that have routes."""

    def __init__(self, posed: Posed, words: Words) -> None:
        self._posed, self._case, self._words = posed, posed.case, words
        self._measure = posed.case.question.measure

    @staticmethod
    def of(posed: Posed, words: Words | None = None) -> "PlainWords":
        """By default, with no words but those that the source itself has."""
        measure = posed.case.question.measure
        kind = _OfJourneys if measure == SRD else _OfDistance if measure.has_routes else PlainWords
        return kind(posed, words or posed.words)

    def today(self) -> str:
        return f"Today {self._measure.in_plain_words} is {self._level(self._case.baseline)}."

    def about_measure(self) -> list[str]:
        """What its numbers in a table are, if `today` has not said so."""
        return []

    def effect(self, impact: Impact) -> str:
        """To follow a subject, such as "it"."""
        today = self._case.baseline
        if np.isclose(impact.level, today, rtol=1e-12, atol=0):
            return "changes nothing"
        verb = "raises" if impact.level > today else "cuts"
        text = f"{verb} {self._measure.in_plain_words} {self._span(today, impact.level)}"
        return text + f", with {counted(int(impact.rebuilt), 'link')} to rebuild" * bool(
            impact.rebuilt
        )

    def alone(self, ranking: Ranking) -> str:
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
            does = self.effect(self._case.impact(item, self._case.items.full_weight[item]))
            return self.named(item).removeprefix(f"{words.item} "), f"{words.moving_it} {does}"

        if leaders := ranking.leaders:
            return _of_leaders(f"The {words.item}", leaders, of_row)
        matters = words.for_attack("matters", "can help")
        return f"The {words.item} that {matters} most is {': '.join(of_row(0))}."

    def event(self, found: Evaluation) -> str:
        def of_row(row: int) -> tuple[str, str]:
            case = self._case.by_links
            assert case.events is not None
            does = self.effect(
                case.evaluator.impact(case.events.moves(case.graph, found.event[row]))
            )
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
        chief = item[np.argsort(-shares(self._case, item, new_weight), kind="stable")]
        does = self.effect(self._case.impact(item, new_weight))
        return f"{self._words.plainly_moves} {self.named(chief)}, which {does}"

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
        elif words.routes and np.isfinite(graph.cutoff):
            said.append(
                f"Cut off means that no way shorter than {self._level(graph.cutoff)} is left."
            )
        if words.source == "network" and graph.has_fixed_routes:
            error = words.either("overstate the harm", "understate the saving")
            said.append(f"No traffic diverts, so these figures may {error}.")
        return said

    @cached_property
    def _journeys(self) -> float:
        """How many the measure adds up."""
        return 1.0

    @cached_property
    def _unit(self) -> tuple[Words, float]:
        """Minutes for seconds and km for metres, if today's distances are that long."""
        word, factor = _LARGER_UNITS.get(self._words.length.lower(), ("", np.inf))
        if self._measure.has_capacities or self._case.baseline < factor * self._journeys:
            return self._words, 1.0
        return replace(self._words, length=word), factor

    def _level(self, value: float) -> str:
        words, factor = self._unit
        return words.level(value / factor, _DIGITS)

    def _span(self, before: float, after: float) -> str:
        words, factor = self._unit
        return f"from {words.span(before / factor, 'to', after / factor, _DIGITS)}"


class _OfDistance(PlainWords):
    def today(self) -> str:
        if self._case.baseline >= self._case.graph.cut_off_from:
            return "Today every destination is cut off already."
        return super().today()

    def effect(self, impact: Impact) -> str:
        assert impact.without_cutoff is not None
        if self._case.baseline < self._case.graph.cut_off_from <= impact.without_cutoff:
            return "cuts off every destination"
        is_served = impact.without_cutoff < self._case.graph.cut_off_from
        return super().effect(replace(impact, level=impact.without_cutoff) if is_served else impact)


class _OfJourneys(PlainWords):
    def today(self) -> str:
        case, graph, words = self._case, self._case.graph, self._words
        is_beyond = graph.journeys_today >= graph.cut_off_from
        if is_beyond.all():
            return f"Today the cutoff leaves out {self._some(self._journeys)}."
        served = graph.amounts[~is_beyond]
        mean = self._level(float(served @ graph.journeys_today[~is_beyond] / served.sum()))
        text = (
            f"Today {words.one_way(_SINGULAR.get(self._noun, 'destination'))} is {mean} on average"
        )
        if is_beyond.any():
            text += (
                f", but for {self._some(float(graph.amounts[is_beyond].sum()))}, cut off already"
            )
        if words.source == "tree":
            text += f", and the sum of those distances (the SRD) is {words.level(case.baseline)}"
        return f"{text}."

    def about_measure(self) -> list[str]:
        unit = f", in {self._words.length}" if self._words.length else ""
        return [f"The SRD is the sum of {self._words.summed}{unit}."] * (
            self._words.source != "tree"
        )

    def effect(self, impact: Impact) -> str:
        words, journeys = self._words, impact.journeys
        parts = [f"cuts off {self._some(impact.cut_off)}"] if impact.cut_off else []
        if journeys and (delayed := impact.delayed):
            some = f"another {self._count(delayed)}" if parts else self._some(delayed)
            before, after = (
                journeys.among_delayed(x) / delayed for x in (journeys.before, journeys.after)
            )
            verb = "lengthens" if after > before else "shortens"
            parts.append(f"{verb} {words.way_to(some)}, {self._span(before, after)} on average")
        if parts and words.source == "tree":
            parts[-1] += (
                f" (the SRD goes from {words.span(self._case.baseline, 'to', impact.level)})"
            )
        return ", and ".join(parts) or "changes nothing"

    @cached_property
    def _journeys(self) -> float:
        return float(self._case.graph.amounts.sum())

    @cached_property
    def _noun(self) -> str:
        """What the demand counts. Nothing if that is not known, so that only shares make sense."""
        words, graph = self._words, self._case.graph
        if noun := words.demand or words.demand_noun:
            return noun
        if (graph.amounts != 1).any():
            return ""
        is_leaf = ~np.isin(np.flatnonzero(graph.demand), graph.tail)
        return "leaves" if words.source == "tree" and is_leaf.all() else "destinations"

    def _all(self) -> str:
        return f"{number(self._journeys, _DIGITS)} {self._noun}" if self._noun else "demand"

    def _count(self, demand: float) -> str:
        return number(demand, _DIGITS) if self._noun else percentage(demand / self._journeys)

    def _some(self, demand: float) -> str:
        if demand >= self._journeys * (1 - 1e-12):
            if self._journeys == 1 and self._noun in _SINGULAR:
                return f"the only {_SINGULAR[self._noun]}"
            return f"all {self._all()}" if self._noun else "all the demand"
        return f"{self._count(demand)} of the {self._all()}"


def _of_leaders(subject: str, leaders: Leaders, of_row: Callable[[int], tuple[str, str]]) -> str:
    """`of_row` gives a name, and a clause on what that does."""
    first = ": ".join(of_row(leaders.cuts_off))
    if leaders.delays == leaders.cuts_off:
        return f"{subject} that cuts off most, and delays most, is {first}."
    text = f"{subject} that cuts off most is {first}."
    if leaders.delays is None:
        return text
    return f"{text} The one that delays most is {': '.join(of_row(leaders.delays))}."
