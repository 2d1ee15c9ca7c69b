"""What is asked of a tree or a network: the measure, the direction, the units and the floor.

The rest of the product takes its columns and its words from here, and knows none of them by name.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Literal


class Measure(Enum):
    """The value is the name of the measure's column."""

    SRD = "srd"
    SHORTEST = "shortest"

    @property
    def noun(self) -> str:
        return "SRD" if self is Measure.SRD else "shortest distance"

    @property
    def other(self) -> "Measure":
        return Measure.SHORTEST if self is Measure.SRD else Measure.SRD


class Direction(Enum):
    """The value is the verb."""

    RAISE = "raise"
    LOWER = "lower"

    @property
    def sign(self) -> float:
        return 1.0 if self is Direction.RAISE else -1.0

    @property
    def bound(self) -> str:
        """The column that says how far a weight may move."""
        return "u" if self is Direction.RAISE else "l"


@dataclass(frozen=True)
class Question:
    measure: Measure = Measure.SRD
    direction: Direction = Direction.RAISE
    upgrade: Literal["edges", "nodes", "groups"] = "edges"
    by: str | None = None
    """The label that makes the groups."""
    floor: float | None = None

    @property
    def problem(self) -> str:
        """What a budget's scenario is called. A target's is always `min_cost`."""
        return f"{'max' if self.direction is Direction.RAISE else 'min'}_{self.measure.value}"

    @property
    def has_units(self) -> bool:
        return self.upgrade != "edges"

    @property
    def has_both_measures(self) -> bool:
        """Whether the shortest distance matters, so that answers give it beside the SRD."""
        return self.measure is Measure.SHORTEST or self.floor is not None
