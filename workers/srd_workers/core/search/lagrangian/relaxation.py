"""What a measure has to offer the search: its best plan when items are charged for."""

from abc import ABC, abstractmethod
from typing import ClassVar

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.lagrangian.goal import BasisGoal


class Relaxation(ABC):
    """It is about some *choices*. Each is an item, or one of several ways to use an item."""

    item: Ints
    """For each choice."""
    is_concave: ClassVar[bool] = False
    """Whether a mix of any two plans gains at least the same mix of their gains."""

    @abstractmethod
    def best(self, charge: Floats) -> tuple[float, Floats]:
        """The gain and the shares for which gain − Σ charge × share is largest.

        The charge is infinite for a choice that is barred. Ignoring the charges, the shares gain
        at least as much as is said, and so do any larger ones.
        """

    def guess(self, goal: BasisGoal, best: Incumbent) -> None:  # noqa: B027
        """Offer any plans that the last few calls of `best` suggest."""

    def picking(self, choice: int) -> "Relaxation | None":
        """For the plans that need this choice. None if there can be none."""
        return self

    def tighten(self, charge: Floats, slack: float) -> bool:
        """Try to lower what `best` gives for these charges by `slack`. True if it came nearer."""
        return False

    def narrowed(self, charge: Floats, slack: float) -> "tuple[Relaxation, Ints] | None":
        """A smaller one for the plans within `slack` of the best, and the choices that it keeps.

        It keeps each choice that has been picked, and each that has no charge.
        """
        return None
