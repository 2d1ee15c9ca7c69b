"""A question put to one graph. Every method starts from a `Case`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from srd_workers.core.arrays import Floats, Ints, Shipped
from srd_workers.core.model.assets import Assets
from srd_workers.core.model.draws import DrawKeys
from srd_workers.core.model.evaluator import Evaluator, Extent
from srd_workers.core.model.events import Events
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Impact, Moves
from srd_workers.core.model.items import Items
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.question import Question
from srd_workers.core.model.terms import Terms
from srd_workers.core.model.units import Units

T = TypeVar("T")


@dataclass(frozen=True)
class Case(Shipped):
    """A plan chooses `items`, and those move `ways`. Without units, both are the graph's links."""

    graph: Graph
    question: Question
    units: Units | None = None
    protected: Ints | None = None
    """The items that cannot be moved."""
    events: Events | None = None
    draw_keys: DrawKeys | None = None
    """Only where samples are to be drawn."""
    assets: Assets | None = None
    """Only where money is asked about."""

    @cached_property
    def ways(self) -> Graph:
        """The graph with a link for each way, and no room on those that are protected."""
        ways = self.graph if self.units is None else self.units.split(self.graph)
        if self.protected is None:
            return ways
        return ways.holding(
            self.protected if self.units is None else self.units.members(self.protected)[1]
        )

    @cached_property
    def items(self) -> Items:
        ways, baseline = self.ways, self.baseline
        weight, full_weight, room, cost = ways.weight, ways.full_weight, ways.room, ways.cost
        if self.units is not None:
            room, cost = self.units.room(ways.room), self.units.cost(ways.cost[: len(self.graph)])
            weight, full_weight = (room, 0 * room) if ways.lowers else (0 * room, room)
        items = Items(
            weight=weight, full_weight=full_weight, room=room, cost=cost, baseline=baseline
        )
        if (slopes := self.evaluator.slopes) is not None and self.question.floor is None:
            return self._terms(items, slopes)
        return (
            replace(items, lowest=self.evaluator.extreme(self._all(items)))
            if ways.lowers
            else items
        )

    def _terms(self, items: Items, slopes: Floats) -> Terms:
        ways, lowest = self.ways, None
        if self.units is not None:
            gain = self.units.total(slopes * ways.room)
            slopes = np.divide(gain, items.room, out=0 * gain, where=items.room > 0)
            lowest = max(items.baseline - float(gain.sum()), 0.0) if ways.lowers else None
        elif ways.lowers:
            lowest = float((slopes * ways.full_weight).sum())
        return Terms(**vars(items) | {"lowest": lowest}, traffic=slopes)

    def _all(self, items: Items) -> Moves:
        return self.moved(items.useful, items.full_weight[items.useful])

    @cached_property
    def evaluators(self) -> dict[Measure, Evaluator]:
        """For each measure that the question has."""
        return {x: x.evaluator(self.graph, self.ways) for x in self.question.measures}

    @cached_property
    def evaluator(self) -> Evaluator:
        return self.evaluators[self.question.measure]

    @property
    def baseline(self) -> float:
        return self.evaluator.today

    @cached_property
    def extreme(self) -> float:
        """The measure with every item at its full weight."""
        if (items := self.items).lowest is not None:
            return items.lowest
        if isinstance(items, Terms):
            return items.level(float(items.full_gain.sum()))
        return self.evaluator.extreme(self._all(items))

    @property
    def is_sum(self) -> bool:
        """Whether each item adds what it would add alone."""
        return self.evaluator.slopes is not None

    @property
    def extent(self) -> Extent:
        graph, events = self.graph, self.events
        sizes = () if events is None else (len(events), int(events.size.sum()))
        return Extent(len(graph), graph.origins, len(self.units or graph), *sizes)

    @property
    def item_of_way(self) -> Ints:
        return np.arange(len(self.graph)) if self.units is None else self.units.of_way

    @cached_property
    def sizes(self) -> Ints:
        """How many ways each unit moves."""
        assert self.units is not None
        return np.bincount(self.units.of_way[self.ways.room > 0], minlength=len(self.units))

    @property
    def by_ways(self) -> "Case":
        """The same measure, with each way as an item of its own."""
        if self.units is None:
            return self
        return Case(self.ways, replace(self.question, upgrade="edges", by=None))

    @property
    def by_links(self) -> "Case":
        """The same with no units. An event hits links, whatever a plan moves."""
        if self.units is None:
            return self
        return replace(self, units=None, question=replace(self.question, upgrade="edges", by=None))

    def protecting(self, item: Ints) -> "Case":
        """Beside those that are protected already."""
        return replace(
            self, protected=item if self.protected is None else np.append(self.protected, item)
        )

    def moved(self, item: Ints, new_weight: Floats) -> Moves:
        """The ways that a plan moves. The group of each is its item's place in the plan."""
        if self.units is None:
            return Moves(np.arange(len(item)), item, new_weight)
        place, way = self.units.members(item)
        moves = self.ways.room[way] > 0
        return Moves(place[moves], way[moves], self.ways.full_weight[way[moves]])

    def weights_after(self, item: Ints, new_weight: Floats) -> Floats:
        """Of all the ways."""
        return self.evaluator.weights(self.moved(item, new_weight))

    def impact(self, item: Ints, new_weight: Floats) -> Impact:
        return self.evaluator.impact(self.moved(item, new_weight))

    def after(self, item: Ints, new_weight: Floats) -> float:
        """The measure after a plan."""
        return self.evaluator.level(self.moved(item, new_weight))

    def other_after(self, item: Ints, new_weight: Floats) -> float:
        """The same for `question.other`. NaN if there is none."""
        other = self.question.other
        return self.evaluators[other].level(self.moved(item, new_weight)) if other else np.nan

    def gain(self, item: Ints, new_weight: Floats) -> float:
        return self.evaluator.gain(self.moved(item, new_weight))

    def derived(self, make: Callable[["Case"], T]) -> T:
        """`make(self)`, worked out once."""
        if make not in self._derived:
            self._derived[make] = make(self)
        found: T = self._derived[make]
        return found

    @cached_property
    def _derived(self) -> dict[Any, Any]:
        return {}
