"""A network as arrays. Solvers know no other kind: a tree is a graph too."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, Shipped
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs, usable_arcs


@dataclass(frozen=True, kw_only=True)
class Graph(Shipped):
    # One entry per link, in the order of the file.
    tail: Ints
    head: Ints
    both_ways: Flags
    weight: Floats
    full_weight: Floats
    """How far a plan may take the weight: to u, or down to l. Infinite for a link that closes."""
    cost: Floats
    traffic: Floats | None = None
    """On a tree, the demand that crosses each link. None where traffic diverts."""

    # One entry per node.
    through: Flags
    """Whether routes may leave it."""
    is_destination: Flags
    demand: Floats
    """It is 0 but at destinations."""

    roots: Ints
    cutoff: float = np.inf
    """No destination counts as farther than this."""
    lowers: bool = False

    @classmethod
    def tree(
        cls,
        *,
        above: Ints,
        weight: Floats,
        full_weight: Floats,
        cost: Floats,
        is_destination: Flags,
        demand: Floats,
        lowers: bool,
    ) -> "Graph":
        """Node 0 stands for every root, and link i leads to node i + 1.

        Each array has an entry per link. `above` is the link before it, or -1 at a root.
        """
        return cls(
            tail=above + 1,
            head=np.arange(1, len(above) + 1),
            both_ways=np.zeros(len(above), np.bool_),
            weight=weight,
            full_weight=full_weight,
            cost=cost,
            traffic=topology.subtree_sums(above, demand),
            through=np.ones(len(above) + 1, np.bool_),
            is_destination=np.append(False, is_destination),
            demand=np.append(0.0, demand),
            roots=np.arange(1),
            lowers=lowers,
        )

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def has_fixed_routes(self) -> bool:
        """Whether its routes are fixed."""
        return self.traffic is not None

    @property
    def cut_off_from(self) -> float:
        """A destination is cut off at this distance, which is the cutoff but for rounding."""
        return self.cutoff * (1 - TARGET_TOLERANCE)

    @cached_property
    def room(self) -> Floats:
        """How far each weight can move."""
        if self.lowers:
            return self.weight - self.full_weight
        return self.lengths(self.full_weight) - self.weight

    @cached_property
    def arcs(self) -> Arcs:
        return usable_arcs(self.tail, self.head, self.both_ways, self.roots, self.through)

    @cached_property
    def today(self) -> Floats:
        """Each node's distance before any plan."""
        return self.distances(self.weight)

    def lengths(self, weight: Floats) -> Floats:
        """The weights, all finite: a link as long as the cutoff is as good as closed."""
        if np.isinf(self.cutoff):
            return weight
        return np.where(np.isinf(weight), np.maximum(self.cutoff, self.weight), weight)

    def distances(self, weight: Floats) -> Floats:
        """From the nearest root to each node, with no cutoff. Infinite where no route leads."""
        if self.has_fixed_routes:
            return np.append(0.0, topology.path_sums(self.tail - 1, weight))
        return self.arcs.distances(self.lengths(weight)[self.arcs.link])

    def weights_after(self, link: Ints, new_weight: Floats) -> Floats:
        weight = self.weight.copy()
        weight[link] = new_weight
        return weight

    def holding(self, link: Ints | Flags) -> "Graph":
        """The same graph, in which these links cannot move."""
        full_weight = self.full_weight.copy()
        full_weight[link] = self.weight[link]
        held = replace(self, full_weight=full_weight)
        vars(held).update({key: vars(self)[key] for key in vars(self).keys() & {"arcs", "today"}})
        return held
