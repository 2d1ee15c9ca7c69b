"""Branch and cut: split the plans by whether an item is raised, until each part is ruled out.

Nothing here depends on the clock but when to stop, so a proved answer is always the same.
"""

import heapq
from typing import NamedTuple

import numpy as np

from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.bounding import WHOLE, Bounding, Model, Relaxed
from srd_workers.core.search.cuts.branching import Branch, Estimates
from srd_workers.core.search.cuts.certificates import FREE, IN, OUT, HeldRoutes, Limits, States
from srd_workers.core.search.cuts.nodes import Fixed, ItemProof
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.reduction.goal import RoutedGoal

# Each in nodes. Most searches end before cuts would have paid for themselves.
_BEFORE_CUTS = 40
_LOOK_EVERY = 8
_CUT_EVERY = 32
_NEARBY_EVERY = 300
_NEARBY = 40

_LIKELY_SHARE = 0.3
"""An item with a larger share in the programme is first tried raised."""


class _Waiting(NamedTuple):
    """The highest ceiling sorts first."""

    minus_ceiling: float
    node: int
    branch: Branch | None = None


class BranchAndCut:
    def __init__(self, model: Model, best: Incumbent, deadline: Deadline, is_first: bool) -> None:
        """Only the `is_first` search of a proof may start it again, or order a chain's items."""
        self._model, self._best, self._deadline, self._is_first = model, best, deadline, is_first
        self._goal, self._bounding = model.programme.goal, Bounding(model, best, deadline)
        self._estimates, self._visited = Estimates(), 0
        self._nearby: ItemProof | None = None

    def run(self, proof: ItemProof, node: int) -> None:
        """Discard all that can be of a node. What is left stays open in the proof."""
        waiting = [_Waiting(-proof.ceiling(node), node)]
        self._explore(proof, waiting, _BEFORE_CUTS)
        can_cut = self._is_first and not self._goal.divisible
        if waiting and can_cut and not self._deadline.has_passed:
            proof.restart()
            self._bounding.tighten(proof)
            waiting = [_Waiting(-proof.ceiling(root), root) for root in proof.open_nodes()]
        while waiting and not self._deadline.has_passed:
            self._explore(proof, waiting, _NEARBY_EVERY)
            nearby, self._nearby = self._nearby, None
            if waiting and nearby:
                self._explore(nearby, [_Waiting(-np.inf, nearby.ROOT)], _NEARBY)

    def _explore(self, proof: ItemProof, waiting: list[_Waiting], most: int) -> None:
        """Follow one branch down while it lasts, and then take the highest ceiling."""
        following, last = None, self._visited + most
        while following or waiting:
            entry, following = following or heapq.heappop(waiting), None
            if proof.discard(entry.node):
                continue
            if self._visited >= last or self._deadline.has_passed:
                heapq.heappush(waiting, entry)
                return
            if children := self._visit(proof, entry):
                following, other = children
                heapq.heappush(waiting, other)

    def _visit(self, proof: ItemProof, entry: _Waiting) -> tuple[_Waiting, _Waiting] | None:
        """Bound a node and, unless that ends it, split it in two. The likelier half comes first."""
        self._visited += 1
        node, before = entry.node, proof.ceiling(entry.node)
        look = entry.branch is None or self._visited % _LOOK_EVERY == 0
        found = self._bounding.relax(proof, node, look)
        if entry.branch is not None and before > self._best.wanted:
            after = found.ceiling if found else self._best.wanted
            self._estimates.record(entry.branch, before - after)
        if found and self._visited > _BEFORE_CUTS and self._visited % _CUT_EVERY == 0:
            self._nearby = self._near_best(found)
            if not self._deadline.has_passed and self._model.cut(found.value):
                found = self._bounding.relax(proof, node, look)
        if found is None:
            return None
        proof.narrow(node, found.certificate)
        if (item := self._choose(proof, node, found)) is None:
            return None
        better, worse = (
            self._goal.better_and_worse(item) if self._is_first else [np.array([item])] * 2
        )
        minus_ceiling, share = -proof.ceiling(node), float(found.share[item])
        without, with_it = (
            _Waiting(minus_ceiling, child, Branch(item, is_in, share))
            for is_in, child in zip((False, True), proof.branch(node, worse, better), strict=True)
        )
        return (with_it, without) if share > _LIKELY_SHARE else (without, with_it)

    def _near_best(self, found: Relaxed) -> ItemProof:
        """The plans that do as the programme and the best plan do, wherever those two agree."""
        item = found.certificate.item
        share, in_best = found.share[item], self._best.moved[item] > 0
        out, picked = item[~in_best & (share < WHOLE)], item[in_best & (share > 1 - WHOLE)]
        return ItemProof(self._best, within=Fixed(out, picked))

    def _choose(self, proof: ItemProof, node: int, found: Relaxed) -> int | None:
        """The item to branch on. With None, the node has been discarded or is left open."""
        state, item = proof.state(node), found.certificate.item
        item = item[(state[item] == FREE) & (found.share[item] > 0)]
        partial = item[(found.share[item] > WHOLE) & (found.share[item] < 1 - WHOLE)]
        if len(partial) and not found.is_plan:

            def fall(item: int, is_in: bool) -> float:
                trial = state.copy()
                trial[item] = IN if is_in else OUT
                return found.ceiling - max(
                    self._model.working_set.estimate(trial), self._best.wanted
                )

            return self._estimates.choose(partial, found.share[partial], fall)
        # The optimum is a plan but for slivers, yet its ceiling stands. Where rooms are huge, even
        # a sliver closes an item.
        if len(item) and not (found.is_plan and self._goal.divisible):
            return int(item[0])
        helping = by_routes(self._goal, proof, node)
        return None if found.is_plan and self._goal.divisible else helping


def by_routes(goal: RoutedGoal, proof: ItemProof, node: int) -> int | None:
    """Try to end a node with no programme. If it stays open, name an item to branch on, if any.

    A plan that beats the node's picked items has to raise one more on the routes that they leave.
    """
    if proof.discard(node, Limits(goal)):
        return None
    state: States = proof.state(node)
    traffic = goal.offer_to(proof.best, (state == IN).astype(np.float64))
    if proof.discard(node, HeldRoutes(goal)):
        return None
    helping = goal.network.leaning_on(traffic) * goal.room * (state == FREE)
    has_place = np.count_nonzero(state == IN) < goal.max_items
    return int(helping.argmax()) if has_place and helping.any() else None
