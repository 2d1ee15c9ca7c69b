"""The loss of an event where traffic diverts, without routing the whole network again.

A route takes some hardened arcs, and between those the shortest ways through the network as the
event leaves it. So only the ends of the arcs that are hit matter, with the distances to, from and
between them.
"""

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, indices
from srd_workers.core.hardening.crossings import Crossings, Delayed, Room, add_cuts, total_delays
from srd_workers.core.hardening.losses import Cuts, EventLoss
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Moves
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.routing.compiling import WORK_PER_CALL
from srd_workers.core.threads import sliced

_OWN_PARTS = 40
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
        self._route = np.zeros((len(late), 2), np.int32)
        self._part = indices(self._parts())
        self.parts = int(self._part.max(initial=0)) + 1

    def __setstate__(self, state: dict[str, object]) -> None:
        """Ray's arrays are read-only, which a kernel would take for another type."""
        vars(self).update(state)
        self._graph = Crossings(*map(np.array, self._graph))
        self._delayed = Delayed(*map(np.array, self._delayed))
        self._route, self._part = np.array(self._route), np.array(self._part)

    def of_each(self, hardened: Flags) -> Floats:
        total, room = np.zeros(len(hardened)), Room.of(self._graph)
        for some in sliced(len(hardened), 1 + WORK_PER_CALL // (1 + self._graph.approach.size)):
            rows = slice(some.start, some.stop)
            own = np.array(hardened[rows], order="C"), total[rows], self._route
            total_delays(self._graph, self._delayed, room, *own)
        return total

    def cuts(self, share: Floats, deadline: Deadline) -> Cuts:
        """Journeys for which there is no time add nothing, so the cuts still hold."""
        cuts = Cuts(np.zeros(self.parts), np.zeros((self.parts, len(share))))
        graph, delayed, origins = self._graph, self._delayed, len(self._graph.approach)
        own = np.array(share), np.ones(len(share), np.bool_), self._part, *cuts
        room, work = Room.of(graph), 1 + len(delayed.amount) * len(graph.first)
        for some in sliced(origins, 1 + origins * WORK_PER_CALL // work):
            if not deadline.has_passed:
                add_cuts(graph, delayed, room, some.start, some.stop, *own)
        return cuts._replace(saving=np.minimum(cuts.saving, cuts.level[:, None]))

    def _parts(self) -> Ints:
        self.of(np.ones(count := len(self.assets), np.bool_))
        (first, last), delayed = self._route.astype(np.int64).T + 1, self._delayed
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
        approach=approach.reshape(count, *roots.shape).min(axis=2).T.copy(),
        first_exit=indices(end.searchsorted(np.arange(len(ends) + 1))),
        exit_node=indices(exit_node),
        exit_length=direct[exit_node, count + end],
    )
