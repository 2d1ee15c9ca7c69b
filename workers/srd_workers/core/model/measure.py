"""All that the rest of the product knows about a measure. `measures/` has one object for each.

A plan is given as the items that it moves, and their new weights.
"""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.norms import Norm

if TYPE_CHECKING:
    from srd_workers.core.model.case import Case
    from srd_workers.core.model.method import Method, Profile
    from srd_workers.core.model.question import Question


class Alone(NamedTuple):
    """For each item, what it does if it alone goes to its full weight."""

    traffic: Floats
    """The demand that enters it today."""
    gain: Floats
    cut_off: Floats
    delayed: Floats
    """The demand that it takes to the cutoff, and the other demand whose distance it changes."""


class Effects(NamedTuple):
    """For each event, the measure before it, and what it does."""

    baseline: Floats
    gain: Floats
    cut_off: Floats


class Measure(ABC):
    name: ClassVar[str]
    """The value of the key `measure`, and the name of its column."""
    noun: ClassVar[str]
    meaning: ClassVar[str]
    """Completes "The … is", and is completed by the destinations if it has any."""
    in_plain_words: ClassVar[str]
    """What it is called for someone outside the field."""
    adds_journeys: ClassVar[bool] = False
    """Whether it is a sum over the journeys, so that a sentence can tell of their average."""

    # How a source is read for it. Nothing outside its package knows more of a measure than this.
    has_routes: ClassVar[bool] = True
    """If not, it takes every link of a network, and no trips, floor or choice of direction."""
    has_roots: ClassVar[bool] = True
    """If not, it has no destinations either, and every link is two-way."""
    has_capacities: ClassVar[bool] = False
    """Whether weights are capacities, which an attack lowers, rather than lengths."""

    @abstractmethod
    def columns(self, question: "Question") -> tuple["Measure", ...]:
        """The measures that `results` has for a question about this one, in their order there."""

    @abstractmethod
    def method(self, norm: Norm, profile: "Profile") -> "Method": ...

    @abstractmethod
    def today(self, case: "Case") -> float: ...

    @abstractmethod
    def after(self, case: "Case", item: Ints, new_weight: Floats) -> float: ...

    def gain(self, case: "Case", item: Ints, new_weight: Floats) -> float:
        """How far a plan moves the measure."""
        return abs(self.after(case, item, new_weight) - case.baselines[self])

    def extreme(self, case: "Case") -> float:
        """The measure with every item at its full weight."""
        useful = case.items.useful
        return self.after(case, useful, case.items.full_weight[useful])

    def remarks(self, case: "Case") -> list[str]:
        """Sentences on what a user may not expect of this network."""
        return []

    def cut_off(self, case: "Case", item: Ints, new_weight: Floats) -> float:
        """What a plan takes to the cutoff that was not there before."""
        return 0.0

    def is_sum(self, graph: Graph) -> bool:
        """Whether each item adds what it would add alone."""
        return False

    def items(self, case: "Case", items: Items) -> Items:
        """The items as the measure's methods want them, which may know more of each."""
        return items

    @abstractmethod
    def alone(self, case: "Case", some: range | None = None) -> Alone:
        """It is a sum, and can be asked for `some` of its terms: for some origins where trips
        divert and, with no routes, for some items."""

    @abstractmethod
    def of_events(self, case: "Case", events: range, origins: range | None) -> Effects:
        """For some of the events of a case that has no units. With trips, for some `origins`."""

    @abstractmethod
    def shares(self, case: "Case", item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        """What each item of a plan adds. Together that is the plan's gain."""

    @abstractmethod
    def most_lost(self, case: "Case", item: Ints, new_weight: Floats) -> Floats:
        """Taking some items out of a plan costs it no more than the sum of these."""
