"""Array types, and the NumPy idioms that keep the core exact and quick."""

from copy import copy
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int32]
"""For kernels, which are quicker on narrow numbers."""

_LOW_BITS = 2**32 - 1


class Shipped:
    """A dataclass whose derived arrays are cheaper to compute again than to ship."""

    def __getstate__(self: Any) -> dict[str, Any]:
        return {x.name: getattr(self, x.name) for x in fields(self)}


def indices(values: NDArray[Any]) -> Indices:
    """A copy, since a kernel would take a read-only array for another type."""
    return np.array(values, np.int32)


def running_sum(terms: Floats) -> Floats:
    """Prefix sums, starting with 0, accurate to an ulp or so at any length.

    The rounding error of each addition is recovered exactly (Knuth's TwoSum) and added back.
    """
    sums = np.zeros(len(terms) + 1)
    before, after = sums[:-1], sums[1:]
    np.add.accumulate(terms, out=after)
    added = after - before
    lost = (before - (after - added)) + (terms - added)
    after += np.add.accumulate(lost)
    return sums


def order_within(groups: Ints, positions: Ints) -> Ints:
    """`positions`, sorted by group and then by position, in one vectorised integer sort."""
    packed = (groups << 32) | positions
    packed.sort()
    packed &= _LOW_BITS
    return packed


def stable_order(values: Floats) -> Ints:
    """The result of a stable `argsort`, from NumPy's faster unstable sort and a repair of ties."""
    if len(values) < 512:
        return values.argsort(kind="stable")
    order = np.argsort(values)
    ordered = values[order]
    rises = ordered[1:] != ordered[:-1]
    if rises.all():
        return order
    groups = np.zeros(len(values), np.int64)
    np.cumsum(rises, out=groups[1:])
    return order_within(groups, order)


def largest(values: Floats, count: int) -> Ints:
    """Positions of the `count` largest values, in rising order. Of equals, the earlier win."""
    if count >= len(values):
        return np.arange(len(values))
    if count == 0:
        return np.arange(0)
    threshold = np.partition(values, -count)[-count]
    chosen = values >= threshold
    if surplus := np.count_nonzero(chosen) - count:
        chosen[np.flatnonzero(values == threshold)[-surplus:]] = False
    return np.flatnonzero(chosen)


def run_ends(ordered: Floats) -> Ints:
    """The position of the last of each run of equal values."""
    last = np.empty(len(ordered), np.bool_)
    last[:-1], last[-1:] = ordered[1:] != ordered[:-1], True
    return last.nonzero()[0]


def runs(first: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Runs of consecutive numbers, one after the other: each number's run, and the number."""
    run = np.repeat(np.arange(len(first)), lengths)
    return run, np.arange(len(run)) + (first - np.cumsum(lengths) + lengths)[run]


def entries(matrix: Any, rows: Ints) -> tuple[Ints, Ints]:
    """For the entries of some rows of a CSR matrix: the row among `rows`, and the place in it."""
    start = matrix.indptr[rows]
    return runs(start, matrix.indptr[rows + 1] - start)


def with_values(matrix: Any, values: Floats) -> Any:
    """A sparse matrix with other values in the same places. SciPy would check it all again."""
    other = copy(matrix)
    other.data = values
    return other
