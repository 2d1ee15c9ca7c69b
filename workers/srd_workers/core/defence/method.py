"""Protection around any other method: a look-up where there is one, and otherwise a search."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srd_workers.core.arrays import Floats, Ints, largest
from srd_workers.core.defence.ranks import defended_frontier
from srd_workers.core.defence.search import Defender
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import NEVER
from srd_workers.core.model.frontier import Frontier
from srd_workers.core.model.funds import Means
from srd_workers.core.model.method import Method, Profile, Shared, Solver
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.ordered import OrderedMethod


@dataclass(frozen=True)
class Protecting(Method):
    attack: Method
    norm: Norm
    protect: int

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        takes_largest = not self.norm.total or (self.norm.stepwise and profile.equal_costs)
        return isinstance(self.attack, OrderedMethod) and takes_largest

    def has_spans(self, profile: Profile, max_edges: int | None) -> bool:
        return self.has_frontier(profile, max_edges)

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        each = 1e-3 + 1e-7 * profile.useful_edges
        if not self.attack.has_frontier(profile, max_edges):
            each += self.attack.search_seconds(profile, max_edges)
        return each * 2.0 ** min(self.protect + 1, 30)

    def searched_up_to(self, profile: Profile, max_edges: int | None) -> tuple[float, float]:
        return math.inf, self.attack.searched_up_to(profile, max_edges)[1]

    def shared(self, profile: Profile, limits: Iterable[int | None]) -> Shared | None:
        return self.attack.shared(profile, self._widened(limits)) if self._by_ranks else None

    def prepare(self, case: Case, limits: Iterable[int | None]) -> Any:
        return self.attack.prepare(case, self._widened(limits)) if self._by_ranks else None

    def solver(self, case: Case, prepared: Any, max_edges: int | None, time_limit: float) -> Solver:
        if not self.has_frontier(Profile.of(case), max_edges):
            means = Means(np.ones(len(case.items)), self.protect)
            return Defender(case, self.attack, self.norm, max_edges, means, time_limit)
        terms = case.items
        assert isinstance(terms, Terms) and isinstance(self.attack, OrderedMethod)
        if self._by_ranks:
            spans = (self.attack.spans(terms, prepared, n) for n in self._widened([max_edges]))
            defence, top = spans
            return defended_frontier(terms, top, defence, self.norm.stepwise)
        item = terms.useful[largest(terms.full_gain[terms.useful], self.protect)]
        return _SameDefence(self.attack.attacker(case.protecting(item), max_edges, NEVER), item)

    @property
    def _by_ranks(self) -> bool:
        return isinstance(self.attack, OrderedMethod) and not self.norm.total

    def _widened(self, limits: Iterable[int | None]) -> list[int | None]:
        return [self.protect, *(None if n is None else n + self.protect for n in limits)]


@dataclass(frozen=True)
class Paying(Method):
    """Protection with prices. What has a price of 0 is decided, and part of every defence."""

    attack: Method
    norm: Norm
    funds: float

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        if isinstance(self.attack, OrderedMethod):
            return 3e-3 + 1e-5 * profile.useful_edges
        return self.attack.search_seconds(profile, max_edges) * (16 if self.funds else 1)

    def solver(self, case: Case, prepared: Any, max_edges: int | None, time_limit: float) -> Solver:
        assert case.assets is not None
        price = case.assets.price_of_items
        if len(decided := np.flatnonzero((price == 0) & (case.items.room > 0))):
            case = case.protecting(decided)
        means = Means.of(price, self.funds)
        return Defender(case, self.attack, self.norm, max_edges, means, time_limit, is_priced=True)


@dataclass(frozen=True)
class _SameDefence:
    """Where all costs are equal, the largest gains are the best defence at any budget."""

    rest: Solver
    item: Ints

    @property
    def frontier(self) -> Frontier | None:
        return self.rest.frontier

    def for_budgets(self, budgets: Floats) -> Answers:
        return replace(self.rest.for_budgets(budgets), defences=self._defences)

    def for_targets(self, targets: Floats) -> Answers:
        return replace(self.rest.for_targets(targets), defences=self._defences)

    def _defences(self, start: int, stop: int) -> tuple[Ints, Ints]:
        return np.repeat(np.arange(start, stop), len(self.item)), np.tile(self.item, stop - start)
