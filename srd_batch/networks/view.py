"""What `Tree` and `Network` have in common: each is a `Graph` with names."""

from abc import ABC, abstractmethod
from functools import cached_property

from srd_batch.inputs.amounts import parse_norm
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.question import Direction, Question


class View(ABC):
    @property
    @abstractmethod
    def solved(self) -> Graph:
        """What the solvers are given."""

    @cached_property
    def case(self) -> Case:
        """The SRD, with edges that are moved one by one in the direction that was read."""
        direction = Direction.LOWER if self.solved.lowers else Direction.RAISE
        return Case(self.solved, Question(measure=SRD, direction=direction))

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
