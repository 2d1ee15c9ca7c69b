"""A question put to one tree or network, and the instance that its solvers are given."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.shortest.tree import NearestTree
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.graph import Graph, tree_as_graph
from srd_workers.core.model.instance import Instance, Shipped
from srd_workers.core.model.question import Measure, Question
from srd_workers.core.model.routed import Routed, Ways
from srd_workers.core.model.units import Units
from srd_workers.core.routing import topology


class Shape(NamedTuple):
    """What the shortest distance depends on. For a network, there is only `is_destination`."""

    is_destination: Flags
    """For each node. On a tree, 0 is the root and edge i leads to node i + 1."""
    above: Ints
    demand: Floats
    """Of each edge's child."""


@dataclass(frozen=True)
class Case(Shipped):
    """Its *items* are what a plan pays for and counts: the edges, or else the units."""

    edges: Edges | Graph
    question: Question = field(default_factory=Question)
    units: Units | None = None
    shape: Shape | None = None
    """Only where the question has both measures."""
    protected: Ints | None = None
    """Units that cannot be raised."""

    @cached_property
    def items(self) -> Instance:
        """Its SRD is the measure: the shortest distance is that to all destinations as one."""
        edges, units, shape = self.edges, self.units, self.shape
        if isinstance(edges, Graph) or self.question.floor is not None:
            return self.routed
        if shape is not None:
            (weight, upper, cost), unit = self._item_numbers, units.of_way if units else None
            tree = shape.above, shape.is_destination[1:], edges.weight, self._way_room
            return NearestTree(weight, upper, cost, *tree, unit)
        if units is None:
            return edges
        still, moved = np.zeros(len(units)), (self.sizes > 0).astype(np.float64)
        ends = (moved, still) if edges.lowers else (still, moved)
        numbers = *ends, units.cost(edges.cost), units.total(edges.full_gain) * moved
        return Edges(*numbers, lowers=edges.lowers, stated_srd=edges.baseline_srd)

    @property
    def is_sum(self) -> bool:
        """Whether each item adds to the measure what it would add alone."""
        return isinstance(self.edges, Edges) and self.question.measure is Measure.SRD

    @property
    def by_ways(self) -> "Case":
        """The same measure, with each way as an edge of its own."""
        edges = self.edges if isinstance(self.edges, Edges) else self._graph
        return Case(edges, replace(self.question, upgrade="edges", by=None), None, self.shape)

    @property
    def baseline(self) -> float:
        """The measure as it is."""
        return self.items.baseline_srd

    @property
    def extreme(self) -> float:
        """The measure with every item at its bound."""
        return self.items.upper_srd

    @cached_property
    def baselines(self) -> dict[Measure, float]:
        """Each measure that the question has, as it is."""
        measure, nothing = self.question.measure, (np.arange(0), np.zeros(0))
        other = {measure.other: self.other_after(*nothing)} if self.shape else {}
        return {measure: self.baseline, **other}

    @cached_property
    def routed(self) -> Routed:
        """The question on arcs, for the one search that can answer them all."""
        graph, shape, floor = self._graph, self.shape, self.question.floor
        if self.question == Question():
            return graph.routed
        if shape is not None and floor is None:
            graph = graph.with_one_destination(shape.is_destination)
        ways, (weight, upper, cost), stated = None, self._item_numbers, None
        if self.units is not None:
            unit = self.units.of_way
            ways = Ways(unit, graph.weight, self._way_room / np.maximum(upper, 1e-300)[unit])
        if isinstance(self.edges, Edges):  # sums in another order differ in their last digits
            stated = self.after(self.question.measure, np.arange(0), np.zeros(0))
        marked = None if shape is None or floor is None else shape.is_destination
        about = graph.arcs, graph.demand, graph.cutoff, ways, floor, marked
        return Routed(weight, upper, cost, *about, stated_srd=stated)

    @cached_property
    def sizes(self) -> Ints:
        """How many edges each unit moves."""
        assert self.units is not None
        moving = self.units.of_way if (can := self._way_room > 0).all() else self.units.of_way[can]
        return np.bincount(moving, minlength=len(self.units))

    def protecting(self, item: Ints) -> "Case":
        """The same case, with these items unraisable."""
        if self.units is not None:
            return replace(self, protected=item)
        upper = self.edges.upper.copy()
        upper[item] = self.edges.weight[item]
        return replace(self, edges=replace(self.edges, upper=upper))

    def moved(self, item: Ints, new_weight: Floats) -> tuple[Ints, Ints, Floats]:
        """For each way that some items move: the item's place, the way, and its new weight."""
        if self.units is None:
            return np.arange(len(item)), item, new_weight
        row, way = self.units.members(item)
        moves = self._way_room[way] > 0
        return row[moves], way[moves], self.edges.upper[self.units.edge_of(way[moves])]

    def after(self, measure: Measure, item: Ints, new_weight: Floats) -> float:
        """A measure that the question has, after a plan."""
        edges, shape, (_, way, new_weight) = self.edges, self.shape, self.moved(item, new_weight)
        if isinstance(edges, Edges) and measure is Measure.SRD:
            added = edges.leaves_below[way] * (new_weight - edges.weight[way])
            return edges.baseline_srd + float(added.sum())
        weight = (edges if isinstance(edges, Edges) else self._graph).weight.copy()
        weight[way] = new_weight
        if measure is Measure.SRD:
            return self._graph.baseline_srd + self._graph.routed.gain(weight)
        assert shape is not None
        if isinstance(edges, Edges):
            return float(topology.path_sums(shape.above, weight)[shape.is_destination[1:]].min())
        distance = self._graph.routed.distances(weight)[shape.is_destination]
        return float(distance.min(initial=edges.cutoff))

    def other_after(self, item: Ints, new_weight: Floats) -> float:
        """The measure that is not asked for. NaN if the question has only one."""
        return self.after(self.question.measure.other, item, new_weight) if self.shape else np.nan

    @cached_property
    def _way_room(self) -> Floats:
        room = self.edges.room if self.units is None else self.units.on_ways(self.edges.room)
        if self.units is None or self.protected is None:
            return room
        return np.where(np.isin(self.units.of_way, self.protected), 0.0, room)

    @cached_property
    def _item_numbers(self) -> tuple[Floats, Floats, Floats]:
        """A unit's weight goes from 0 to a power of two that is about its ways' largest room."""
        if (units := self.units) is None:
            return self.edges.weight, self.edges.upper, self.edges.cost
        most = np.zeros(len(units))
        np.maximum.at(most, units.of_way, self._way_room)
        upper = np.where(most > 0, np.ldexp(1.0, np.frexp(most)[1]), 0.0)
        return np.zeros(len(units)), upper, units.cost(self.edges.cost)

    @cached_property
    def _graph(self) -> Graph:
        """With a link for each way."""
        edges, units = self.edges, self.units
        if isinstance(edges, Edges):
            assert self.shape is not None
            return tree_as_graph(edges, self.shape.above, self.shape.demand)
        if units is None or not len(back := units.back):
            return edges
        return replace(
            edges,
            weight=units.on_ways(edges.weight),
            upper=units.on_ways(edges.upper),
            cost=units.on_ways(edges.cost),
            tail=np.append(edges.tail, edges.head[back]),
            head=np.append(edges.head, edges.tail[back]),
            both_ways=np.zeros(len(units.of_way), np.bool_),
        )
