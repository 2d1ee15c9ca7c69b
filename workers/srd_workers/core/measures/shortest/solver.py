"""Choose between the recurrences and, where the problem is NP-hard, the general search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.measures.shortest.l1 import l1_frontier
from srd_workers.core.measures.shortest.maxima import Maxima
from srd_workers.core.measures.shortest.steps import count_frontier
from srd_workers.core.measures.shortest.tree import NearestTree
from srd_workers.core.model.answers import Answers, overlay
from srd_workers.core.model.case import Case
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.method import Method, Profile, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.sums.ranked import RankedMethod


@dataclass(frozen=True)
class Recurrences(Method):
    norm: Norm
    on_one_route: RankedMethod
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
        tree, profile = case.items, Profile.of(case)
        assert isinstance(tree, NearestTree) and isinstance(case.edges, Edges)
        limit = max_edges if profile.binds(max_edges) else None

        @cache
        def search() -> Solver:
            reduced = self.general.prepare(case, [max_edges])
            return self.general.solver(case, reduced, max_edges, time_limit)

        if self.norm.total and not self.norm.stepwise:
            frontier = l1_frontier(tree, case.edges)
            return frontier if limit is None else _Limited(frontier, limit, search)
        if self._is_hard(profile, max_edges):
            return search()
        if self.norm.total:
            return count_frontier(case, tree, len(tree) if limit is None else limit)
        return Maxima(case, tree, self.norm, self.on_one_route, limit)

    def _is_hard(self, profile: Profile, max_edges: int | None) -> bool:
        if self.norm.total:
            return not self.has_frontier(profile, max_edges)
        return _scattered(profile) and profile.binds(max_edges)


def _scattered(profile: Profile) -> bool:
    """Whether a unit's edges may lie anywhere, so that no recurrence can count them as one."""
    return profile.question.upgrade == "groups"


@dataclass(frozen=True)
class _Limited:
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
