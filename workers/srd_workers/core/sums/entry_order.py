"""The running top N, for every N at once.

Edges *arrive* in the order in which a rising budget makes them attractive. The best plan keeps the
N largest full gains seen so far: a newcomer with a strictly larger gain replaces the smallest.

No heap is needed. Call an earlier edge with at least the same gain a *rival*. An edge ever enters
the top N exactly if it has fewer than N rivals, and the k-th replacement removes the k-th smallest
gain among those that ever enter. The count of rivals does not depend on N, so it is made once, and
each N is then a mask.

Ties: of edges that arrive together the larger gain comes first, then the earlier row of the file.
Of equal gains, the later arrival is replaced first.
"""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.model.terms import Terms

_SIEVE_SAMPLE = 8192


@dataclass(frozen=True)
class EntryOrder:
    """The edges that some N up to `max_edges` can use, in order of arrival."""

    edge: Ints
    rivals: Ints
    weakest_first: Ints
    """Positions in `edge`, in the order in which they would be replaced."""

    def contenders(self, max_edges: int) -> Ints:
        """The edges that ever enter the top `max_edges`, in order of arrival."""
        return self.edge[self.rivals < max_edges]

    def swaps(self, max_edges: int) -> tuple[Ints, Ints]:
        """The contenders, and for each past the first `max_edges` the position it replaces."""
        enters = self.rivals < max_edges
        edge = self.edge[enters]
        weakest = self.weakest_first[enters[self.weakest_first]]
        return edge, enters.cumsum()[weakest[: max(len(edge) - max_edges, 0)]] - 1


def arrival_order(gain: Floats, arrival: Floats) -> Ints:
    """Positions by rising `arrival`, then falling gain, then position."""
    by_gain = stable_order(-gain)
    return by_gain[stable_order(arrival[by_gain])]


def order_of_entry(terms: Terms, arrival: Floats, max_edges: int) -> EntryOrder:
    """Order the edges for every N up to `max_edges`, in O(n log n). Low `arrival` comes first."""
    edge, gain = terms.useful, terms.full_gain
    if len(edge) < len(terms):
        gain, arrival = gain[edge], arrival[edge]
    if len(edge) > max(2 * max_edges, 1024):
        kept = _sieve(gain, arrival, max(max_edges, 1))
        edge, gain, arrival = edge[kept], gain[kept], arrival[kept]
    order = arrival_order(gain, arrival)
    strongest_first = stable_order(-gain[order])
    return EntryOrder(edge[order], _count_rivals(strongest_first), strongest_first[::-1].copy())


def _sieve(gain: Floats, arrival: Floats, max_edges: int) -> Ints:
    """Drop, without sorting, most edges that have `max_edges` rivals or more.

    The N-th largest gain among the arrivals up to some moment rules out every later edge that does
    not beat it, and every weaker one that arrives at that very moment. The moments are read off a
    sample; a poor sample costs time, never an edge.
    """
    sample = np.sort(arrival[:: max(len(arrival) // _SIEVE_SAMPLE, 1)])
    share = 1.5 * max_edges / len(gain)
    position = np.arange(len(gain))
    kept: list[Ints] = []
    best = gain[:0]
    while share < 1 and len(position):
        early = arrival <= (moment := sample[int(share * len(sample))])
        now = np.flatnonzero(early)
        best = np.concatenate([best, gain[now]])
        if len(best) >= max_edges:
            best = np.partition(best, -max_edges)[-max_edges:]
            early |= gain <= best[0]
            now = now[(arrival[now] < moment) | (gain[now] >= best[0])]
        kept.append(position[now])
        later = np.flatnonzero(~early)
        position, gain, arrival = position[later], gain[later], arrival[later]
        share *= 2
    return np.sort(np.concatenate([*kept, position]))


def _count_rivals(strongest_first: Ints) -> Ints:
    """For each arrival, how many earlier arrivals precede it in `strongest_first`.

    A radix sort of the arrival numbers, from the top bit down. Numbers that agree above the current
    bit are adjacent and still strongest first, so one with the bit set gains as rivals all those
    before it in its group with the bit clear. Padding to a power of two makes all groups one size.
    """
    size = len(strongest_first)
    if size <= 256:
        place = np.argsort(strongest_first)
        rivals: Ints = np.tril(place[:, None] > place).sum(axis=1)
        return rivals
    bits = (size - 1).bit_length()
    # The arrival number rides in the high half and its count of rivals in the low half.
    packed = np.concatenate([strongest_first, np.arange(size, 2**bits)]) << 32
    slot = np.arange(2 ** (bits - 1))
    for bit in reversed(range(bits)):
        half = 1 << bit
        late = (packed & (half << 32)) != 0
        ones, zeros = np.flatnonzero(late), np.flatnonzero(~late)
        clear_before = ones - slot - (slot & -half)
        merged = np.empty((len(slot) >> bit, 2, half), np.int64)
        merged[:, 0] = packed[zeros].reshape(-1, half)
        merged[:, 1] = (packed[ones] + clear_before).reshape(-1, half)
        packed = merged.reshape(-1)
    return packed[:size] & (2**32 - 1)
