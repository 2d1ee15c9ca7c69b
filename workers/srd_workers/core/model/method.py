"""All that the rest of the product knows about a way of solving."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.model.frontier import Frontier
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.question import Question

TIME_LIMIT_SECONDS = 60.0
"""For each scenario that takes a search, unless the user gives another."""


AGAINST_EVENTS = "events"
"""It stands in place of a norm, for the scenarios that harden against the events."""

PROVED_GAP = 1e-9
"""`optimal` means that no plan has a gain, or a cost, that is better by this share."""


FEW_VALUES = 10
"""So few budgets or targets never share their searches, and so get just the plans of `solve`."""

MOST_STEPS = 500
"""Of a frontier whose every step takes a search."""


class Shared(NamedTuple):
    """Work that several sweeps need: what `prepare` gives for this norm and this limit."""

    norm: str
    max_edges: int | None


@dataclass(frozen=True)
class Profile:
    """What decides, without the arrays, how hard a tree is to solve."""

    useful_edges: int
    """Or units, here and wherever a limit counts them."""
    equal_costs: bool
    question: Question
    has_fixed_routes: bool = True
    coins: int | None = None
    """What the useful edges cost together, in the largest decimal that divides each, if known."""
    origins: int = 1
    """Of its trips. A search holds a copy of the network for each."""

    @classmethod
    def of(cls, case: Case) -> "Profile":
        items = case.items
        return cls(
            len(items.useful), items.has_equal_costs, case.question, case.graph.has_fixed_routes
        )

    def binds(self, max_edges: int | None) -> bool:
        return max_edges is not None and max_edges < self.useful_edges


class Solver(Protocol):
    """Answers scenarios for one tree, norm and limit N."""

    @property
    def frontier(self) -> Frontier | None:
        """The whole curve of the measure against budget, where it can be had exactly.

        Where the method `has_steps` this takes searches, and may raise `NoFrontierError`.
        """

    def for_budgets(self, budgets: Floats) -> Answers:
        """The farthest that each budget takes the measure."""

    def for_targets(self, targets: Floats) -> Answers:
        """The least cost at which the measure reaches each target."""


class Method(ABC):
    """Makes the solvers for one norm and one kind of question. Its figures are fixed, and rough."""

    @abstractmethod
    def solver(self, case: Case, prepared: Any, max_edges: int | None, time_limit: float) -> Solver:
        """A solver for one N. `prepared` comes from `prepare`, for limits that include this one."""

    def attacker(self, case: Case, max_edges: int | None, deadline: Deadline) -> Solver:
        """A solver for a search over defences, in which the preparation too is on the clock."""
        prepared = self.prepare(case, [max_edges])
        return self.solver(case, prepared, max_edges, deadline.seconds_left)

    def shared(self, profile: Profile, limits: Iterable[int | None]) -> Shared | None:
        """Names the work of `prepare`, or is None if there is none."""
        return None

    def prepare(self, case: Case, limits: Iterable[int | None]) -> Any:
        """The work that all `limits` share, or None."""
        return None

    def has_frontier(self, profile: Profile, max_edges: int | None) -> bool:
        """Whether every scenario is a look-up. If not, each may take a search."""
        return False

    def shares_searches(self, profile: Profile) -> bool:
        """Whether one search answers all the scenarios on a step of the curve."""
        return False

    def has_steps(self, profile: Profile) -> bool:
        """Whether there is a frontier that takes a search for each step."""
        return self.shares_searches(profile) and profile.question.floor is None

    def has_spans(self, profile: Profile, max_edges: int | None) -> bool:
        """Whether a frontier's plans can be told by the budgets at which edges enter and leave."""
        return False

    def curve_seconds(self, profile: Profile, max_edges: int | None) -> float:
        """For a frontier that takes more than a sort."""
        return 0.0

    def more_breakpoints(self, profile: Profile) -> float:
        """For a frontier that has many for each edge."""
        return 0.0

    @abstractmethod
    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        """For a scenario that has no frontier."""

    def searched_up_to(self, profile: Profile, max_edges: int | None) -> tuple[float, float]:
        """The percentages of K and of D beyond which the answer is plain without a search."""
        return math.inf, math.inf


class SearchedMeasure(Measure, ABC):
    """One that has a worst case. A plan is given as its items, and their new weights."""

    @abstractmethod
    def method(self, norm: Norm, profile: Profile) -> Method: ...

    @abstractmethod
    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats: ...

    @abstractmethod
    def most_lost(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        """Taking some items out of a plan costs it no more than the sum of these."""


def searched(question: Question) -> SearchedMeasure:
    """Any other measure is refused before a search is set up."""
    assert isinstance(question.measure, SearchedMeasure)
    return question.measure


def shares(case: Case, item: Ints, new_weight: Floats, deadline: Deadline = NEVER) -> Floats:
    """What each item of a plan adds. Past the deadline they are rougher, but still add up."""
    return searched(case.question).shares(case, item, new_weight, deadline)
