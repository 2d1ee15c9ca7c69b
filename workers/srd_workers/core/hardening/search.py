"""The least loss for one budget, where some events are joint: learn cuts, and have HiGHS choose."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.hardening.exchanges import improved
from srd_workers.core.hardening.losses import Cuts
from srd_workers.core.hardening.programme import Cut, Layout, Programme, Rows, Solved
from srd_workers.core.model.answers import OPTIMAL
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.funds import Means
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search.cuts.highs import UnfitError, own_threads
from srd_workers.core.search.proof import why_unproved

_RELAXED_SHARE = 0.4
_RELAXED_GAP = 1e-3
"""Cuts are learnt from plans with shares of assets until those are worth what they seem to be,
to within the second figure; or for the first figure's share of the time."""

_SLIGHT = 2e-6
"""Until then, a cut that adds less than this share of the bound is not worth its row."""

_GUESSING_SHARE = 0.9
"""Of the time that is left then. Where guesses get better for so long, no proof is near."""

_HAS_SETTLED = 1.1
"""If all that a relaxed plan has a share of loses more than so many times its bound, it has had
too few cuts, and guesses start from every asset."""

_PULL = 0.5
"""Cuts are taken this far towards the earlier plans. That keeps them from swinging about."""

_MOST_STALLS = 20
"""Rounds in which HiGHS's bound is short of its plan's loss for no reason but its tolerances."""


class Chosen(NamedTuple):
    hardened: Flags
    status: int = OPTIMAL
    bound: float = np.nan


class Search:
    def __init__(self, layout: Layout, budget: float, deadline: Deadline) -> None:
        self._layout, self._exposure, self._deadline = layout, layout.exposure, deadline
        price = self._exposure.price
        means = self._means = Means.of(price, budget)
        self._price = means.price
        self._best, self._bound = price == 0, 0.0
        self._loss = self._exposure.loss(self._best)
        self._cuts: list[Cut] = []
        dearest = max(means.budget, self._price[price > 0].min())
        self._per_coin = 1e3 / dearest
        self._rows = [
            self._row(np.minimum(self._price / dearest, 2.0), means.budget / dearest, 1e3)
        ]

    def run(self) -> Chosen:
        with own_threads():
            try:
                if not self._is_proved:
                    self._guess(self._relax())
                self._choose()
            except UnfitError:  # its numbers are too far apart, so there is no proof
                pass
        if self._is_proved:
            return Chosen(self._best)
        return Chosen(self._best, why_unproved(self._deadline), self._bound)

    @property
    def _slack(self) -> float:
        """Losses that are this near count as one."""
        return max(self._loss * PROVED_GAP, self._exposure.baseline * TARGET_TOLERANCE)

    @property
    def _is_proved(self) -> bool:
        return self._bound >= self._loss - self._slack

    def _programme(self) -> Programme:
        unit = max(self._loss, 1e-6 * self._exposure.baseline)
        programme = Programme(self._layout, unit, self._rows, self._deadline)
        programme.add_cuts(self._cuts)
        return programme

    def _relax(self) -> Solved | None:
        """The last relaxed plan."""
        programme, deadline = self._programme(), self._in_part(_RELAXED_SHARE)
        centre, pull = np.ones(len(self._price)), _PULL
        while solved := programme.relaxed():
            self._bound, self._cuts = max(self._bound, solved.bound), programme.cuts
            if deadline.has_passed:
                break
            centre = pull * centre + (1 - pull) * solved.share
            cuts, short = self._cuts_at(centre, solved, deadline, _SLIGHT * solved.bound)
            if short <= _RELAXED_GAP * solved.bound + self._slack and not deadline.has_passed:
                if not pull:
                    break
                pull = 0.0
            programme.add_cuts(cuts)
        return solved

    def _guess(self, solved: Solved | None) -> None:
        if solved:
            self._round(solved.share)
        if self._is_proved or not self._layout.others:
            return
        share, rate = np.ones(len(self._price)), 0.0
        if solved:
            share, rate = solved.share, solved.rate * self._per_coin
        start = (share > 0) | (self._price == 0)
        if self._exposure.loss(start) > _HAS_SETTLED * self._bound:
            start[:] = True
        rough = replace(self._exposure, joint=[event.rough for event in self._exposure.joint])
        deadline = self._in_part(_GUESSING_SHARE)
        self._offer(improved(rough, self._means, start, share, rate, deadline))

    def _in_part(self, share: float) -> Deadline:
        return Deadline.after(self._deadline.seconds_left * share)

    def _choose(self) -> None:
        stalls = 0
        while not (self._is_proved or self._deadline.has_passed or stalls > _MOST_STALLS):
            gap = (1 - self._bound / self._loss) / 8 if self._layout.others else 0.0
            gap = gap if gap > _RELAXED_GAP else PROVED_GAP / 4
            if not (solved := self._programme().whole(self._best.astype(np.float64), gap)):
                return
            self._bound = max(self._bound, min(solved.bound, self._loss))
            is_better = self._offer(plan := solved.share > 0.5)
            cuts, _ = self._cuts_at(plan.astype(np.float64), solved, self._deadline)
            self._cuts += cuts
            if not (cuts or is_better):
                stalls += 1
                self._rule_out(plan)

    def _cuts_at(
        self, share: Floats, solved: Solved, deadline: Deadline, least: float = 0.0
    ) -> tuple[list[Cut], float]:
        """Those that the solved plan breaks, and by how much in all."""
        found, total = [], 0.0
        for number, event in enumerate(self._layout.others):
            level, saving = event.cuts(share[event.assets], deadline)
            short = level - saving @ solved.share[event.assets] - solved.parts[number]
            if len(part := np.flatnonzero(short > least + PROVED_GAP * level)):
                found.append(Cut(number, part, Cuts(level[part], saving[part])))
                total += float(short[part].sum())
        return found, total

    def _rule_out(self, plan: Flags) -> None:
        """If it is too dear, so is any that holds it. If not, none that it holds is better."""
        if self._fits(plan):
            self._rows.append(self._row(np.where(plan, 0.0, -1.0), -1.0))
        else:
            self._rows.append(self._row(plan.astype(np.float64), plan.sum() - 1.0))

    def _row(self, values: Floats, limit: float, scale: float = 1.0) -> Rows:
        column = np.arange(len(values))
        return self._layout.rows(scale * values[None], column, np.array([scale * limit]))

    def _round(self, share: Floats) -> None:
        """Take the assets with the largest shares, while they fit."""
        plan, wanted = self._price == 0, np.argsort(-share, kind="stable")
        plan[self._means.filled([], wanted[: np.count_nonzero(share)])] = True
        self._offer(plan)

    def _fits(self, plan: Flags) -> bool:
        return self._means.left(np.flatnonzero(plan)) >= 0

    def _offer(self, plan: Flags) -> bool:
        loss = self._exposure.loss(plan) if self._fits(plan) else np.inf
        if is_better := loss < self._loss:
            self._best, self._loss = plan, loss
        return is_better
