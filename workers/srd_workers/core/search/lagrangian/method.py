"""The Lagrangian search as a `Method`: what it costs, and which solver to use."""

from collections.abc import Callable
from dataclasses import dataclass

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Method, Profile, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.search.lagrangian.goal import Search
from srd_workers.core.search.lagrangian.solver import BasisSolver
from srd_workers.core.search.steps import Staircase


@dataclass(frozen=True)
class Lagrangian(Method):
    norm: Norm
    search: Search
    needed_items: Callable[[Case, Ints, Floats], Flags]

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        is_hard = self.norm.total or profile.binds(max_edges)
        return (1e-2 + 1e-5 * profile.useful_edges) * (1 if is_hard else 0.1)

    def shares_searches(self, profile: Profile) -> bool:
        return self.norm.stepwise

    def solver(
        self, case: Case, prepared: None, max_edges: int | None, time_limit: float
    ) -> Solver:
        solver = BasisSolver(case, self.norm, max_edges, time_limit, self.search, self.needed_items)
        if not self.norm.stepwise:
            return solver
        return Staircase(case.items, self.norm, solver.costs, solver, starts_at_zero=True)
