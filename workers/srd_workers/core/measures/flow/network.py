"""Arcs between sources and sinks: their narrowest cut, and the nodes that no narrow cut parts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, indices, order_within
from srd_workers.core.measures.flow.dinic import Residual, Work, augment
from srd_workers.core.model.graph import Graph


class Cut(NamedTuple):
    """Of the narrowest cuts, the one nearest to the sinks."""

    arc: Ints
    served: float
    """The demand on the sources' side of it, which gets all that it asks for."""
    flow: Floats
    """On each arc, in a maximum flow."""
    supply: Floats
    """What that flow leaves over at each node. It is negative where demand is not met."""

    def width(self, capacity: Floats) -> float:
        return math.fsum([*capacity[self.arc].tolist(), self.served])


@dataclass(frozen=True, kw_only=True)
class FlowNetwork:
    tail: Ints
    head: Ints
    supply: Floats
    """For each node: infinite at a source, and at a sink the most that it takes, negated."""
    served: float = 0.0
    """The demand of sinks that have been merged into sources."""
    steps: Residual

    @classmethod
    def of(cls, graph: Graph) -> "FlowNetwork":
        """With the arcs of `graph.arcs`."""
        supply = -graph.demand
        supply[graph.roots] = np.inf
        return cls._between(graph.arcs.tail, graph.arcs.head, supply)

    @classmethod
    def _between(cls, tail: Ints, head: Ints, supply: Floats, served: float = 0.0) -> "FlowNetwork":
        tail, head, count = tail.astype(np.int64), head.astype(np.int64), len(tail)
        start = np.append(tail, head)
        order = order_within(start, np.arange(2 * count))
        step = np.empty(2 * count, np.int64)
        step[order] = np.arange(2 * count)
        steps = Residual(
            first=np.append(0, np.cumsum(np.bincount(start, minlength=len(supply)))),
            to=indices(np.append(head, tail)[order]),
            opposite=indices(np.roll(step, count)[order]),
            forward=indices(step[:count]),
        )
        return cls(tail=tail, head=head, supply=supply, served=served, steps=steps)

    def narrowest(self, capacity: Floats, start: Floats | None = None) -> Cut:
        """It is quicker from a `start` that is nearly a maximum flow. Any flows will do."""
        flow, nodes = np.zeros(len(capacity)) if start is None else start.copy(), len(self.supply)
        work = Work(
            spare=np.empty(2 * len(flow)),
            supply=self.supply.copy(),
            level=np.empty(nodes, np.int32),
            queue=np.empty(max(nodes, 2 * len(flow)), np.int32),
            cursor=np.empty(nodes, np.int64),
        )
        may_resume = False
        while not augment(self.steps, capacity, flow, work, may_resume):
            may_resume = True
        is_near = work.level < 0
        served = self.served - math.fsum(self.supply[self._sinks[is_near[self._sinks]]].tolist())
        return Cut(
            np.flatnonzero(is_near[self.tail] > is_near[self.head]), served, flow, work.supply
        )

    def can_be_reached(self, cut: Cut, capacity: Floats) -> Flags:
        """The nodes to which more could flow. The arcs out of them are another narrowest cut."""
        part = self._parts(cut, capacity, slack=0.0)
        return np.asarray(part[:-2] == part[-2])

    def crossing(self, arc: int) -> "FlowNetwork | None":
        """For the cuts that this arc crosses. None if there are none."""
        tail, head, supply = self.tail[arc], self.head[arc], self.supply.copy()
        if supply[tail] == -np.inf or supply[head] == np.inf:
            return None
        served = self.served - min(supply[tail], 0.0)
        supply[tail], supply[head] = np.inf, -np.inf
        return replace(self, supply=supply, served=served)

    def merged(self, cut: Cut, capacity: Floats, slack: float) -> tuple["FlowNetwork", Ints]:
        """For the cuts that are within `slack` of the narrowest, and the arcs that it keeps."""
        part = self._parts(cut, capacity, slack)
        (source, sink), node = part[-2:], part[:-2]
        tail, head = node[self.tail], node[self.head]
        kept = np.flatnonzero((tail != head) & (head != source) & (tail != sink))
        supply = np.zeros(part.max() + 1)
        np.add.at(supply, node[self._sinks], self.supply[self._sinks])
        served = self.served - supply[source]
        supply[source], supply[sink] = np.inf, -np.inf
        return self._between(tail[kept], head[kept], supply, served), kept

    def _parts(self, cut: Cut, capacity: Floats, slack: float) -> Ints:
        """Nodes with one number lie on one side of each cut that is within `slack` of `cut`.

        A cut is wider than the flow by all the spare capacity that crosses it. So a step with more
        to spare than `slack` is crossed by none. Two more nodes stand for the sides themselves.
        """
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        node, source, sink = np.arange(len(self.supply)), len(self.supply), len(self.supply) + 1
        onward, back = capacity - cut.flow > slack, cut.flow > slack
        steps: list[tuple[Ints | int, Ints | int]] = [
            (self.tail[onward], self.head[onward]),
            (self.head[back], self.tail[back]),
            (source, node[cut.supply > slack]),
            (node, source),
            (node[cut.supply < -slack], sink),
            (sink, node),
        ]
        start, end = np.hstack([np.broadcast_arrays(*pair) for pair in steps])
        graph = coo_array((np.ones(len(start)), (start, end)), (sink + 1, sink + 1)).tocsr()
        return np.asarray(connected_components(graph, connection="strong")[1], np.int64)

    @cached_property
    def _sinks(self) -> Ints:
        """Those that take a limited amount."""
        return np.flatnonzero((self.supply < 0) & (self.supply > -np.inf))
