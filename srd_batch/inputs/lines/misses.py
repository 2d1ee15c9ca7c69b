"""Where lines cross or nearly touch, and do not meet. Only the user knows whether they should."""

from typing import Any, NamedTuple

import numpy as np

from srd_batch.inputs import coordinates
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.geometry import to_shapes
from srd_batch.inputs.lines.polylines import Polylines, as_pairs, pairs_in
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Ints

_NEAR = 1.0
"""In metres. A dead end this near to another line was probably meant to reach it."""
_NEAR_IN_A_DRAWING = 0.005
"""The same as a share of the layer's size, if that is less and its unit is not known."""


class Misses(NamedTuple):
    """Places, as x + iy."""

    crossings: np.ndarray
    gaps: np.ndarray


def find_misses(
    links: EdgeList, tail: Ints, head: Ints, lines: Polylines, rule: str, snap: float
) -> Misses:
    import shapely

    origin, ends = links.faults.origin, np.stack([tail, head], axis=1)
    index = shapely.STRtree(to_shapes(links.geometry))
    crossings = _crossings(index, ends, snap / max(lines.scale))
    if len(crossings):
        remedy = "They differ in height."
        if rule != "crossings":
            remedy = "That is right for a bridge. To join all that are at one height, give "
            remedy += f"{how_to_set('junctions', 'crossings')}."
        notes.warning(
            f"{origin}: lines cross without meeting at {counted(len(crossings), 'place')}, such as "
            f"{coordinates.place_in_words(crossings[0])}. {remedy}"
        )
    size = max(np.ptp(lines.at.real), np.ptp(lines.at.imag))
    near = _NEAR if lines.crs else min(_NEAR, _NEAR_IN_A_DRAWING * size)
    assert links.end_places is not None
    gaps = _gaps(index, ends, links.end_places, lines, snap, near)
    if len(gaps):
        notes.warning(
            f"{origin}: a line stops within {coordinates.length_in_words(near, lines.crs)} of "
            f"another at {counted(len(gaps), 'place')}, such as "
            f"{coordinates.place_in_words(gaps[0])}. To close such gaps, give "
            f"{how_to_set('snap', f'{near:.3g}')}."
        )
    return Misses(crossings, gaps)


def _share_no_node(ends: Ints, one: Ints, other: Ints) -> np.ndarray:
    return np.asarray((ends[one, :, None] != ends[other, None, :]).all(axis=(1, 2)))


def _crossings(index: Any, ends: Ints, precision: float) -> np.ndarray:
    import shapely

    shapes, found = index.geometries, []
    for one, other in pairs_in(index, shapes):
        apart = (one < other) & _share_no_node(ends, one, other)
        these, those = shapes[one[apart]], shapes[other[apart]]
        meet = shapely.intersects(these, those)
        common = shapely.get_parts(shapely.intersection(these[meet], those[meet]))
        found.append(shapely.get_coordinates(shapely.point_on_surface(common)))
    at = np.concatenate(found) @ np.array([1, 1j])
    return np.asarray(at[np.unique((at / precision).round(), return_index=True)[1]])


def _gaps(
    index: Any, ends: Ints, places: np.ndarray, lines: Polylines, snap: float, near: float
) -> np.ndarray:
    """The dead ends that lie near a link which is no neighbour of their own."""
    import shapely

    roads = np.unique(np.sort(ends, axis=1) @ np.array([ends.size * 2, 1]), return_index=True)[1]
    link, side = np.nonzero(np.bincount(ends[roads].ravel())[ends] == 1)
    at, found = places[link, side], []
    points = shapely.points(as_pairs(at))
    for end, other in pairs_in(index, points, "dwithin", near / min(lines.scale)):
        apart = _share_no_node(ends, link[end], other)
        end, other = end[apart], other[apart]
        foot = shapely.get_coordinates(shapely.shortest_line(points[end], index.geometries[other]))
        gap = lines.gaps(at[end], foot[1::2] @ np.array([1, 1j]))
        found.append(at[end[(gap > snap) & (gap <= near)]])
    return np.unique(np.concatenate(found))
