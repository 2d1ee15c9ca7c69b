"""What the methods for fixed routes have in common: one ranking serves every N."""

from abc import abstractmethod
from collections.abc import Iterable

from srd_workers.core.arrays import Floats
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Method, Profile, Shared, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.sums.ranking import Ranking, rank
from srd_workers.core.sums.spans import SpanFrontier, Spans
from srd_workers.core.sums.terms import Terms


class RankedMethod(Method):
    def __init__(self, norm: Norm) -> None:
        self.norm = norm

    @abstractmethod
    def arrival(self, terms: Terms) -> Floats:
        """Low for the edges that a small budget favours."""

    @abstractmethod
    def on_terms(
        self, terms: Terms, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> Solver: ...

    def spans(self, terms: Terms, ranking: Ranking | None, max_edges: int | None) -> Spans:
        """Where there is a frontier: its plans. A norm may have a way that spares the curve."""
        frontier = self.on_terms(terms, ranking, max_edges, 0.0)
        assert isinstance(frontier, SpanFrontier)
        return frontier.spans

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        return True

    def has_spans(self, profile: Profile, max_edges: int | None) -> bool:
        return self.has_frontier(profile, max_edges)

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        planned = profile.useful_edges if max_edges is None else max_edges
        return 3e-4 + 5e-7 * min(planned, profile.useful_edges)

    def searched_up_to(self, profile: Profile, max_edges: int | None) -> tuple[float, float]:
        """A little more than its share of the budget buys any N edges, and they gain far more."""
        share = 1.0 if max_edges is None else min(max_edges / max(profile.useful_edges, 1), 1.0)
        return 100 * share**0.75, 100 * share**0.33

    def shared(self, profile: Profile, limits: Iterable[int | None]) -> Shared | None:
        binding = [n for n in limits if n is not None and profile.binds(n)]
        return Shared(self.norm.name, max(binding)) if binding else None

    def prepare(self, case: Case, limits: Iterable[int | None]) -> Ranking | None:
        assert isinstance(case.items, Terms)
        return self.ranking(case.items, limits)

    def solver(
        self, case: Case, prepared: Ranking | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        assert isinstance(case.items, Terms)
        return self.on_terms(case.items, prepared, max_edges, time_limit)

    def ranking(self, terms: Terms, limits: Iterable[int | None]) -> Ranking | None:
        """There is nothing to rank if no limit binds."""
        binding = [n for n in limits if n is not None and n < len(terms.useful)]
        return rank(terms, self.arrival(terms), max(binding)) if binding else None
