"""The cost of lifting a subtree's shortest distance under l₁: convex and piecewise linear.

Branches add their costs. An edge above them is one more segment, whose slope is its c and whose
length is its room, and it goes in among the others in the order of slopes.

The segments are kept in blocks, and a change to the blocks that it does not cut into is only noted.
With the smaller branch always added to the larger, no shape of tree makes the work quadratic.
"""

from collections.abc import Callable

import numpy as np

from srd_workers.core.arrays import Floats, Ints, running_sum

START, COST, SRD, EDGES = range(4)
"""A segment is a column: the level at which it starts, how fast the cost and the SRD rise along it,
and how many edges have been raised by then."""

_BLOCK = 1024
_NONE = np.zeros((4, 0))


class Slopes:
    def __init__(self, end: float, tolerance: float) -> None:
        """No plan gets past the level `end`. Levels within `tolerance` count as one."""
        self.end, self._tolerance = end, tolerance
        self._blocks = [_NONE]
        self._noted = self._heads = _NONE
        """With several blocks: what is still to be added to each, and its first segment."""

    def __len__(self) -> int:
        return len(self._blocks[0][0]) if len(self._blocks) == 1 else _BLOCK * len(self._blocks)

    def segments(self) -> Floats:
        if len(self._blocks) == 1:
            return self._blocks[0]
        return np.concatenate([*map(self._block, range(len(self._blocks)))], axis=1)

    def add(self, other: "Slopes") -> None:
        """Become the cost of lifting both."""
        theirs, self.end = other.segments(), min(self.end, other.end)

        def summed(block: Floats, some: slice, _: float) -> Floats:
            start = np.concatenate([block[START], theirs[START, some]])
            start.sort(kind="stable")
            start = start[np.diff(start, prepend=-np.inf) > self._tolerance]
            both = self._at(block, start) + self._at(theirs, start)
            both[START] = start
            return both

        if len(self._blocks) == 1:
            self._blocks[0] = summed(self._blocks[0], slice(None), self.end)
        elif theirs.size:
            noted = self._at(theirs, self._heads[START])
            noted[START] = 0
            home = self._heads[START].searchsorted(theirs[START] + self._tolerance, side="right")
            self._change(np.maximum(home - 1, 0), noted, summed)
        self._tidy()

    def insert(self, cost: Floats, room: Floats, demand: Floats, ceiling: float) -> Floats:
        """Put a chain above, its edges by rising cost. Returns the level at which each starts."""
        ahead = running_sum(room) if len(room) > 1 else np.array([0.0, room[0]])
        starts = np.empty(len(room))

        def inserted(block: Floats, some: slice, end: float) -> Floats:
            before, at = np.arange(some.start, some.stop), block[COST].searchsorted(cost[some])
            starts[some] = np.append(block[START], end)[at] + ahead[before]
            earlier = some.start + at.searchsorted(own := np.arange(block.shape[1]), side="right")
            merged, new = np.empty((4, len(at) + len(own))), at + before - some.start
            raised = np.append(0.0, block[EDGES])[at] + before + 1
            merged[:, new] = starts[some], cost[some], demand[some], raised
            merged[:, own + earlier - some.start] = (
                block[START] + ahead[earlier],
                *block[COST:EDGES],
                block[EDGES] + earlier,
            )
            return merged

        if len(self._blocks) == 1:
            self._blocks[0] = inserted(self._blocks[0], slice(0, len(room)), self.end)
        else:
            home = np.maximum(self._heads[COST].searchsorted(cost) - 1, 0)
            noted = np.zeros_like(self._noted)
            noted[EDGES] = earlier = home.searchsorted(np.arange(len(self._blocks)))
            noted[START] = ahead[earlier]
            self._change(home, noted, inserted)
        self.end = min(self.end + ahead[-1], ceiling)
        self._tidy()
        return starts

    def _at(self, segments: Floats, level: Floats) -> Floats:
        padded = np.concatenate([np.zeros((4, 1)), segments], axis=1)
        return padded[:, segments[START].searchsorted(level + self._tolerance, side="right")]

    def _block(self, number: int) -> Floats:
        return self._blocks[number] + self._noted[:, number, None]

    def _change(
        self, home: Ints, noted: Floats, edit: Callable[[Floats, slice, float], Floats]
    ) -> None:
        """Edit each block in `home` with its run of the newcomers, and note the rest."""
        numbers, first = np.unique(home, return_index=True)
        ends = np.append(self._heads[START, 1:], self.end)
        runs = zip(numbers.tolist(), first.tolist(), [*first[1:].tolist(), len(home)], strict=True)
        edited = {i: edit(self._block(i), slice(start, stop), ends[i]) for i, start, stop in runs}
        self._noted, self._heads = self._noted + noted, self._heads + noted
        for number, block in reversed(edited.items()):
            self._replace(number, block)

    def _replace(self, number: int, block: Floats) -> None:
        parts = np.array_split(block, max(block.shape[1] // _BLOCK, 1), axis=1)
        self._blocks[number : number + 1] = parts
        heads = np.stack([part[:, 0] for part in parts], axis=1)
        self._heads, self._noted = (
            np.concatenate([old[:, :number], new, old[:, number + 1 :]], axis=1)
            for old, new in ((self._heads, heads), (self._noted, 0 * heads))
        )

    def _tidy(self) -> None:
        """Drop what starts at the end or beyond, and use blocks only for many segments."""
        last = self.end - self._tolerance
        if len(self._blocks) > 1:
            kept = max(int(self._heads[START].searchsorted(last)), 1)
            self._heads, self._noted = self._heads[:, :kept], self._noted[:, :kept]
            self._blocks[kept - 1 :] = [self._block(kept - 1)]
            self._noted[:, -1] = 0
        block = self._blocks[-1]
        self._blocks[-1] = block = block[:, : block[START].searchsorted(last)]
        if len(self._blocks) == 1 and block.shape[1] >= 2 * _BLOCK:
            self._heads = self._noted = _NONE
            self._replace(0, block)
