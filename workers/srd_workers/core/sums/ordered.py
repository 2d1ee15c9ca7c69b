"""What the methods for fixed routes have in common: one order of entry serves every N."""

from abc import abstractmethod
from collections.abc import Iterable

from srd_workers.core.arrays import Floats
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Method, Profile, Shared, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.entry_order import EntryOrder, order_of_entry
from srd_workers.core.sums.spans import SpanFrontier, Spans


class OrderedMethod(Method):
    def __init__(self, norm: Norm) -> None:
        self.norm = norm

    @abstractmethod
    def arrival(self, terms: Terms) -> Floats:
        """Low for the edges that a small budget favours."""

    @abstractmethod
    def on_terms(
        self, terms: Terms, entries: EntryOrder | None, max_edges: int | None, time_limit: float
    ) -> Solver: ...

    def for_one_limit(self, terms: Terms, max_edges: int, time_limit: float) -> Solver:
        """Where no other N shares the order of entry."""
        return self.on_terms(terms, self.entry_order(terms, [max_edges]), max_edges, time_limit)

    def spans(self, terms: Terms, entries: EntryOrder | None, max_edges: int | None) -> Spans:
        """Where there is a frontier: its plans. A norm may have a way that spares the curve."""
        frontier = self.on_terms(terms, entries, max_edges, 0.0)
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

    def prepare(self, case: Case, limits: Iterable[int | None]) -> EntryOrder | None:
        assert isinstance(case.items, Terms)
        return self.entry_order(case.items, limits)

    def solver(
        self, case: Case, prepared: EntryOrder | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        assert isinstance(case.items, Terms)
        return self.on_terms(case.items, prepared, max_edges, time_limit)

    def entry_order(self, terms: Terms, limits: Iterable[int | None]) -> EntryOrder | None:
        """There is nothing to order if no limit binds."""
        binding = [n for n in limits if n is not None and n < len(terms.useful)]
        return order_of_entry(terms, self.arrival(terms), max(binding)) if binding else None
