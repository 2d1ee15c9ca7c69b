"""Choose between the recurrences and, where the problem is NP-hard, the general search."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.measures.shortest.l1 import l1_frontier
from srd_workers.core.measures.shortest.maxima import Maxima
from srd_workers.core.measures.shortest.steps import count_frontier
from srd_workers.core.measures.shortest.tree import Nearest
from srd_workers.core.model.answers import Answers, overlay
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.method import Method, Profile, Solver
from srd_workers.core.model.norms import Norm

_FRONTIER_SHARE, _FRONTIER_SECONDS = 0.25, 0.25
"""A search may first spend this share of its time limit, and these seconds, on the l₁ frontier."""


@dataclass(frozen=True)
class Recurrences(Method):
    norm: Norm
    general: Method

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        if self.norm.stepwise:
            return self.norm.total and profile.equal_costs and not _scattered(profile)
        return self.norm.total and not profile.binds(max_edges)

    def curve_seconds(self, profile: Profile, max_edges: int | None) -> float:
        return (2e-3 + 1e-6 * profile.useful_edges) * self.has_frontier(profile, max_edges)

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        if self._is_hard(profile, max_edges):
            return 0.02 + 2e-6 * profile.useful_edges
        return 5e-3 + 2e-7 * profile.useful_edges

    def solver(
        self, case: Case, prepared: None, max_edges: int | None, time_limit: float
    ) -> Solver:
        is_exact = self.has_frontier(Profile.of(case), max_edges)
        return self._solver(case, max_edges, math.inf if is_exact else time_limit)

    def attacker(self, case: Case, max_edges: int | None, deadline: Deadline) -> Solver:
        return self._solver(case, max_edges, deadline.seconds_left)

    def _solver(self, case: Case, max_edges: int | None, time_limit: float) -> Solver:
        profile = Profile.of(case)
        limit = max_edges if profile.binds(max_edges) else None

        @cache
        def search() -> Solver:
            reduced = self.general.prepare(case, [max_edges])
            return self.general.solver(case, reduced, max_edges, time_limit)

        if self.norm.total and not self.norm.stepwise:
            seconds = _FRONTIER_SHARE * time_limit + _FRONTIER_SECONDS
            if (frontier := l1_frontier(case, Deadline.after(seconds))) is None:
                return search()
            return frontier if limit is None else _UnlimitedFirst(frontier, limit, search)
        if self._is_hard(profile, max_edges):
            return search()
        if self.norm.total:
            return count_frontier(case, len(case.items) if limit is None else limit)
        return Maxima(case, case.derived(Nearest), self.norm, limit)

    def _is_hard(self, profile: Profile, max_edges: int | None) -> bool:
        if self.norm.total:
            return not self.has_frontier(profile, max_edges)
        return _scattered(profile) and profile.binds(max_edges)


def _scattered(profile: Profile) -> bool:
    """Whether a unit's edges may lie anywhere, so that no recurrence can count them as one."""
    return profile.question.upgrade == "groups"


@dataclass(frozen=True)
class _UnlimitedFirst:
    """The answer without a limit stands wherever its plan is small enough."""

    unlimited: Solver
    max_edges: int
    search: Callable[[], Solver]
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        easy = self.unlimited.for_budgets(budgets)
        return self._mended(easy, lambda hard: self.search().for_budgets(budgets[hard]))

    def for_targets(self, targets: Floats) -> Answers:
        easy = self.unlimited.for_targets(targets)
        return self._mended(easy, lambda hard: self.search().for_targets(targets[hard]))

    def _mended(self, easy: Answers, search: Callable[[np.ndarray], Answers]) -> Answers:
        easy.marginal[:] = np.nan  # the next bit of budget may need an edge too many
        hard = np.flatnonzero(easy.size > self.max_edges)
        return overlay(easy, hard, search(hard)) if len(hard) else easy
