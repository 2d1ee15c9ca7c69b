"""The account of which plans are ruled out. A search is `optimal` only if no node is left.

A *node* is a set of plans, and its *ceiling* a score that none of them exceeds. A proof starts with
one node that holds every plan. A search can split a node, or lower its ceiling, but cannot remove
one. So a node that a search skips, forgets or fails on stays open, and its ceiling counts in the
bound. Which plans a node holds is for the search to know.
"""

import math
from itertools import count
from typing import NamedTuple

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, UNPROVED
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.incumbent import Incumbent


class Found(NamedTuple):
    """How a search for one goal has ended."""

    moved: Floats
    """How far the best plan moves each item."""
    score: float
    """-inf if there is no plan."""
    status: int = OPTIMAL
    ceiling: float = math.nan
    """The best score that is not ruled out. NaN if the status is `OPTIMAL`."""


class Proof:
    """That no plan is better than `best`. Nodes go by numbers, and the first is `ROOT`."""

    ROOT = 0

    def __init__(self, best: Incumbent) -> None:
        self.best, self._numbers = best, count(1)
        self._ceilings = {self.ROOT: math.inf}

    def ceiling(self, node: int) -> float:
        return self._ceilings[node]

    def lower(self, node: int, ceiling: float) -> None:
        """No plan in this node scores more."""
        if ceiling < self._ceilings[node]:  # never so for NaN
            self._ceilings[node] = ceiling

    def lower_all(self, ceiling: float) -> None:
        """No better plan scores more, whichever node it is in.

        A kernel that keeps its own stack says this of the part that it has not finished.
        """
        for node in self._ceilings:
            self.lower(node, ceiling)

    def discard(self, node: int) -> bool:
        """Close a node if its ceiling leaves no better plan."""
        if is_hopeless := self._ceilings[node] < self.best.wanted:
            del self._ceilings[node]
        return is_hopeless

    def split(self, node: int) -> tuple[int, int]:
        """Replace a node by two that hold its plans between them."""
        halves = next(self._numbers), next(self._numbers)
        self._ceilings |= dict.fromkeys(halves, self._ceilings.pop(node))
        return halves

    def restart(self) -> None:
        """Join all the open nodes into `ROOT` again."""
        self._ceilings = {self.ROOT: self.bound}

    def open_nodes(self) -> list[int]:
        """Those that may still hold a better plan."""
        return [node for node in [*self._ceilings] if not self.discard(node)]

    @property
    def bound(self) -> float:
        """The highest ceiling of any node that may still hold a better plan, or -inf."""
        highest = max(self._ceilings.values(), default=-math.inf)
        return -math.inf if highest < self.best.wanted else highest

    @property
    def is_complete(self) -> bool:
        return self.bound == -math.inf

    def found(self, deadline: Deadline) -> Found:
        if self.is_complete:
            return Found(self.best.moved, self.best.score)
        return Found(self.best.moved, self.best.score, why_unproved(deadline), self.bound)


def why_unproved(deadline: Deadline) -> int:
    """The status of a search that has ended without a proof."""
    return TIME_LIMIT if deadline.has_passed else UNPROVED
