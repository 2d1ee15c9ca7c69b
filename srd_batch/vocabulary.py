"""The words for what is asked, so that sentences name the right measure, unit and direction."""

import re
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from srd_batch.wording import (
    budget,
    capitalised,
    counted,
    link_noun,
    listed,
    number,
    times,
    with_article,
    with_unit,
)
from srd_workers.core.model.funds import Funds, Protection
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Direction, Measure
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.question import Question

NO_PROOF = {"time_limit": "Time ran out", "unproved": "Rounding stopped the search"}
"""Why a row with one of these statuses is not `optimal`."""

_TIMES = ("seconds", "sec", "s", "minutes", "min", "hours", "h")
_LONGEST_SYMBOL = 2
_NO_NOUNS = ("name", "id", "label", "ref", "code", "key", "type", "kind")


@dataclass(frozen=True)
class Words:
    """For routes from roots. Its subclasses have what differs for trips, and with no routes."""

    place: ClassVar[str] = "destination"
    demand_noun: ClassVar[str] = ""
    """What the demand counts, unless the study says."""
    some_and_it: ClassVar[tuple[str, str]] = "demand", "it"
    summed: ClassVar[str] = "demand × distance"
    counts_as: ClassVar[str] = "a destination that is cut off counts as {} away"
    cut_off_heading: ClassVar[str] = "Cut off"
    searches: ClassVar[str] = "detours"
    """What it is that has to be searched for."""

    question: Question
    length: str = ""
    money: str = ""
    demand: str = ""
    """What w, c and the demand are measured in, if the study or the file says."""
    closes: bool = False
    """Whether raising a link closes it."""
    source: str = "tree"
    """Or "network"."""
    diverts: bool = False
    currency: str | None = None
    """The unit of `money`, which may be empty. None if losses are not in money."""

    @staticmethod
    def kind(measure: Measure, pairs: int = 0) -> "type[Words]":
        return TripWords if pairs else Words if measure.has_routes else BasisWords

    def measured_in(self, w: str = "", c: str = "", demand: str = "") -> "Words":
        return replace(self, length=w or self.length, money=c, demand=demand)

    def under(self, norm: str) -> "Words":
        """A norm that moves weights by degrees need not take a link so far as to close it."""
        return self if NORMS[norm].stepwise else replace(self, closes=False)

    def amount(self, demand: float, digits: int = 6) -> str:
        """So much is cut off, or delayed."""
        figure, noun = number(demand, digits), self.demand or self.demand_noun
        return with_unit(figure, noun) if noun else f"a demand of {figure}"

    @property
    def counted_as(self) -> str:
        return self.demand or self.demand_noun or "demand"

    @property
    def counted_heading(self) -> str:
        """A symbol, such as kW or t, keeps its case."""
        word = self.counted_as
        return capitalised(word) if word.islower() and len(word) > _LONGEST_SYMBOL else word

    @property
    def routes(self) -> str:
        """`divert`, `fixed`, or nothing if there are none."""
        return "divert" if self.diverts else "fixed"

    @property
    def where(self) -> str:
        return "where traffic diverts" if self.diverts else "on these fixed routes"

    def way_to(self, some: str) -> str:
        return f"the way to {some}"

    def one_way(self, noun: str) -> str:
        return self.way_to(f"a {noun}")

    def network_with(self, roots: str) -> str:
        how = "on which traffic diverts" if self.diverts else "on fixed routes"
        return f"A network with {roots}, {how}."

    def serves(self, graph: Graph) -> str:
        destinations, demand = counted(int(graph.is_destination.sum()), "destination"), graph.demand
        if unlimited := int(np.isinf(demand).sum()):
            return f"{destinations}, {unlimited:,} with no limit"
        return f"{destinations}, with a demand of {number(float(demand.sum()), 10)}"

    def at_place(self, name: str, demand: float) -> str:
        return f"{name}: {'takes any amount' if np.isinf(demand) else self.amount(demand)}"

    def cut_off_counts(self, cutoff: float) -> str:
        """A sentence."""
        text = self.counts_as.format(self.of_distances.level(cutoff))
        return f"{capitalised(text)}."

    @property
    def level_unit(self) -> str:
        return times(self.demand, self.length) if self.question.measure.sums_demand else self.length

    @property
    def of_distances(self) -> "Words":
        """Words whose levels are the lengths of single ways."""
        return replace(self, demand="")

    def level(self, value: float | None, digits: int = 6) -> str:
        """A level of the measure, or a gain."""
        return with_unit(number(value, digits), self.level_unit)

    def span(self, one: float | None, word: str, other: float | None, digits: int = 4) -> str:
        """Two levels, with digits enough to tell them apart."""
        while digits < 15 and one != other and number(one, digits) == number(other, digits):
            digits += 1
        return f"{number(one, digits)} {word} {self.level(other, digits)}"

    def budget(self, value: float | None, norm: str, digits: int = 6) -> str:
        return with_unit(budget(value, norm, digits), self.money)

    def plain_budget(self, value: float, norm: str) -> str:
        """It says what the budget pays for, so that the norm need not be named."""
        text = self.budget(value, norm)
        if NORMS[norm].total:
            return f"a total budget of {text}"
        return (
            f"a {'price of up to' if NORMS[norm].stepwise else 'budget of'} {text} per {self.item}"
        )

    def a_level_of(self, value: float | None) -> str:
        return f"{with_article(self.measure)} of {self.level(value)}"

    @property
    def measure(self) -> str:
        return self.question.measure.noun

    @property
    def link(self) -> str:
        return link_noun(self.source)

    @property
    def item(self) -> str:
        """What N counts: "link", "node", "street", or "group" if the label makes no noun."""
        if not self.question.has_units:
            return self.link
        if (label := self.question.by) is None:
            return self.question.upgrade.removesuffix("s")
        usable = re.fullmatch("[a-z]{2,20}[a-gi-rt-wz]|[a-z]+[ae]y", label := label.lower())
        return label if usable and label not in _NO_NOUNS else "group"

    def items(self, count: int) -> str:
        return counted(count, self.item)

    def defended(self, protect: Protection) -> str:
        """What a defence may have: so many items, or what a budget pays for."""
        return (
            f"what {self.price(protect)} pays for"
            if isinstance(protect, Funds)
            else self.items(protect)
        )

    def price(self, value: float, digits: int = 6) -> str:
        """Of hardening."""
        return with_unit(number(value, digits), self.currency or self.money)

    def loss(self, value: float, digits: int = 6) -> str:
        """Of an event."""
        return self.level(value, digits) if self.currency is None else self.price(value, digits)

    def either(self, raising: str, lowering: str) -> str:
        return raising if self.question.direction is Direction.RAISE else lowering

    def for_attack(self, attack: str, improvement: str) -> str:
        return attack if self.question.is_attack else improvement

    @property
    def worst(self) -> str:
        return self.for_attack("worst", "best")

    @property
    def moves(self) -> str:
        return "closes" if self.closes else self.either("raises", "lowers")

    @property
    def moved(self) -> str:
        return "closed" if self.closes else self.either("raised", "lowered")

    @property
    def plainly_moves(self) -> str:
        """A longer time is a slower link."""
        is_time = bool(self.routes) and self.length.lower() in _TIMES
        return self.either("slows", "speeds up") if is_time and not self.closes else self.moves

    @property
    def plainly_moved(self) -> str:
        return {"slows": "slowed", "speeds up": "sped up"}.get(self.plainly_moves, self.moved)

    @property
    def moving_it(self) -> str:
        verbs = {"closes": "closing it", "slows": "slowing it", "speeds up": "speeding it up"}
        return verbs.get(self.plainly_moves, self.either("raising it", "lowering it"))

    @property
    def change(self) -> str:
        """Both a noun and a verb."""
        return self.either("rise", "fall")

    @property
    def adds(self) -> str:
        return self.either("adds", self.for_attack("takes away", "saves"))

    @property
    def add(self) -> str:
        return self.either("add", self.for_attack("take away", "save"))

    def title(self, norm: str) -> str:
        return NORMS[norm].title.format(item=self.item)

    def budget_means(self, norm: str) -> str:
        return NORMS[norm].budget_means.format(item=self.item, moved=self.under(norm).moved)

    def cuts_off(self, demand: float, cutoff: float) -> str:
        """A sentence on a plan that has just been named."""
        if not demand:
            return f"It only delays: no {self.some_and_it[0].removesuffix('s')} is cut off."
        verb = "count" if self.demand_noun else "counts"
        limit = f"the cutoff of {self.of_distances.level(cutoff)}"
        return f"It cuts off {self.amount(demand)}, which {verb} at {limit}."

    def can_cut_off(self, cutting: int, harmful: int, cutoff: float) -> str:
        """Of some items, how many do any harm alone, and how many of those cut anything off."""
        (some, it), limit = self.some_and_it, self.of_distances.level(cutoff)
        return (
            f"{cutting:,} can cut off some {some} alone, and {harmful - cutting:,} can only "
            f"delay {it}. What is cut off counts at the cutoff of {limit}."
        )

    def limits(self, max_edges: int | None) -> list[str]:
        """The limit and the floor, so far as there are any."""
        parts = [] if max_edges is None else [f"at most {self.items(max_edges)}"]
        if (floor := self.question.floor) is not None:
            parts.append(f"no destination nearer than {self.of_distances.level(floor, 12)}")
        return parts

    def within(self, max_edges: int | None) -> str:
        """The same, to follow a verb."""
        return f" with {listed(parts)}" if (parts := self.limits(max_edges)) else ""


