"""Mixed-integer rounding cuts: rows that every plan meets, and the programme's point does not.

The programme raises several items by a part each, just so far that no detour pays. Rounding a
detour's row forbids that (Marchand and Wolsey's c-MIR). A row is first combined with others, to
put the detours' own items in the place of the relief that they give.
"""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, entries, with_values
from srd_workers.core.search.cuts.programme import Programme

_COMBINED = 5
_DIVISORS = 8
_MOST_CUTS = 60
_MOST_ROWS = 600
_MOST_CELLS = 2_000_000
"""In a dense matrix. On a large network fewer rows are rounded, so that a round stays short."""
_NEARLY_TIGHT = 0.3
"""A row with more slack, in typical rooms, gives no deep cut."""
_LEAST_DEPTH = 1e-3
_CANCELLED = 2.0**-50
"""What rounding may leave in a cut, as a share of the terms that have cancelled."""


class _Rounding(NamedTuple):
    """For each combination of rows: how deep its best cut is, and the divisor that gives that."""

    depth: Floats
    divisor: Floats
    weights: Floats


def add_cuts(programme: Programme, detours: Ints, reliefs: Ints, value: Floats) -> Ints:
    """Add the cuts that go deepest at `value` to the programme, and return their rows.

    `detours` are the rows to start from, and `reliefs` the column of the relief that each gives.
    """
    matrix, limit = programme.matrix[detours], programme.limit[detours]
    slack, is_item = np.maximum(limit - matrix @ value, 0), programme.item >= 0
    most = min(_MOST_ROWS, _MOST_CELLS // max(len(column := np.flatnonzero(value > 1e-9)), 1))
    near = np.argsort(slack, kind="stable")[: min(most, int((slack < _NEARLY_TIGHT).sum()))]
    if not len(near) or not (choice := is_item[column]).any():
        return np.arange(0)
    matrix, limit, slack, heads = matrix[near], limit[near], slack[near], reliefs[near]
    dense, point = matrix[:, column].toarray(), value[column]
    giver = np.full(len(value) + 1, -1)  # the tightest row that gives each relief
    giver[heads[::-1]] = np.arange(len(near))[::-1]
    giver = np.where(choice, -1, giver[column])

    weights, rows, found = np.eye(len(near)), dense.copy(), []
    for _ in range(_COMBINED):
        for side in (1, -1):
            short = _dot(np.maximum(-side * weights, 0), slack)
            depth, divisor = _best_rounding(
                side * rows, side * _dot(weights, limit), short, point, choice
            )
            deep = depth > _LEAST_DEPTH
            found.append(_Rounding(depth[deep], divisor[deep], side * weights[deep]))
        size = np.abs(rows) * point * ((giver >= 0) & (weights[:, giver] == 0))
        going = np.flatnonzero(size.max(axis=1) > 1e-9)
        rows, weights, gone = rows[going], weights[going], size[going].argmax(axis=1)
        factor = rows[np.arange(len(going)), gone]  # a row has its own relief with the factor -1
        rows += factor[:, None] * dense[giver[gone]]
        weights[np.arange(len(going)), giver[gone]] = factor
    best = _Rounding(*map(np.concatenate, zip(*found, strict=True)))
    distinct = np.unique(-best.depth.round(9), return_index=True)[1][: 4 * _MOST_CUTS]
    used = np.flatnonzero(best.weights[distinct].any(axis=0))
    column = np.unique(matrix.indices[entries(matrix, used)[1]])
    distinct = distinct[: _MOST_CELLS // max(len(column), 1)]
    cuts, limits = _rounded(
        matrix[used][:, column],
        limit[used],
        _Rounding(best.depth[distinct], best.divisor[distinct], best.weights[distinct][:, used]),
        value[column],
        is_item[column],
        programme.cap[column],
    )
    chosen = _deepest_unlike(cuts, limits, value[column])
    row, at = np.nonzero(cuts[chosen])
    return programme.add_rows(row, column[at], cuts[chosen][row, at], limits[chosen])


def _best_rounding(
    rows: Floats, limit: Floats, short: Floats, point: Floats, choice: Flags
) -> tuple[Floats, Floats]:
    """Try as divisors the coefficients of the items that are most in part. Only nonzeros count."""
    share, items = point[choice], rows[:, choice]
    short = short + _dot(np.maximum(-rows[:, ~choice], 0), point[~choice])
    high = share > 0.5  # these are counted down from 1
    limit = limit - items[:, high].sum(axis=1)
    part = np.flatnonzero(np.minimum(share, 1 - share) > 1e-6)
    if not len(part):
        return np.zeros(len(rows)), np.ones(len(rows))
    items, share = np.where(high, -items, items)[:, part], np.where(high, 1 - share, share)[part]
    order = np.argsort(-share * (np.abs(items) > 1e-9), axis=1, kind="stable")[:, : 2 * _DIVISORS]
    items, share = np.take_along_axis(items, order, axis=1), share[order]
    divisor = np.abs(items[:, :_DIVISORS])
    divisor = np.where(divisor > 1e-3, divisor, 1.0)
    left = (limit[:, None] / divisor) % 1
    spare = np.maximum(1 - left, 1e-3)
    rounded = _mir(items[:, None, :] / divisor[:, :, None], left[:, :, None], spare[:, :, None])
    excess = (rounded * share[:, None, :]).sum(axis=2) - np.floor(limit[:, None] / divisor)
    excess -= short[:, None] / (divisor * spare)
    norm = np.sqrt((rounded**2).sum(axis=2) + (short[:, None] > 0) / (divisor * spare) ** 2 + 1e-9)
    depth = np.where((left > 0.01) & (left < 0.99), excess / norm, 0)
    best = depth.argmax(axis=1)[:, None]
    return np.take_along_axis(depth, best, 1)[:, 0], np.take_along_axis(divisor, best, 1)[:, 0]


def _mir(ratio: Floats, left: Floats, spare: Floats) -> Floats:
    whole = np.floor(ratio)
    rounded: Floats = whole + np.maximum(ratio - whole - left, 0) / spare
    return rounded


def _rounded(
    matrix: Any, limit: Floats, rounding: _Rounding, value: Floats, choice: Flags, cap: Floats
) -> tuple[Floats, Floats]:
    """The cuts over the matrix's columns, each scaled to a largest coefficient of 1."""
    _, divisor, weights = rounding
    rows, high = np.asarray(weights @ matrix), choice & (value > 0.5)
    total = (_dot(weights, limit) - (rows * high).sum(axis=1)) / divisor
    left = (total - np.floor(total))[:, None]
    spare, turn = np.maximum(1 - left, 1e-3), np.where(high, -1.0, 1.0)
    per_length = 1 / (divisor[:, None] * spare)
    cuts = np.where(
        choice,
        turn * _mir(turn * rows / divisor[:, None], left, spare),
        np.minimum(rows, 0) * per_length,
    )
    limits = np.floor(total) + (cuts * high).sum(axis=1)
    # A row that was subtracted left its slack in the cut. Write that out in the columns.
    back = np.maximum(-weights, 0) * per_length
    cuts, limits = cuts + np.asarray(back @ matrix), limits + _dot(back, limit)
    # Large terms that have cancelled leave their rounding behind, which the limit makes up for.
    row_sizes = with_values(matrix, np.abs(matrix.data)) @ cap + np.abs(limit)
    sizes = _dot(np.abs(weights) * per_length, row_sizes)
    limits += _CANCELLED * sizes
    scale = np.maximum(np.abs(cuts).max(axis=1, initial=0), 1e-9)
    cuts, limits = cuts / scale[:, None], limits / scale
    tiny = np.abs(cuts) < 1e-11  # what is left where two terms cancel
    limits = limits + 1e-12 * (1 + np.abs(limits)) + _dot(np.abs(cuts) * tiny, cap)
    usable = (left[:, 0] > 0.005) & (left[:, 0] < 0.995) & (scale > 1e-4)
    return np.where(tiny, 0.0, cuts)[usable], limits[usable]


def _deepest_unlike(cuts: Floats, limits: Floats, value: Floats) -> Ints:
    seen = cuts[:, value > 1e-9]
    length = np.maximum(np.linalg.norm(seen, axis=1), 1e-9)
    depth, direction = (_dot(cuts, value) - limits) / length, seen / length[:, None]
    chosen: list[int] = []
    open_ = depth > _LEAST_DEPTH
    for cut in np.argsort(-depth, kind="stable").tolist():
        if open_[cut] and len(chosen) < _MOST_CUTS:
            chosen.append(cut)
            open_ &= _dot(direction, direction[cut]) <= 0.9
    return np.array(chosen, np.int64)


def _dot(matrix: Floats, vector: Floats) -> Floats:
    """Not through BLAS, whose rounding depends on the processor and on its threads."""
    return np.asarray((matrix * vector).sum(axis=1))
