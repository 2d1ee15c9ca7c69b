"""Cut ways into links: where they share a node, and where a car cannot go on."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells.coordinates import DEGREES, distances
from srd_batch.inputs.cells.geometry import lines_to_column
from srd_batch.inputs.files.formats.osm.ways import Roads
from srd_workers.core.arrays import Floats, Ints, runs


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
    way, node, at = way[is_new], node[is_new], at[is_new]
    goes_on = np.append((way[1:] == way[:-1]) & np.isfinite(at[1:] + at[:-1]), False)[: len(way)]
    is_reached = np.roll(goes_on, 1)
    used = np.flatnonzero(goes_on | is_reached)
    code = pa.array(node[used]).dictionary_encode().indices.to_numpy()
    is_stop = goes_on != is_reached
    is_stop[used] |= np.bincount(code)[code] > 1
    first, last = np.flatnonzero(is_stop & goes_on), np.flatnonzero(is_stop & is_reached)

    step = np.flatnonzero(goes_on)
    steps = distances(at[step], at[step + 1], DEGREES)
    length = np.bincount(np.cumsum(is_stop[step]) - 1, steps).astype(np.float64)
    piece, vertex = runs(first, last - first + 1)
    is_turned = direction[way[first]] < 0
    vertex = np.where(is_turned[piece], (first + last)[piece] - vertex, vertex)
    lines = lines_to_column(at[vertex], last - first + 1)
    ends = np.where(is_turned, [last, first], [first, last])
    return Pieces(way[first], node[ends[0]], node[ends[1]], length, lines, at[ends.T])
