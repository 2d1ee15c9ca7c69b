"""The general search as a `Method`: what it costs, what it shares, and which solver to use."""

from collections.abc import Iterable
from dataclasses import dataclass

from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Method, Profile, Shared, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.search import corridor
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.search.reduction import reduce
from srd_workers.core.search.solver import DetourSolver
from srd_workers.core.sums.ranked import RankedMethod


@dataclass(frozen=True)
class Detours(Method):
    norm: Norm
    on_fixed_routes: RankedMethod

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        links = profile.useful_edges
        if max_edges is not None and profile.binds(max_edges):
            return 5e-3 + 5e-6 * links * min(max_edges, 50)
        if self.norm.total:
            return 5e-3 + links * (5e-4 if self.norm.stepwise else 3e-5)
        return 2e-3 + 3e-6 * links

    def shared(self, profile: Profile, limits: Iterable[int | None]) -> Shared:
        return Shared("linf", None)  # the reduction is the same under every norm and N

    def prepare(self, case: Case, limits: Iterable[int | None]) -> Reduced:
        return reduce(case.routed)

    def solver(
        self, case: Case, prepared: Reduced, max_edges: int | None, time_limit: float
    ) -> Solver:
        def on(network: Reduced, seconds: float) -> Solver:
            links = len(network.link)
            limit = links if max_edges is None else min(max_edges, links)
            return DetourSolver(case, network, self.norm, self.on_fixed_routes, limit, seconds)

        if corridor.pays(case.routed, prepared) and (self.norm.total or max_edges is not None):
            return corridor.Corridors(case.routed, prepared, on, time_limit)
        return on(prepared, time_limit)