class TripWords(Words):
    place, demand_noun, some_and_it = "zone", "trips", ("trips", "them")
    summed, counts_as = "the lengths of all trips", "a trip that is cut off counts as {} long"

    def way_to(self, some: str) -> str:
        return some if self.counted_as.lower().endswith("trips") else f"the trips of {some}"

    def one_way(self, noun: str) -> str:
        return "a trip"

    def at_place(self, name: str, demand: float) -> str:
        """A zone's demand is half of each trip that starts or ends there."""
        return f"{name}: {self.amount(2 * demand)} start or end here"

    def network_with(self, roots: str) -> str:
        return super().network_with("trips")

    def serves(self, graph: Graph) -> str:
        zones = counted(int(graph.is_destination.sum()), "zone")
        between = f"{counted(graph.pairs, 'pair')} of {zones}"
        return f"{self.amount(float(graph.amounts.sum()), 10)}, between {between}"


class BasisWords(Words):
    counts_as = "a closed link can be rebuilt at a weight of {}"
    cut_off_heading, searches, routes = "To rebuild", "searches", ""

    @property
    def where(self) -> str:
        return f"for the {self.measure}"

    def network_with(self, roots: str) -> str:
        return f"A network{f' with {roots}' * self.question.measure.has_roots}, {self.where}."

    def serves(self, graph: Graph) -> str:
        return super().serves(graph) * self.question.measure.has_roots

    def cuts_off(self, demand: float, cutoff: float) -> str:
        links = counted(int(demand), "closed link") if demand else "No closed link"
        verb = "have" if demand > 1 else "has"
        return f"{links} {verb} to be rebuilt, at the cutoff of {self.of_distances.level(cutoff)}."

    def can_cut_off(self, cutting: int, harmful: int, cutoff: float) -> str:
        return (
            f"{harmful:,} can change the {self.measure} alone, and {cutting:,} split the network. "
            f"{self.cut_off_counts(cutoff)}"
        )


def with_trips(pairs: int) -> str:
    """To follow the size of a network."""
    return f", with trips between {counted(pairs, 'pair')} of zones" if pairs else ""
