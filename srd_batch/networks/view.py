"""What `Tree` and `Network` have in common: each is a `Graph` with names."""

from abc import ABC, abstractmethod
from functools import cached_property

from srd_batch.inputs.amounts import parse_norm
from srd_batch.networks.events import EventSet
from srd_workers.core.arrays import Ints
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.question import Direction, Question


class View(ABC):
    events: EventSet | None

    @property
    @abstractmethod
    def solved(self) -> Graph:
        """What the solvers are given."""

    @cached_property
    def case(self) -> Case:
        """The SRD, with edges that are moved one by one in the direction that was read."""
        direction = Direction.LOWER if self.solved.lowers else Direction.RAISE
        events = None if self.events is None else self.events.on_edges(self.edge_of_link)
        return Case(self.solved, Question(measure=SRD, direction=direction), events=events)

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
        return self.case.baseline

    @property
    def upper_srd(self) -> float:
        """u(T), or l(T): the SRD with every edge at its bound."""
        return self.case.extreme

    def full_budget(self, norm: str) -> float:
        """The cost of raising every edge to its upper bound: what `K: 100%` means."""
        return parse_norm(norm).full_budget(self.edges)
