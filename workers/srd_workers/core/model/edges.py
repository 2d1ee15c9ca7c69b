"""Fixed routes for the solvers. Their shape matters only through the demand on each edge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.instance import Instance


@dataclass(frozen=True)
class Edges(Instance):
    leaves_below: Floats
    """For each edge, the demand that is routed over it."""

    @cached_property
    def full_gain(self) -> Floats:
        """How far the SRD moves if an edge is taken to its bound."""
        return self.leaves_below * self.room

    @cached_property
    def useful(self) -> Ints:
        """The edges that can add to the SRD. No plan holds any other."""
        return np.flatnonzero(self.full_gain > 0)

    @cached_property
    def upper_srd(self) -> float:
        if self.lowers and self.stated_srd is None:  # a difference would cancel
            return float((self.leaves_below * self.upper).sum())
        gain = float(self.full_gain.sum())
        return max(self.baseline_srd - gain, 0.0) if self.lowers else self.baseline_srd + gain

    def _own_srd(self) -> float:
        return float((self.leaves_below * self.weight).sum())
