"""Bound the plans that have some links out and others in, and learn the detours on the way."""

import time

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.search import guesses
from srd_workers.core.search.cuts import add_cuts
from srd_workers.core.search.cycles import Cycles
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.programme import IN, OUT, Point

WHOLE = 1e-9
"""A share this near to 0 or 1 is taken for that."""

_CUT_ROUNDS = 25
_NOTHING = np.arange(0)


class Bounding:
    """Links are columns of the programme here, and scores are in its scale."""

    def __init__(self, best: Incumbent, typical_score: float, deadline: float) -> None:
        self._best, self._scenario, self._deadline = best, best.scenario, deadline
        self.cycles = Cycles(best.scenario, typical_score)
        self.root: Point | None = None
        self._rounded = 0

    @property
    def wanted(self) -> float:
        return self._best.wanted * self.cycles.per_score

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self._deadline

    def state(self, out: Ints, picked: Ints) -> np.ndarray | None:
        """Each column's state, or None if no plan that is still wanted has these."""
        scenario, state = self._scenario, np.zeros(len(self.cycles.meaning), np.int8)
        if (root := self.root) is not None:
            hopeless = -root.profit > max(root.bound - self.wanted, 0)
            state[: len(hopeless)][hopeless & self.cycles.programme.is_choice[: len(hopeless)]] = (
                OUT
            )
        state[out] = OUT
        cost = 0.0 if scenario.divisible else scenario.price[self.cycles.meaning[picked]].sum()
        too_many = len(picked) > scenario.max_edges or cost > scenario.budget * (1 + 1e-12)
        if too_many or (state[picked] == OUT).any():
            return None
        state[picked] = IN
        return state

    def relax(self, out: Ints, picked: Ints, look: bool) -> Point | None:
        """The programme's point, or None if its bound rules these plans out.

        If the point is a plan, or with `look`, its traffic may show new detours.
        """
        while (state := self.state(out, picked)) is not None:
            point = self.cycles.programme.solve(state, self.wanted)
            if point.bound < self.wanted:
                break
            share = self.shares(point)
            if is_plan := self.is_plan(share):
                traffic = self._best.offer_point(share)
            elif look:
                traffic = self._scenario.network.traffic(self._scenario.room * share)
            else:
                return point
            if point.bound >= self.wanted and not self.is_late and self.cycles.learn(traffic):
                continue
            if not is_plan:
                self._round(share, self._scenario.network.link_flow(traffic.arcs, traffic.flow))
            return point if point.bound >= self.wanted else None
        return None

    def tighten(self) -> float:
        """Add cuts at the root while they help, and return its bound."""
        bounds: list[float] = []
        while point := self.relax(_NOTHING, _NOTHING, look=True):
            self.root = point
            bounds.append(point.bound)
            stalled = len(bounds) > 3 and bounds[-4] - point.bound < 0.03 * (
                point.bound - self.wanted
            )
            if stalled or len(bounds) > _CUT_ROUNDS or self.is_late or not self.cut(point):
                return point.bound
        return -np.inf

    def cut(self, point: Point) -> bool:
        return not self._scenario.divisible and add_cuts(self.cycles, point.value) > 0

    def shares(self, point: Point) -> Floats:
        return self.cycles.shares(np.where(point.value > WHOLE / 1e3, point.value, 0))

    def is_plan(self, share: Floats) -> bool:
        if self._scenario.divisible:
            return bool(np.count_nonzero(share) <= self._scenario.max_edges)
        return not ((share > WHOLE) & (share < 1 - WHOLE)).any()

    def _round(self, share: Floats, flow: Floats) -> None:
        scenario, self._rounded = self._scenario, self._rounded + 1
        worth = flow * scenario.room
        merit = share + 1e-6 * worth / (worth.max() or 1)
        if scenario.needed is None:
            self._best.offer(guesses.filled(scenario, merit))
        elif self._rounded % 8 == 1:  # this takes several Dijkstras
            self._best.offer(guesses.just_enough(scenario, merit))
