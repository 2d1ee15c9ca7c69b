"""Bound one node by a linear programme, and learn from the plan that its optimum is near to."""

from typing import NamedTuple, Protocol

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.certificates import Limits, Multipliers
from srd_workers.core.search.cuts.nodes import ItemProof
from srd_workers.core.search.cuts.programme import Programme
from srd_workers.core.search.cuts.working_set import WorkingSet
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.local import guesses
from srd_workers.core.search.reduction.reduced import Traffic

WHOLE = 1e-9
"""A share this near to 0 or 1 is not worth branching on while another is farther from both."""
_NOISE = 1e-12
"""A smaller share is HiGHS's rounding."""

_CUT_ROUNDS, _STALL_ROUNDS, _STALL_SHARE = 25, 3, 0.03
"""Cutting ends after so many rounds, or once the last few closed less than this of the gap."""
_ROUND_TARGET_EVERY = 8
"""Rounding a point to a plan that reaches a target takes several Dijkstras."""


class Model(Protocol):
    """A goal as a linear programme: `Cycles` or `PlainModel`."""

    programme: Programme
    working_set: WorkingSet

    def learn(self, traffic: Traffic) -> bool: ...

    def cut(self, value: Floats) -> bool: ...


class Relaxed(NamedTuple):
    """The programme's optimum in a node that is still open."""

    certificate: Multipliers
    ceiling: float
    value: Floats
    """For each column."""
    share: Floats
    """For each item."""
    is_plan: bool


class Bounding:
    def __init__(self, model: Model, best: Incumbent, deadline: Deadline) -> None:
        self._model, self._best, self._deadline = model, best, deadline
        self._goal, self._rounded = model.programme.goal, 0

    def relax(self, proof: ItemProof, node: int, look: bool) -> Relaxed | None:
        """None if the node is discarded, or if HiGHS or the clock leave it open with no optimum.

        If the optimum is a plan, or with `look`, its traffic may show new detours.
        """
        goal, model = self._goal, self._model
        while not proof.discard(node, Limits(goal)):
            state = proof.state(node)
            certificate, value = model.working_set.solve(state, self._best.wanted)
            if proof.discard(node, certificate) or certificate is None or value is None:
                break
            share = model.programme.shares(np.where(value > _NOISE, value, 0))
            found = Relaxed(
                certificate, certificate.ceiling(state), value, share, self._is_plan(share)
            )
            if found.is_plan:
                traffic = guesses.offer_point(goal, self._best, share)
            elif look:
                traffic = goal.network.traffic(goal.room * share)
            else:
                return found
            is_open = proof.ceiling(node) >= self._best.wanted
            if is_open and not self._deadline.has_passed and model.learn(traffic):
                continue
            if not found.is_plan:
                self._round(share, goal.network.item_flow(traffic.arcs, traffic.flow))
            return None if proof.discard(node) else found
        return None

    def tighten(self, proof: ItemProof) -> None:
        """Add cuts at the root while they help."""
        bounds: list[float] = []
        while len(bounds) <= _CUT_ROUNDS and (found := self.relax(proof, proof.ROOT, look=True)):
            bounds.append(found.ceiling)
            closed = bounds[-1 - _STALL_ROUNDS] - bounds[-1] if bounds[_STALL_ROUNDS:] else np.inf
            has_stalled = closed < _STALL_SHARE * (found.ceiling - self._best.wanted)
            if has_stalled or self._deadline.has_passed or not self._model.cut(found.value):
                return

    def _is_plan(self, share: Floats) -> bool:
        if self._goal.divisible:
            return bool(np.count_nonzero(share) <= self._goal.max_items)
        return not ((share > WHOLE) & (share < 1 - WHOLE)).any()

    def _round(self, share: Floats, flow: Floats) -> None:
        """Offer the plan that takes items by their shares, and equal ones by their traffic."""
        goal, self._rounded = self._goal, self._rounded + 1
        worth = flow * goal.room
        merit = share + 1e-6 * worth / (worth.max() or 1)
        if goal.needed is None:
            goal.offer_to(self._best, guesses.filled(goal, merit))
        elif self._rounded % _ROUND_TARGET_EVERY == 1:
            goal.offer_to(self._best, guesses.just_enough(goal, merit, self._deadline))
