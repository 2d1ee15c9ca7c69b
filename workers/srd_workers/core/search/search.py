"""Branch and bound over which links are raised.

Nothing here depends on the clock but when to stop, so a proved answer is always the same.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Ints
from srd_workers.core.search.bounding import WHOLE, Bounding
from srd_workers.core.search.branching import Branch, Estimates
from srd_workers.core.search.highs import own_threads
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.programme import FREE, IN, OUT, Point

# Each in nodes. Most searches end before cuts would have paid for themselves.
_BEFORE_CUTS = 40
_LOOK_EVERY = 8
_CUT_EVERY = 32
_NEARBY_EVERY = 300
_NEARBY = 40


class _Node(NamedTuple):
    """The plans that have some links out and others in. The highest bound sorts first."""

    minus_bound: float
    number: int
    out: Ints
    picked: Ints
    branch: Branch | None = None


def search(best: Incumbent, ceiling: float, deadline: float) -> None:
    """Improve `best` until it is proved, or time is up. No plan scores more than `ceiling`.

    A search for the least cost needs a plan to start from.
    """
    if ceiling >= best.wanted:
        typical = (ceiling or -best.wanted) if best.scenario.needed is None else best.score
        bounding = Bounding(best, typical, deadline)
        scale = bounding.cycles.per_score
        with own_threads():
            left = _Search(best, bounding).run(ceiling * scale)
        best.ceiling = left / scale if left >= bounding.wanted else None


class _Search:
    def __init__(self, best: Incumbent, bounding: Bounding) -> None:
        self._best, self._scenario, self._bounding = best, best.scenario, bounding
        self._cycles, self._estimates = bounding.cycles, Estimates()
        self._numbers, self.visited = count(), 0
        self._unproved = -np.inf
        self._nearby: _Node | None = None

    def run(self, ceiling: float) -> float:
        """Returns the bound that is left."""
        nothing, bounding = np.arange(0), self._bounding
        waiting = [_Node(-ceiling, 0, nothing, nothing)]
        self._explore(waiting, _BEFORE_CUTS)
        if waiting and not bounding.is_late and not self._scenario.divisible:
            waiting = [_Node(max(waiting[0].minus_bound, -bounding.tighten()), 0, nothing, nothing)]
        while waiting and not bounding.is_late:
            self._explore(waiting, _NEARBY_EVERY)
            if waiting and self._nearby:
                self._explore([self._nearby], _NEARBY)
        return max(self._unproved, -waiting[0].minus_bound if waiting else -np.inf)

    def _explore(self, waiting: list[_Node], most: int) -> None:
        """Follow one branch down while it lasts, and then take the highest bound."""
        node, last = None, self.visited + most
        while node or waiting:
            node = node or heapq.heappop(waiting)
            if -node.minus_bound < self._bounding.wanted:
                node = None
            elif self.visited >= last or self._bounding.is_late:
                heapq.heappush(waiting, node)
                return
            elif children := self._visit(node):
                node, other = children
                heapq.heappush(waiting, other)
            else:
                node = None

    def _visit(self, node: _Node) -> tuple[_Node, _Node] | None:
        """Bound a node and, unless that rules it out, split it in two. The likelier comes first."""
        self.visited += 1
        bounding, before = self._bounding, -node.minus_bound
        look = node.branch is None or self.visited % _LOOK_EVERY == 0
        point = bounding.relax(node.out, node.picked, look)
        if node.branch is not None and before > bounding.wanted:
            self._estimates.record(
                node.branch, before - (point.bound if point else bounding.wanted)
            )
        if point and self.visited > _BEFORE_CUTS and self.visited % _CUT_EVERY == 0:
            self._nearby = self._near_best(point)
            point = bounding.relax(node.out, node.picked, look) if bounding.cut(point) else point
        if point is None or (state := bounding.state(node.out, node.picked)) is None:
            return None
        if not len(node.out) + len(node.picked):
            bounding.root = point

        # A link whose profit, or loss, exceeds the gap is settled. Far losers need no listing.
        gap, free = point.bound - bounding.wanted, self._free(state)
        picked = np.append(node.picked, np.flatnonzero(free & (point.profit > gap)))
        out = np.append(node.out, np.flatnonzero(free & (np.abs(point.profit + 2 * gap) < gap)))
        state[picked], state[out] = IN, OUT
        if (column := self._choose(point, state)) is None:
            return None
        choices = np.flatnonzero(self._cycles.programme.is_choice)
        link, links = self._cycles.meaning[column], self._cycles.meaning[choices]
        better, worse = self._scenario.rivals(link, links)

        def child(out: Ints, picked: Ints, is_in: bool) -> _Node:
            branch = Branch(column, is_in, float(point.value[column]))
            return _Node(-min(before, point.bound), next(self._numbers), out, picked, branch)

        without = child(np.append(out, choices[worse]), picked, False)
        with_it = child(out, np.union1d(picked, choices[better]), True)
        return (with_it, without) if point.value[column] > 0.3 else (without, with_it)

    def _free(self, state: np.ndarray) -> np.ndarray:
        return np.asarray((state == FREE) & self._cycles.programme.is_choice)

    def _near_best(self, point: Point) -> _Node:
        """The plans that do as this point and the best plan do, wherever those two agree."""
        choice = np.flatnonzero(self._cycles.programme.is_choice)
        value, in_best = point.value[choice], self._best.added[self._cycles.meaning[choice]] > 0
        out, picked = ~in_best & (value < WHOLE), in_best & (value > 1 - WHOLE)
        return _Node(-point.bound - abs(point.bound), 0, choice[out], choice[picked])

    def _choose(self, point: Point, state: np.ndarray) -> int | None:
        """The link to branch on, or None if there is none."""
        bounding, scenario, value = self._bounding, self._scenario, point.value
        free, share = self._free(state), bounding.shares(point)
        partial = np.flatnonzero(free & (value > WHOLE) & (value < 1 - WHOLE))
        if len(partial) and not bounding.is_plan(share):

            def fall(column: int, is_in: bool) -> float:
                trial = state.copy()
                trial[column] = IN if is_in else OUT
                return point.bound - max(self._cycles.programme.estimate(trial), bounding.wanted)

            return self._estimates.choose(partial, value[partial], fall)
        # The point is a plan, yet its bound stands: by rounding, or since it just misses a goal.
        # A better plan lacks one of its links, or has one more on the routes that it leaves.
        if bounding.is_late or (scenario.divisible and bounding.is_plan(share)):
            self._unproved = max(self._unproved, point.bound)
            return None
        traffic = scenario.network.traffic(scenario.room * np.rint(share))
        arcs = traffic.arcs
        if len(traffic.too_near):
            arcs = scenario.network.route(traffic.arrival, traffic.too_near[0])
        flow = np.append(scenario.network.link_flow(arcs, np.ones(len(arcs))), 0.0)
        on_route = flow.take(self._cycles.meaning, mode="clip") > 0
        for candidates in (free & (value > WHOLE / 1e3), free & on_route):
            if candidates.any():
                return int(candidates.argmax())
        return None
