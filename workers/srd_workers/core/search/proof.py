"""The account of which plans are ruled out. A search is `optimal` only if no node is left.

A *node* is a set of plans: those that raise some links, leave out others, and are free in the rest.
A proof starts with one node that holds every plan. A search can split a node, or ask to have it
discarded, but cannot remove one. So a node that a search skips, forgets or fails on stays open, and
its ceiling counts in the bound.
"""

from itertools import count
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Ints

FREE, OUT, IN = 0, 1, 2
"""A link's state in a node. A link that is `OUT | IN` makes the node empty."""

States = NDArray[np.int8]


class Certificate(Protocol):
    """Evidence from which a ceiling is worked out for any node. Poor evidence gives a high one."""

    def ceiling(self, state: States) -> float:
        """No plan with these states scores more."""


class Profits(Certificate, Protocol):
    """A certificate that also says what fixing a free link would take off its ceiling."""

    @property
    def link(self) -> Ints: ...

    @property
    def profit(self) -> Floats:
        """For each `link`: leaving it out takes off this, and raising it the negative."""


class Best(Protocol):
    @property
    def wanted(self) -> float:
        """The least score that would count as better than the best plan so far."""


class _Node(NamedTuple):
    out: Ints
    picked: Ints
    ceiling: float


class Proof:
    """Nodes go by numbers. The first is `ROOT`."""

    ROOT = 0

    def __init__(self, best: Best, links: int) -> None:
        self._best, self._links, self._numbers = best, links, count(1)
        self._open = {self.ROOT: _Node(out=np.arange(0), picked=np.arange(0), ceiling=np.inf)}
        self._at_root: tuple[Profits, float] | None = None

    def discard(self, node: int, certificate: Certificate | None = None) -> bool:
        """Close a node if its ceiling, which the certificate may lower, leaves no better plan."""
        if certificate is not None:
            ceiling = certificate.ceiling(self.state(node))
            if ceiling < self.ceiling(node):  # never so for NaN
                self._open[node] = self._open[node]._replace(ceiling=ceiling)
        if is_hopeless := self.ceiling(node) < self._best.wanted:
            del self._open[node]
        return is_hopeless

    def narrow(self, node: int, certificate: Profits) -> None:
        """Fix each link whose other choice would take the ceiling below what is wanted.

        At the root the certificate is kept, and goes on fixing links for every node. Where links
        are bought by degrees, to raise one is only to give it a place among the N.
        """
        own, state = self._open[node], self.state(node)
        ceiling, profit = certificate.ceiling(state), certificate.profit
        if not len(own.out) + len(own.picked):
            self._at_root = certificate, ceiling
        gap, is_free = max(ceiling - self._best.wanted, 0), state[certificate.link] == FREE
        # A link that loses far more than the gap stays unattractive, so listing it wastes memory.
        losers = certificate.link[is_free & (-profit > gap) & (-profit < 3 * gap)]
        winners = certificate.link[is_free & (profit > gap)]
        self._open[node] = own._replace(
            out=np.append(own.out, losers), picked=np.append(own.picked, winners)
        )

    def split(self, node: int, out: Ints, picked: Ints) -> tuple[int, int]:
        """Replace a node by its plans without the links `out`, and those with the links `picked`.

        Both are one and the same link, or else `Scenario.better_and_worse` of it, which is trusted.
        """
        own, without, with_it = self._open.pop(node), next(self._numbers), next(self._numbers)
        self._open[without] = own._replace(out=np.append(own.out, out))
        self._open[with_it] = own._replace(picked=np.union1d(own.picked, picked))
        return without, with_it

    def restart(self) -> None:
        """Join all the open nodes into `ROOT` again."""
        self._open = {self.ROOT: _Node(out=np.arange(0), picked=np.arange(0), ceiling=self.bound)}

    @classmethod
    def within(cls, best: Best, links: int, out: Ints, picked: Ints) -> "Proof":
        """For a look at some of the plans, which may find a better one. Its bound is of no use."""
        proof = cls(best, links)
        proof._open[cls.ROOT] = _Node(out=out, picked=picked, ceiling=np.inf)
        return proof

    def state(self, node: int) -> States:
        state, own = np.zeros(self._links, np.int8), self._open[node]
        if self._at_root is not None:  # each better plan makes more links hopeless in every node
            certificate, ceiling = self._at_root
            state[certificate.link[-certificate.profit > max(ceiling - self._best.wanted, 0)]] = OUT
        state[own.out] = OUT
        state[own.picked] |= IN
        return state

    def ceiling(self, node: int) -> float:
        return self._open[node].ceiling

    def open_nodes(self) -> list[int]:
        """Those that may still hold a better plan. With none, the best plan is proved."""
        return [node for node in [*self._open] if not self.discard(node)]

    @property
    def bound(self) -> float:
        """The highest ceiling of any open node."""
        return max((node.ceiling for node in self._open.values()), default=-np.inf)
