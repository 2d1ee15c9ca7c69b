"""What is asked of a network: the measure, the direction, the units and the floor.

The rest of the product takes its columns and its words from here, and knows none of them by name.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from srd_workers.core.model.measure import Direction, Measure


@dataclass(frozen=True, kw_only=True)
class Question:
    measure: Measure
    direction: Direction = Direction.RAISE
    upgrade: Literal["edges", "nodes", "groups", "roads"] = "edges"
    by: str | None = None
    """The label that makes the groups."""
    floor: float | None = None
    counts_cut_off: bool = False
    """Whether answers say how much demand a plan takes to the cutoff."""

    @cached_property
    def problem(self) -> str:
        """What a budget's scenario is called. A target's is always `min_cost`."""
        return f"{'max' if self.direction is Direction.RAISE else 'min'}_{self.measure.name}"

    @property
    def is_attack(self) -> bool:
        """Whether a plan makes things worse, so that there is something to protect against."""
        return self.direction is self.measure.directions[0]

    @property
    def has_units(self) -> bool:
        return self.upgrade != "edges"

    @property
    def measures(self) -> tuple[Measure, ...]:
        """Those that `results` has."""
        return self.measure.columns(self.floor is not None)

    @cached_property
    def other(self) -> Measure | None:
        """A measure that answers give beside the one that is asked for."""
        return next((x for x in self.measures if x != self.measure), None)

    @property
    def is_the_papers(self) -> bool:
        """Whether it raises single edges to add to the SRD, and asks nothing more."""
        return self.problem == "max_srd" and not self.has_units and self.floor is None
