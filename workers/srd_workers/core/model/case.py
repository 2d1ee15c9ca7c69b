"""A question put to one graph. Every method starts from a `Case`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from srd_workers.core.arrays import Floats, Ints, Shipped
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.model.draws import DrawKeys
from srd_workers.core.model.events import Events
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.question import Question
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
        return self.question.measure.items(self, items)

    @cached_property
    def baselines(self) -> dict[Measure, float]:
        """Each measure that the question has, before any plan."""
        return {measure: measure.today(self) for measure in self.question.measures}

    @property
    def baseline(self) -> float:
        return self.baselines[self.question.measure]

    @cached_property
    def extreme(self) -> float:
        """The measure with every item at its full weight."""
        return self.question.measure.extreme(self)

    @property
    def is_sum(self) -> bool:
        return self.question.measure.is_sum(self.graph)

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
        return replace(self, units=None, question=replace(self.question, upgrade="edges", by=None))

    def protecting(self, item: Ints) -> "Case":
        return replace(self, protected=item)

    def moved(self, item: Ints, new_weight: Floats) -> tuple[Ints, Ints, Floats]:
        """For each way that a plan moves: its item's place in the plan, the way, and its weight."""
        if self.units is None:
            return np.arange(len(item)), item, new_weight
        place, way = self.units.members(item)
        moves = self.ways.room[way] > 0
        return place[moves], way[moves], self.ways.full_weight[way[moves]]

    def weights_after(self, item: Ints, new_weight: Floats) -> Floats:
        """Of all the ways."""
        return self.ways.weights_after(*self.moved(item, new_weight)[1:])

    def after(self, item: Ints, new_weight: Floats) -> float:
        """The measure after a plan."""
        return self.question.measure.after(self, item, new_weight)

    def other_after(self, item: Ints, new_weight: Floats) -> float:
        """The same for `question.other`. NaN if there is none."""
        return other.after(self, item, new_weight) if (other := self.question.other) else np.nan

    def cut_off(self, item: Ints, new_weight: Floats) -> float:
        return self.question.measure.cut_off(self, item, new_weight)

    def gain(self, item: Ints, new_weight: Floats) -> float:
        return self.question.measure.gain(self, item, new_weight)

    def shares(self, item: Ints, new_weight: Floats, deadline: Deadline = NEVER) -> Floats:
        """What each item of a plan adds. Past the deadline they are rougher, but still add up."""
        return self.question.measure.shares(self, item, new_weight, deadline)

    def derived(self, make: Callable[["Case"], T]) -> T:
        """`make(self)`, worked out once."""
        if make not in self._derived:
            self._derived[make] = make(self)
        found: T = self._derived[make]
        return found

    @cached_property
    def _derived(self) -> dict[Any, Any]:
        return {}
