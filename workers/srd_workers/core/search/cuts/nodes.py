"""The nodes of a branch and cut: the plans that raise some items, and leave out some others."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Ints
from srd_workers.core.search.cuts.certificates import (
    FREE,
    IN,
    OUT,
    Certificate,
    Multipliers,
    States,
)
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.proof import Proof


class Fixed(NamedTuple):
    out: Ints
    picked: Ints


_NONE_FIXED = Fixed(np.arange(0), np.arange(0))


class ItemProof(Proof):
    """A proof that knows which items each node has fixed, and so can check certificates."""

    def __init__(self, best: Incumbent, within: Fixed = _NONE_FIXED) -> None:
        """A look `within` some of the plans may find a better one, but its bound is of no use."""
        super().__init__(best)
        self._fixed = {self.ROOT: within}
        self._at_root: tuple[Multipliers, float] | None = None

    def discard(self, node: int, certificate: Certificate | None = None) -> bool:
        """The certificate may first lower the node's ceiling."""
        if certificate is not None:
            self.lower(node, certificate.ceiling(self.state(node)))
        if is_hopeless := super().discard(node):
            del self._fixed[node]
        return is_hopeless

    def narrow(self, node: int, certificate: Multipliers) -> None:
        """Fix each item whose other choice would take the ceiling below what is wanted.

        At the root the certificate is kept, and goes on fixing items for every node. Where items
        are bought by degrees, to raise one is only to give it a place among the N.
        """
        own, state = self._fixed[node], self.state(node)
        ceiling, profit = certificate.ceiling(state), certificate.profit
        if not len(own.out) + len(own.picked):
            self._at_root = certificate, ceiling
        gap, is_free = max(ceiling - self.best.wanted, 0), state[certificate.item] == FREE
        # An item that loses far more than the gap stays unattractive, so listing it wastes memory.
        losers = certificate.item[is_free & (-profit > gap) & (-profit < 3 * gap)]
        winners = certificate.item[is_free & (profit > gap)]
        self._fixed[node] = Fixed(np.append(own.out, losers), np.append(own.picked, winners))

    def branch(self, node: int, out: Ints, picked: Ints) -> tuple[int, int]:
        """Split a node into its plans without the items `out`, and those with the items `picked`.

        Both are one and the same item, or else `better_and_worse` of it, which is trusted.
        """
        own, (without, with_it) = self._fixed.pop(node), self.split(node)
        self._fixed[without] = own._replace(out=np.append(own.out, out))
        self._fixed[with_it] = own._replace(picked=np.union1d(own.picked, picked))
        return without, with_it

    def restart(self) -> None:
        super().restart()
        self._fixed = {self.ROOT: _NONE_FIXED}

    def state(self, node: int) -> States:
        state, own = np.zeros(len(self.best.moved), np.int8), self._fixed[node]
        if self._at_root is not None:  # each better plan makes more items hopeless in every node
            certificate, ceiling = self._at_root
            state[certificate.item[-certificate.profit > max(ceiling - self.best.wanted, 0)]] = OUT
        state[own.out] = OUT
        state[own.picked] |= IN
        return state
