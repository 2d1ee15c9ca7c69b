"""Fixed routes for the solvers. Their shape matters only through the demand on each edge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.instance import Instance


@dataclass(frozen=True)
class Edges(Instance):
    leaves_below: Floats
    """For each edge, the demand that is routed over it."""

    @cached_property
    def full_gain(self) -> Floats:
        """What raising each edge to its upper bound adds to the SRD."""
        return self.leaves_below * self.room

    @cached_property
    def useful(self) -> Ints:
        """The edges that can add to the SRD. No plan holds any other."""
        return np.flatnonzero(self.full_gain > 0)

    @cached_property
    def baseline_srd(self) -> float:
        return float((self.leaves_below * self.weight).sum())

    @cached_property
    def upper_srd(self) -> float:
        return self.baseline_srd + float(self.full_gain.sum())
