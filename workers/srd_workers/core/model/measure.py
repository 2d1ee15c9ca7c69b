"""All that the rest of the product knows about a measure. `measures/` has one object for each."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, NamedTuple

import numpy as np

from srd_workers.core.arrays import Ints
from srd_workers.core.model.evaluator import Evaluator
from srd_workers.core.model.graph import Graph


class Direction(Enum):
    """The value is the verb."""

    RAISE = "raise"
    LOWER = "lower"

    @property
    def sign(self) -> float:
        return 1.0 if self is Direction.RAISE else -1.0

    @property
    def bound(self) -> str:
        """The column that holds the full weights."""
        return "u" if self is Direction.RAISE else "l"


CUTOFF_FACTOR = 3
"""With `closures`, the cutoff is by default so many times the `Longest`."""


class Longest(NamedTuple):
    length: float
    noun: str
    which: str = "today"
    only_routeless: bool = False
    """Whether only what has no route at all is then called cut off."""


@dataclass(frozen=True)
class Measure:
    """One that is only evaluated needs no more. For a worst case, see `SearchedMeasure`."""

    name: ClassVar[str]
    """The value of the key `measure`, and the name of its column."""
    noun: ClassVar[str]
    in_plain_words: ClassVar[str]
    """What it is called for someone outside the field."""
    evaluator: ClassVar[type[Evaluator]]

    directions: ClassVar[tuple[Direction, ...]] = (Direction.RAISE,)
    """Those that a plan may take. The first is an attack, and the default."""
    closed_weight: ClassVar[float] = math.inf
    unstated_demand: ClassVar[float] = 1.0
    """That of a destination for which no table gives any."""

    # What decides how a source is read for it, and which sentences tell of it.
    has_routes: ClassVar[bool] = False
    """If not, it takes every link of a network, and no trips or floor."""
    has_roots: ClassVar[bool] = True
    """If not, it has no destinations either, and every link is two-way."""
    has_capacities: ClassVar[bool] = False
    """Whether weights are capacities, rather than lengths."""
    sums_demand: ClassVar[bool] = False
    """Whether its level is in demand × w, rather than in the unit of w."""

    def columns(self, has_floor: bool) -> tuple["Measure", ...]:
        """The measures that the tables have for a question about this one, in their order."""
        return (self,)

    @property
    def read_for(self) -> "Measure":
        """A network that is read for one measure serves all that have the same here."""
        return self.columns(has_floor=False)[0]

    def longest(self, graph: Graph) -> Longest | None:
        """What a default cutoff goes by. None if it takes no cutoff."""
        return Longest(graph.weight.max(), "link")

    def road_ends(self, graph: Graph) -> Ints:
        """The nodes at which a road ends, whatever the links there are like."""
        return np.arange(0)
