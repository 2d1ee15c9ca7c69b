"""All that the rest of the product knows about a norm."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from srd_workers.core.answers import Solver
from srd_workers.core.arrays import Floats
from srd_workers.core.edges import Edges
from srd_workers.core.sums.ranking import Ranking, rank

TIME_LIMIT_SECONDS = 60.0
"""For each scenario that takes a search, unless the user gives another."""


@dataclass(frozen=True)
class Profile:
    """What decides, without the arrays, how hard a tree is to solve."""

    useful_edges: int
    equal_costs: bool

    @classmethod
    def of(cls, edges: Edges) -> "Profile":
        cost = edges.cost[edges.useful]
        return cls(len(cost), bool((cost == cost[:1]).all()))

    def binds(self, max_edges: int | None) -> bool:
        return max_edges is not None and max_edges < self.useful_edges


class Norm(ABC):
    """A way to price a plan."""

    name: str
    spellings: tuple[str, ...]
    """Other names that users may type, in lower case and without punctuation."""
    budget_means: str
    """Completes the sentence "The budget is …"."""
    stepwise: bool
    """Whether the frontier jumps at its breakpoints, rather than joining them with lines."""
    total: bool
    """Whether the edges share the budget, rather than each having all of it."""

    @abstractmethod
    def full_budget(self, edges: Edges) -> float:
        """The cost of raising every edge to its upper bound."""

    @abstractmethod
    def arrival(self, edges: Edges) -> Floats:
        """Low for the edges that a small budget favours."""

    @abstractmethod
    def solver(
        self, edges: Edges, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> Solver:
        """A solver for one N. `ranking` comes from `prepare`, for limits that include this one."""

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        """Whether every scenario is a look-up. If not, each may take a search."""
        return True

    def prepare(self, edges: Edges, limits: Iterable[int | None]) -> Ranking | None:
        """The work that all `limits` share. There is none if no limit binds."""
        binding = [n for n in limits if n is not None and n < len(edges.useful)]
        return rank(edges, self.arrival(edges), max(binding)) if binding else None
