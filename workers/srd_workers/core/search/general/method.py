"""The general search as a `Method`: what it costs, what it shares, and which solver to use."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.method import Method, Profile, Shared, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.search.general import corridor
from srd_workers.core.search.general.solver import RoutedSolver
from srd_workers.core.search.reduction.pruning import reduce
from srd_workers.core.search.reduction.reduced import Reduced
from srd_workers.core.search.steps import Staircase


@dataclass(frozen=True)
class GeneralSearch(Method):
    norm: Norm
    as_srd: Callable[[Case], Graph]
    """Gives the graph whose SRD is the case's measure."""

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        items = profile.useful_edges * profile.origins
        if max_edges is not None and profile.binds(max_edges):
            return 5e-3 + 5e-6 * items * min(max_edges, 50)
        if self.norm.total:
            return 5e-3 + items * (5e-4 if self.norm.stepwise else 3e-5)
        return 2e-3 + 3e-6 * items

    def shares_searches(self, profile: Profile) -> bool:
        return self.norm.stepwise and not profile.has_fixed_routes

    def shared(self, profile: Profile, limits: Iterable[int | None]) -> Shared:
        return Shared("linf", None)  # the reduction is the same under every norm and N

    def prepare(self, case: Case, limits: Iterable[int | None]) -> Reduced:
        return reduce(case, case.derived(self.as_srd))

    def solver(
        self, case: Case, prepared: Reduced, max_edges: int | None, time_limit: float
    ) -> Solver:
        def on(network: Reduced, seconds: float) -> Solver:
            return RoutedSolver(case, self.norm, max_edges, seconds, network)

        solver = on(prepared, time_limit)
        if corridor.pays(prepared) and (self.norm.total or max_edges is not None):
            narrowed = partial(reduce, case, case.derived(self.as_srd))
            solver = corridor.Corridors(case.items, prepared, narrowed, on, time_limit)
        if not self.shares_searches(profile := Profile.of(case)):
            return solver
        costs = case.items.cost[prepared.item]
        return Staircase(case.items, self.norm, costs, solver, self.has_steps(profile))
