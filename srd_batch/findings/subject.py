"""The network that findings are about, and the changes to it that they tell of."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.allowance import allowance
from srd_batch.findings.effects import Effect, Today
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.titles import Titles
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.impact import Moves
from srd_workers.core.model.method import shares
from srd_workers.core.threads import using_cores

_NAMED_IN_FULL = 4
"""A sentence names every item of so small a plan, so it needs no order."""


class Subject:
    def __init__(
        self, posed: Posed, level: float | None = None, at_cutoff: float | None = None
    ) -> None:
        """A run has stored today's `level`, and the trips `at_cutoff`. Those spare a routing."""
        self.posed, self.network, self.case = posed, posed.source, posed.case
        self.titles = Titles(posed)
        self._level, self._at_cutoff = level, at_cutoff
        self._plans: dict[bytes, Plan] = {}

    @cached_property
    def today(self) -> Today:
        level = self.case.baseline if self._level is None else self._level
        if self.case.question.measure != SRD:
            return Today(level)
        at_cutoff = self.case.graph.at_cutoff if self._at_cutoff is None else self._at_cutoff
        return Today.of_journeys(self.case, level, at_cutoff)

    @property
    def effort(self) -> int:
        """How many links it takes to follow one change through the network."""
        graph = self.case.graph
        return len(graph) * (len(graph.arcs.roots) if graph.pairs else 1)

    @cached_property
    def cores(self) -> int:
        """Only trips are routed side by side."""
        return allowance().cores if self.case.graph.pairs else 1

    def plan(self, item: Ints, new_weight: Floats) -> "Plan":
        """Many scenarios have the same."""
        key = hashlib.sha256(item.tobytes() + new_weight.tobytes()).digest()
        if key not in self._plans:
            moves = self.case.moved(item, new_weight)
            self._plans[key] = Plan(self, self.case, moves, item, new_weight)
        return self._plans[key]

    def in_full(self, item: Ints) -> "Plan":
        return self.plan(item, self.case.items.full_weight[item])

    @cached_property
    def by_links(self) -> Case:
        return self.case.by_links

    def links_of(self, item: int) -> Ints:
        """As the file numbers them."""
        if (units := self.case.units) is None:
            return self._edge_links[item : item + 1]
        return self._edge_links[np.unique(units.link_of(units.members(np.array([item]))[1]))]

    @cached_property
    def _edge_links(self) -> Ints:
        return self.network.edge_links

    @cached_property
    def with_detours(self) -> Posed:
        network = replace(self.network, routes="divert", graph=self.network.graph.diverting())
        return pose(network, self.case.question, self.posed.road_rule)


@dataclass(frozen=True, eq=False)
class Change:
    subject: Subject
    case: Case
    """The one whose ways it moves."""
    moves: Moves

    @cached_property
    def effect(self) -> Effect:
        with using_cores(self.subject.cores):
            impact = self.case.evaluator.impact(self.moves)
        return Effect.of(impact, self.case, self.subject.network)


@dataclass(frozen=True, eq=False)
class Plan(Change):
    item: Ints
    new_weight: Floats

    @cached_property
    def gains(self) -> Floats | None:
        """What each item adds, where that is its own doing."""
        return shares(self.case, self.item, self.new_weight) if self.case.is_sum else None

    @cached_property
    def order(self) -> Ints:
        """The places of its items, those that matter most first."""
        if (gains := self.gains) is None:
            if len(self.item) <= _NAMED_IN_FULL:
                return np.arange(len(self.item))
            gains = shares(self.case, self.item, self.new_weight)
        return np.argsort(-gains, kind="stable")

    @property
    def chief(self) -> Ints:
        return self.item[self.order]

    @cached_property
    def diverted(self) -> float | None:
        """For fixed routes through a network: what it gains once traffic diverts.

        A unit then has its unused links too.
        """
        subject, ways = self.subject, self.case.ways
        if not (ways.has_fixed_routes and subject.network.routes) or ways.lowers:
            return None
        other, edge_links = subject.with_detours, subject.network.edge_links
        if self.case.units is None or other.case.units is None:
            return other.case.gain(edge_links[self.item], self.new_weight)
        ours, theirs = (pa.array(x.names.units).cast(pa.string()) for x in (subject.posed, other))
        item = pc.index_in(ours.take(self.item), theirs).fill_null(-1).to_numpy()
        nameless = self.case.units.members(self.item[item < 0])[1]  # edges with no label
        item = np.append(item[item >= 0], other.case.units.of_way[edge_links[nameless]])
        return other.case.gain(item, other.case.items.full_weight[item])
