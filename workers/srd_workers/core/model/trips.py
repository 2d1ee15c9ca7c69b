"""Trips between pairs of nodes, in place of roots and demand."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Indices, Ints, Shipped


class Start(NamedTuple):
    """What one tree of routes serves: a network's roots, or one origin of its trips."""

    roots: Ints
    demand: Floats
    """At each node of the arcs."""


@dataclass(frozen=True, kw_only=True)
class Trips(Shipped):
    """A sparse matrix by origins. Every pair has a route, and two different ends."""

    origin: Ints
    first: Ints
    """Origin i has the pairs from `first[i]` up to `first[i + 1]`."""
    destination: Indices
    amount: Floats

    @classmethod
    def of(cls, origin: Indices, destination: Indices, amount: Floats) -> "Trips":
        """From an entry per pair, sorted by origin."""
        count = np.bincount(origin)
        first = np.append(0, np.cumsum(count[count > 0]))
        return cls(
            origin=np.flatnonzero(count), first=first, destination=destination, amount=amount
        )

    def __len__(self) -> int:
        return len(self.amount)

    @property
    def origin_of_each(self) -> Indices:
        return np.repeat(self.origin.astype(np.int32), np.diff(self.first))

    def pairs_of(self, origin: int) -> slice:
        """`origin` is a place among the origins."""
        return slice(self.first[origin], self.first[origin + 1])

    def at_ends(self, values: Floats, nodes: int) -> Floats:
        """A value per pair, summed for each node. Half of it goes to either end."""
        total = np.bincount(self.destination, values, nodes).astype(np.float64)
        total[self.origin] += np.add.reduceat(values, self.first[:-1])
        return total / 2
