"""What `Tree` and `Network` have in common: each is a `Graph` with names."""

from abc import ABC, abstractmethod
from functools import cached_property

from srd_batch.errors import InputError
from srd_batch.inputs.amounts import parse_norm
from srd_batch.networks.events import EventSet
from srd_batch.wording import number
from srd_workers.core.arrays import Ints
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.question import Direction, Question


class View(ABC):
    events: EventSet | None
    measure: Measure = SRD
    """What it was read for. The SRD stands for any measure that has routes."""

    @property
    @abstractmethod
    def solved(self) -> Graph:
        """What the solvers are given."""

    @cached_property
    def case(self) -> Case:
        """Its measure, with edges that are moved one by one in the direction that was read."""
        direction = Direction.LOWER if self.solved.lowers else Direction.RAISE
        events = None if self.events is None else self.events.on_edges(self.edge_of_link)
        return Case(self.solved, Question(measure=self.measure, direction=direction), events=events)

    @property
    @abstractmethod
    def edge_of_link(self) -> Ints:
        """For each link that was read: which edge of `solved` it is, or -1."""

    @property
    def edges(self) -> Items:
        return self.case.items

    @property
    def baseline_srd(self) -> float:
        """w(T): the SRD as it is."""
        return self._of_routes.baseline

    @property
    def upper_srd(self) -> float:
        """u(T), or l(T): the SRD with every edge at its bound."""
        return self._of_routes.extreme

    @property
    def _of_routes(self) -> Case:
        if not self.measure.has_routes:
            raise InputError(f"It was read for the {self.measure.noun}, and so has no SRD.")
        return self.case

    def _levels_in_words(self) -> str:
        today, limit = (number(x) for x in (self.case.baseline, self.case.extreme))
        return (
            f"The {self.measure.noun} is {today} today, and {limit} with everything at its bound."
        )

    def full_budget(self, norm: str) -> float:
        """The cost of raising every edge to its upper bound: what `K: 100%` means."""
        return parse_norm(norm).full_budget(self.edges)
