"""Cut ways into links: where they share a node, and where a car cannot go on."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.coordinates import DEGREES, distances
from srd_batch.inputs.cells.geometry import lines_to_column
from srd_batch.inputs.cells.text import flags
from srd_batch.inputs.files.formats.osm.ways import Roads
from srd_workers.core.arrays import Floats, Ints, runs

_LINKS_AT_ONCE = 20_000
"""Their arrays then stay in the processor's cache."""


class Pieces(NamedTuple):
    """One entry per link. A one-way link runs from its tail to its head."""

    way: Ints
    tail: Ints
    head: Ints
    length: Floats
    lines: pa.Array
    end_places: np.ndarray


def between_junctions(roads: Roads, direction: Ints) -> Pieces:
    way, node, at = roads.way, roads.node, roads.at
    is_new = (np.diff(node, prepend=0) != 0) | (np.diff(way, prepend=-1) != 0)
    if not is_new.all():
        way, node, at = way[is_new], node[is_new], at[is_new]
    is_open = np.isfinite(at)
    goes_on = np.append((way[1:] == way[:-1]) & is_open[1:] & is_open[:-1], False)[: len(way)]
    is_reached = np.roll(goes_on, 1)
    used = np.sort(node[goes_on | is_reached])
    shared = pa.array(used[1:][used[1:] == used[:-1]])
    is_stop = (goes_on != is_reached) | flags(pc.is_in(node, shared))
    first, last = np.flatnonzero(is_stop & goes_on), np.flatnonzero(is_stop & is_reached)

    is_turned = direction[way[first]] < 0
    ends = np.where(is_turned, [last, first], [first, last])
    batches = np.array_split(ends, len(first) // _LINKS_AT_ONCE + 1, axis=1)
    lengths, lines = zip(*(_drawn(at, *some) for some in batches), strict=True)
    length, line = np.concatenate(lengths), pa.concat_arrays(lines)
    return Pieces(way[first], node[ends[0]], node[ends[1]], length, line, at[ends.T])


def _drawn(at: np.ndarray, start: Ints, end: Ints) -> tuple[Floats, pa.Array]:
    """The length and the line from each vertex to the other, forwards or backwards."""
    sizes = abs(end - start) + 1
    piece, step = runs(np.zeros_like(start), sizes)
    points, is_inner = at[start[piece] + step * np.sign(end - start)[piece]], step[1:] > 0
    steps = distances(points[:-1][is_inner], points[1:][is_inner], DEGREES)
    return np.bincount(piece[1:][is_inner], steps).astype(np.float64), lines_to_column(
        points, sizes
    )
