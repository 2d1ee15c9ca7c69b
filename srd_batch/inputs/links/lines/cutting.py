"""Cut links at vertices of their lines."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.coordinates import as_pairs
from srd_batch.inputs.cells.geometry import to_column
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.inputs.links.lines.polylines import Polylines
from srd_workers.core.arrays import Floats, Ints, runs

_SHARED = ("w", "u", "l")
_PIECES_AT_ONCE = 50_000
"""This bounds the memory that their shapes take."""


def cut_links(links: EdgeList, lines: Polylines, link: Ints, start: Ints, end: Ints) -> EdgeList:
    """One link for each piece, in the order of `link`. The caller names their ends.

    A piece runs from the vertex `start` to the vertex `end`, the way its link does. It has its
    share of the prices by length, and so of the weights unless those are capacities.
    """
    pieces = links.take(link)
    is_cut = np.bincount(link)[link] > 1
    if not is_cut.any():
        return pieces
    batches = np.array_split(np.flatnonzero(is_cut), is_cut.sum() // _PIECES_AT_ONCE + 1)
    drawn, lengths = zip(*(_stretches(lines, start[x], end[x]) for x in batches), strict=True)
    length = np.concatenate(lengths)
    whole = np.bincount(link[is_cut], length)[link[is_cut]]
    numbers = dict(pieces.numbers)
    by_length = [x for role, x in numbers.items() if role in _SHARED and links.has_lengths]
    for values in by_length + [x for role, x in pieces.prices.numbers.items() if role != "days"]:
        shared = is_cut & np.isfinite(values)
        values[shared] *= length[shared[is_cut]]
        values[shared] /= whole[shared[is_cut]]
    is_first, is_last = np.diff(link, prepend=-1) != 0, np.diff(link, append=-1) != 0
    is_own_end = np.stack([is_first, is_last], axis=1)
    if pieces.is_own_end is not None:
        is_own_end &= pieces.is_own_end
    own = pa.nulls(len(link), pa.large_binary()) if pieces.geometry is None else pieces.geometry
    return replace(
        pieces,
        numbers=numbers,
        is_own_end=is_own_end,
        geometry=pc.replace_with_mask(own, pa.array(is_cut), pa.concat_arrays(drawn)),
        is_turned=None if pieces.is_turned is None else pieces.is_turned & ~is_cut,
        is_destination=None if pieces.is_destination is None else pieces.is_destination & is_last,
    )


def _stretches(lines: Polylines, start: Ints, end: Ints) -> tuple[pa.Array, Floats]:
    """Each piece's line, and its length: a hair at least, so that any weight can be shared out."""
    import shapely

    piece, vertex = runs(start, end - start + 1)
    xyz = np.column_stack([as_pairs(lines.at[vertex]), lines.height[vertex]])
    shapes, is_flat = np.full(len(start), None), np.bincount(piece, np.isnan(xyz[:, 2]))[piece] > 0
    for chosen, axes in ((is_flat, 2), (~is_flat, 3)):
        if chosen.any():
            shapely.linestrings(xyz[chosen, :axes], indices=piece[chosen], out=shapes)
    segment = vertex != end[piece]
    steps = lines.gaps(lines.at[vertex[segment]], lines.at[vertex[segment] + 1])
    length = np.bincount(piece[segment], steps)
    return to_column(shapes), np.maximum(length, 1e-12)
