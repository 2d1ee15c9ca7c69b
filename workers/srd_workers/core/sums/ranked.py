"""What the methods for fixed routes have in common: one ranking serves every N."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from srd_workers.core.arrays import Floats
from srd_workers.core.edges import Edges
from srd_workers.core.interface import Profile
from srd_workers.core.sums.ranking import Ranking, rank


class RankedMethod(ABC):
    @abstractmethod
    def arrival(self, edges: Edges) -> Floats:
        """Low for the edges that a small budget favours."""

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        return True

    def prepare(self, edges: Edges, limits: Iterable[int | None]) -> Ranking | None:
        """There is nothing to rank if no limit binds."""
        binding = [n for n in limits if n is not None and n < len(edges.useful)]
        return rank(edges, self.arrival(edges), max(binding)) if binding else None
