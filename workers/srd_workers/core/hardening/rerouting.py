"""The loss of an event where traffic diverts, without routing the whole network again.

A route takes some hardened arcs, and between those the shortest ways through the network as the
event leaves it. So only the ends of the arcs that are hit matter, with the distances to, from and
between them.
"""

from copy import copy
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Indices, Ints, indices
from srd_workers.core.hardening.crossings import (
    Crossings,
    Delayed,
    Room,
    add_cuts,
    total_delays,
    trace_routes,
)
from srd_workers.core.hardening.losses import Cuts, EventLoss
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Moves
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import WORK_PER_CALL
from srd_workers.core.threads import sliced

_SAMPLED_JOURNEYS = 15_000

_OWN_PARTS = 20
"""Journeys that cross the event alike today are one part. But for so many of the heaviest, parts
that enter it by the same asset are joined: more parts take fewer rounds, and larger programmes."""


class ReroutedLoss(EventLoss):
    most_tabulated = 10

    def __init__(self, assets: Ints, graph: Graph, hits: Moves, weight: float) -> None:
        """As for `ScoredLoss`. The measure is the SRD of the `graph`, whose arcs some hit has."""
        super().__init__(assets)
        after = graph.weights_after(hits.way, hits.weight)
        today, detour = (
            np.minimum(x, graph.cutoff) for x in (graph.journeys_today, graph.journeys(after))
        )
        late = np.flatnonzero(detour > today)
        *origin, destination = (end[late] for end in graph.journey_ends)
        ends, end_of = np.unique(destination, return_inverse=True)
        origins, count = np.unique(origin[0] if origin else 0 * late, return_counts=True)
        self._graph = _crossings(graph, hits, graph.lengths(after), graph.roots_of(origins), ends)
        first, amount = indices(np.append(0, np.cumsum(count))), weight * graph.amounts[late]
        self._delayed = Delayed(first, indices(end_of), amount, today[late], detour[late])
        self._part = indices(self._parts())
        self.parts = int(self._part.max(initial=0)) + 1

    def __setstate__(self, state: dict[str, object]) -> None:
        """Ray's arrays are read-only, which a kernel would take for another type."""
        vars(self).update(state)
        self._graph = Crossings(*map(np.array, self._graph))
        self._delayed = Delayed(*map(np.array, self._delayed))
        self._part = np.array(self._part)

    @property
    def seconds(self) -> float:
        routings: int = min(self._graph.approach.shape)
        return 1e-5 + 2e-8 * (routings * len(self._graph.head) + len(self._delayed.amount))

    @cached_property
    def rough(self) -> EventLoss:
        """For a sample of the journeys. They are drawn by their amounts, and by their losses."""
        first, destination, amount, today, detour = self._delayed
        if len(amount) <= 2 * _SAMPLED_JOURNEYS:
            return self
        loss = amount * (detour - today)
        chance = np.minimum(_SAMPLED_JOURNEYS * (amount / amount.sum() + loss / loss.sum()) / 2, 1)
        kept = np.flatnonzero(np.random.default_rng(0).random(len(chance)) < chance)
        other, numbers = copy(self), (x[kept] for x in (amount / chance, today, detour))
        other._delayed = Delayed(indices(kept.searchsorted(first)), destination[kept], *numbers)
        other._part = self._part[kept]
        return other

    def of_each(self, hardened: Flags) -> Floats:
        return self._delays(hardened)[0]

    def _delays(self, hardened: Flags) -> tuple[Floats, Floats]:
        """For each plan, and for each journey in the last."""
        total, each = np.zeros(len(hardened)), np.empty(len(self._delayed.amount))
        room, tolls = Room.of(self._graph), np.ascontiguousarray(np.where(hardened, 0.0, np.inf))
        for some in sliced(len(hardened), 1 + WORK_PER_CALL // (1 + self._graph.approach.size)):
            rows = slice(some.start, some.stop)
            total_delays(self._graph, self._delayed, room, tolls[rows], total[rows], each)
        return total, each

    def routes(
        self, hardened: Flags, price: Floats, random: np.random.Generator, count: int
    ) -> list[Flags]:
        """Each is for a journey that is drawn by its loss, and goes partly by length and partly by
        what is left to pay."""
        loss, found = self._delays(hardened[None])[1], []
        for journey in random.choice(len(loss), count, p=loss / loss.sum()) if loss.any() else ():
            delay, unpaid = loss[journey] / self._delayed.amount[journey], price * ~hardened
            toll = unpaid * (delay * 10 ** random.uniform(-3, -0.5) / (np.median(price) or 1))
            found.append(self._traced(toll, range(journey, journey + 1))[0] & ~hardened)
        return [route for route in found if route.any()]

    def cuts(self, share: Floats, deadline: Deadline) -> Cuts:
        """Journeys for which there is no time add nothing, so the cuts still hold."""
        cuts = Cuts(np.zeros(self.parts), np.zeros((self.parts, len(share))))
        graph, delayed, origins = self._graph, self._delayed, len(self._graph.approach)
        own = np.array(share), np.zeros(len(share)), self._part, *cuts
        room, work = Room.of(graph), 1 + len(delayed.amount) * len(graph.first)
        for some in sliced(origins, 1 + origins * WORK_PER_CALL // work):
            if not deadline.has_passed:
                add_cuts(graph, delayed, room, some.start, some.stop, *own)
        return cuts._replace(saving=np.minimum(cuts.saving, cuts.level[:, None]))

    def in_use(self, hardened: Flags) -> Flags:
        return self._traced(np.where(hardened, 0.0, np.inf), range(len(self._delayed.amount)))[0]

    def _traced(self, toll: Floats, journeys: range) -> tuple[Flags, Indices]:
        found = np.zeros(len(toll), np.bool_), np.full((len(journeys), 2), -1, np.int32)
        graph = self._graph
        trace_routes(
            graph, self._delayed, Room.of(graph), journeys.start, journeys.stop, toll, *found
        )
        return found

    def _parts(self) -> Ints:
        count, delayed = len(self.assets), self._delayed
        first, last = (
            self._traced(np.zeros(count), range(len(delayed.amount)))[1].astype(np.int64).T + 1
        )
        _, alike = np.unique(first * (count + 1) + last, return_inverse=True)
        loss = np.bincount(alike, delayed.amount * (delayed.detour - delayed.today))
        is_heavy = np.isin(alike, np.argsort(-loss, kind="stable")[:_OWN_PARTS])
        return np.unique(np.where(is_heavy, count + 1 + alike, first), return_inverse=True)[1]


def _crossings(graph: Graph, hits: Moves, after: Floats, roots: Ints, ends: Ints) -> Crossings:
    """`roots` has a row for each origin, and `ends` are the destinations."""
    arcs, asset, limit = graph.arcs, np.full(len(graph), -1), graph.cutoff
    asset[hits.way] = hits.group
    hit = np.flatnonzero(asset[arcs.link] >= 0)
    node, place = np.unique(np.append(arcs.tail[hit], arcs.head[hit]), return_inverse=True)

    # Ways round pass none of these nodes. So the arcs that leave one start at a copy of it.
    leaving, count = np.arange(arcs.nodes), len(node)
    leaving[node] = copies = arcs.nodes + np.arange(count)
    turned = arcs.link, arcs.head, leaving[arcs.tail], arcs.nodes + count, node
    blocked, back = Arcs.of(arcs.link, leaving[arcs.tail], arcs.head, *turned[3:]), Arcs.of(*turned)
    targets = np.append(node, ends)
    direct = blocked.between(after[blocked.link], copies, targets, limit)
    direct[node[:, None] == targets] = 0.0
    shortest = arcs.between(after[arcs.link], node, targets, limit)
    is_needed = np.isfinite(direct) & (direct <= shortest * (1 + TARGET_TOLERANCE))
    approach = back.between(after[back.link], node, roots.ravel(), limit)
    approach = approach.reshape(count, *roots.shape).min(axis=2).T.copy()
    for through in range(count):  # a node that is nearer by way of another needs no approach
        nearer = (approach[:, through, None] + shortest[through, :count]) * (1 + TARGET_TOLERANCE)
        approach[nearer < approach] = np.inf

    start, stop = np.nonzero(is_needed[:, :count] & ~np.eye(count, dtype=np.bool_))
    tail, head = np.append(place[: len(hit)], start), np.append(place[len(hit) :], stop)
    touched = np.append(tail, head)
    end, exit_node = np.nonzero(is_needed[:, count:].T)
    return Crossings(
        first=indices(np.append(0, np.cumsum(np.bincount(touched, minlength=count)))),
        touching=indices(np.argsort(touched, kind="stable") % max(len(tail), 1)),
        tail=indices(tail),
        head=indices(head),
        length=np.append(graph.weight[arcs.link[hit]], direct[start, stop]),
        asset=indices(np.append(asset[arcs.link[hit]], np.full(len(start), -1))),
        approach=approach,
        first_exit=indices(end.searchsorted(np.arange(len(ends) + 1))),
        exit_node=indices(exit_node),
        exit_length=direct[exit_node, count + end],
    )
