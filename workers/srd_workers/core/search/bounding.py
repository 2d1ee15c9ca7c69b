"""Bound one node by a linear programme, and learn from the plan that its optimum is near to."""

from typing import NamedTuple, Protocol

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search import guesses
from srd_workers.core.search.certificates import Limits, Multipliers
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.programme import Programme
from srd_workers.core.search.proof import Proof
from srd_workers.core.search.reduced import Traffic
from srd_workers.core.search.simplex import Simplex

WHOLE = 1e-9
"""A share this near to 0 or 1 is not worth branching on while another is farther from both."""
_NOISE = 1e-12
"""A smaller share is HiGHS's rounding."""

_CUT_ROUNDS, _STALL_ROUNDS, _STALL_SHARE = 25, 3, 0.03
"""Cutting ends after so many rounds, or once the last few closed less than this of the gap."""
_ROUND_TARGET_EVERY = 8
"""Rounding a point to a plan that reaches a target takes several Dijkstras."""


class Model(Protocol):
    """A scenario as a linear programme: `Cycles` or `PlainModel`."""

    programme: Programme
    simplex: Simplex

    def learn(self, traffic: Traffic) -> bool: ...

    def cut(self, value: Floats) -> bool: ...


class Relaxed(NamedTuple):
    """The programme's optimum in a node that is still open."""

    certificate: Multipliers
    ceiling: float
    value: Floats
    """For each column."""
    share: Floats
    """For each link."""
    is_plan: bool


class Bounding:
    def __init__(self, model: Model, best: Incumbent, deadline: Deadline) -> None:
        self._model, self._best, self._deadline = model, best, deadline
        self._scenario, self._rounded = model.programme.scenario, 0

    def relax(self, proof: Proof, node: int, look: bool) -> Relaxed | None:
        """None if the node is discarded, or if HiGHS or the clock leave it open with no optimum.

        If the optimum is a plan, or with `look`, its traffic may show new detours.
        """
        scenario, model = self._scenario, self._model
        while not proof.discard(node, Limits(scenario)):
            certificate, value = model.simplex.solve(state := proof.state(node), self._best.wanted)
            if proof.discard(node, certificate) or certificate is None or value is None:
                break
            share = model.programme.shares(np.where(value > _NOISE, value, 0))
            found = Relaxed(
                certificate, certificate.ceiling(state), value, share, self._is_plan(share)
            )
            if found.is_plan:
                traffic = self._best.offer_point(scenario, share)
            elif look:
                traffic = scenario.network.traffic(scenario.room * share)
            else:
                return found
            is_open = proof.ceiling(node) >= self._best.wanted
            if is_open and not self._deadline.has_passed and model.learn(traffic):
                continue
            if not found.is_plan:
                self._round(share, scenario.network.link_flow(traffic.arcs, traffic.flow))
            return None if proof.discard(node) else found
        return None

    def tighten(self, proof: Proof) -> None:
        """Add cuts at the root while they help."""
        bounds: list[float] = []
        while len(bounds) <= _CUT_ROUNDS and (found := self.relax(proof, proof.ROOT, look=True)):
            bounds.append(found.ceiling)
            closed = bounds[-1 - _STALL_ROUNDS] - bounds[-1] if bounds[_STALL_ROUNDS:] else np.inf
            has_stalled = closed < _STALL_SHARE * (found.ceiling - self._best.wanted)
            if has_stalled or self._deadline.has_passed or not self._model.cut(found.value):
                return

    def _is_plan(self, share: Floats) -> bool:
        if self._scenario.divisible:
            return bool(np.count_nonzero(share) <= self._scenario.max_edges)
        return not ((share > WHOLE) & (share < 1 - WHOLE)).any()

    def _round(self, share: Floats, flow: Floats) -> None:
        """Offer the plan that takes links by their shares, and equal ones by their traffic."""
        scenario, self._rounded = self._scenario, self._rounded + 1
        worth = flow * scenario.room
        merit = share + 1e-6 * worth / (worth.max() or 1)
        if scenario.needed is None:
            self._best.offer(scenario, guesses.filled(scenario, merit))
        elif self._rounded % _ROUND_TARGET_EVERY == 1:
            self._best.offer(scenario, guesses.just_enough(scenario, merit, self._deadline))
