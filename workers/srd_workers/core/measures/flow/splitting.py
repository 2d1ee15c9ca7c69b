"""How a unit's charge is split among its arcs. Any split gives a ceiling, and some a lower one.

The arcs of one unit that a cut crosses must not be charged more than the unit is. No narrowest cut
crosses a link both ways, or a stretch of road twice. So all the arcs of such a *stretch* can have
the same part of the charge, and only the stretches of a unit have to share it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.flow.network import Cut, FlowNetwork
from srd_workers.core.routing.topology import components

_LEAST_PART = 1e-6
"""An arc with no part would be cut for nothing, and its unit missed in the plan."""
_IDLE = 1e-3
"""Of a unit's unused charge, a stretch that is not in the cut gets this much for 1 that is."""


@dataclass(frozen=True)
class Splitting:
    stretch: Ints
    """For each arc."""
    unit: Ints
    part: Floats
    """These two have an entry per stretch. The unit of one that cannot move is -1."""

    @classmethod
    def evenly(cls, network: FlowNetwork, unit: Ints) -> "Splitting":
        """`unit` is that of each arc."""
        _, first, stretch = np.unique(
            np.stack([_chains(network), unit]), axis=1, return_index=True, return_inverse=True
        )
        return cls(stretch.ravel(), unit[first], np.ones(len(first)))._summing_to_one()

    @cached_property
    def of_arcs(self) -> Floats:
        return self.part[self.stretch]

    def towards(self, cut: Cut, above_lowest: Floats, charge: Floats) -> "Splitting":
        """Leave each stretch the part that its flow uses, and give the rest to those in the cut."""
        used, claim = np.zeros(len(self.unit)), np.full(len(self.unit), _IDLE)
        np.maximum.at(used, self.stretch, above_lowest)
        own = np.append(charge, np.inf)[self.unit]
        used = np.minimum(np.divide(used, own, out=self.part.copy(), where=own > 0), self.part)
        claim[self.stretch[cut.arc]] = 1.0
        unused = np.maximum(1 - self._of_unit(used), 0.0)
        part = used + unused * claim / self._of_unit(claim)
        part = np.where(np.isinf(own), self.part, np.maximum(part, _LEAST_PART))
        return replace(self, part=part)._summing_to_one()

    def keeping(self, arc: Ints, unit: Ints) -> "Splitting":
        """For some arcs, whose units now have these numbers."""
        kept, first, stretch = np.unique(self.stretch[arc], return_index=True, return_inverse=True)
        return Splitting(stretch, unit[first], self.part[kept])._summing_to_one()

    def _summing_to_one(self) -> "Splitting":
        return replace(self, part=self.part / self._of_unit(self.part))

    def _of_unit(self, values: Floats) -> Floats:
        """For each stretch, the sum over those of its unit."""
        return np.asarray(np.bincount(self.unit + 1, values)[self.unit + 1], np.float64)


def _chains(network: FlowNetwork) -> Ints:
    """A number for each arc. Those with the same join the same two nodes, or pass nodes in a row
    that have no other neighbours and no supply. An arc that has a parallel one stands alone."""
    tail, head, nodes = network.tail, network.head, len(network.supply)
    _, lane, alike = np.unique(tail * nodes + head, return_inverse=True, return_counts=True)
    pairs, pair = np.unique(
        np.minimum(tail, head) * nodes + np.maximum(tail, head), return_inverse=True
    )
    is_doubled = np.bincount(pair, alike[lane] > 1, len(pairs)) > 0
    end, own = np.concatenate(np.divmod(pairs, nodes)), np.tile(np.arange(len(pairs)), 2)
    is_passed = (np.bincount(end, minlength=nodes) == 2) & (network.supply == 0)
    is_passed[end[is_doubled[own]]] = False
    chain = components(own[is_passed[end]], len(pairs) + end[is_passed[end]], len(pairs) + nodes)
    return np.where(is_doubled[pair], -1 - np.arange(len(tail)), chain[pair])
