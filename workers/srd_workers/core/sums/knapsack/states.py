"""Plans as columns of a matrix, with only what a search needs to know of each."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints

PRICE, GAIN, COUNT, LOSS, TRAIL, CREDIT, LAST = range(7)
"""The first four add up over a plan's flips. `TRAIL` leads to those. Where an item may be bought in
part, that is the `LAST` one picked, and it makes up for as much as `CREDIT` of the loss."""

FLIP_CREDIT, FLIP_ITEM = 4, 5
"""A flip has the first four too and, where items may be bought in part, these."""

MOST_AT_ONCE = 9
_SUBSETS = ((np.arange(2**MOST_AT_ONCE) >> np.arange(MOST_AT_ONCE)[:, None]) & 1).astype(np.float64)
"""Column i says which items subset i has."""

_TIDY_FROM = 2**22


def subset_sums(flips: bytes, count: int, divisible: bool) -> tuple[Floats, Floats]:
    """What each subset of these flips adds to a plan, and the least that it loses."""
    rows, bits = np.frombuffer(flips).reshape(-1, count), _SUBSETS[:count, : 1 << count]
    more = np.einsum("ai,ij->aj", rows[:TRAIL], bits)  # BLAS would round in its own way
    if not divisible:
        return more, more[LOSS]
    credit, picked = (
        (bits * rows[FLIP_CREDIT, :, None]).max(axis=0),
        bits != (rows[COUNT, :, None] < 0),
    )
    last = np.where(picked, rows[FLIP_ITEM, :, None], -1).max(axis=0)
    return np.array([*more, credit, last]), more[LOSS] - credit


def undominated(states: Floats, by_count: bool) -> Floats:
    """By rising price, without those that another of their kind beats for no more."""
    order = np.argsort(states[PRICE], kind="stable")
    gain = states[GAIN, order]
    if by_count or len(states) > LAST:
        kind = states[COUNT, order] - states[COUNT].min() if by_count else 0 * gain
        if len(states) > LAST:
            kind = kind + (kind.max() + 1) * np.unique(states[LAST, order], return_inverse=True)[1]
        grouped = np.argsort(
            kind.astype(np.uint16 if kind.max() < 2**16 else np.int64), kind="stable"
        )
        order, rank = order[grouped], np.unique(gain[grouped], return_inverse=True)[1]
        gain = kind[grouped] * len(order) + rank
    kept = np.ones(len(order), np.bool_)
    kept[1:] = gain[1:] > np.maximum.accumulate(gain)[:-1]
    order, price = order[kept], states[PRICE, order[kept]]
    if not (by_count or len(states) > LAST):  # of equal prices, the last gains most
        order = order[np.append(price[:-1] != price[1:], True)]
    return states.take(order, axis=1)


class Trails:
    """How each plan was reached: an earlier plan, and a subset of the items from some place on."""

    def __init__(self) -> None:
        self._parts = [np.zeros((2, 1), np.int64)]
        self._size, self._tidy_at = 1, _TIDY_FROM

    def extend(self, earlier: Floats, place: int, subset: Ints) -> Ints:
        """Returns the new trails' numbers."""
        self._parts.append(np.array([earlier, (place << MOST_AT_ONCE) + subset], np.int64))
        self._size += len(earlier)
        return np.arange(self._size - len(earlier), self._size)

    def places(self, trail: int) -> list[int]:
        """Of the items that are flipped on the way to a plan."""
        found, start = [], self._size
        for part in reversed(self._parts):
            start -= part.shape[1]
            while trail and trail >= start:
                trail, code = part[:, trail - start].tolist()
                found += [(code >> MOST_AT_ONCE) + i for i in range(MOST_AT_ONCE) if code >> i & 1]
        return found

    def tidy(self, alive: list[Floats]) -> None:
        """Once there are many, forget the trails that lead to none of these plans."""
        if self._size < self._tidy_at:
            return
        every, kept = np.concatenate(self._parts, axis=1), np.zeros(self._size, np.bool_)
        trail = np.concatenate([[0], *(states[TRAIL] for states in alive)]).astype(np.int64)
        while len(trail := trail[~kept[trail]]):
            kept[trail] = True
            trail = every[0, trail]
        number, every = np.cumsum(kept) - 1, every[:, kept]
        every[0] = number[every[0]]
        for states in alive:
            states[TRAIL] = number[states[TRAIL].astype(np.int64)]
        self._parts, self._size = [every], every.shape[1]
        self._tidy_at = 2 * self._size + _TIDY_FROM
