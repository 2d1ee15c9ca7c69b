"""Where lines touch: first each gets a vertex there, and then the vertices are grouped."""

from dataclasses import replace

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.cells.coordinates import as_pairs, as_points
from srd_batch.inputs.links.lines.polylines import Polylines, distinct, nearest_share, pairs_in
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.routing.topology import components

SAME_LEVEL = 0.5
"""Heights this near are one level: more than a terrain model's noise, and less than a storey,
which some layers write as 1."""
BESIDE = 4
"""Two points of one line are neighbours, and no contact, within so many times `snap` along it."""
_ABOVE_ANY_BRIDGE = 15
"""If every other line is higher than this, 0 is not the ground below them."""
_MOST_PAIRS = 30_000_000
_SEGMENTS_AT_ONCE = 2**17


def without_false_heights(lines: Polylines) -> Polylines:
    """A line that is added to a layer with heights gets 0 for them, which then means none.

    But 0 is the ground in a layer of levels, or by the sea. There a line at 0 loses only the
    height of an end where another row ends, and nothing else is at 0.
    """
    has_height = abs(lines.height) > 0
    is_flat = (np.bincount(lines.line, has_height)[lines.line] == 0) & (lines.height == 0)
    if not (has_height.any() and is_flat.any()):
        return lines
    if abs(lines.height[~is_flat & ~np.isnan(lines.height)]).min() < _ABOVE_ANY_BRIDGE:
        spot = np.unique(lines.at, return_inverse=True)[1]
        at_zero = np.bincount(spot, abs(lines.height) <= SAME_LEVEL)
        ends = np.unique([spot[lines.is_end], lines.link[lines.line[lines.is_end]]], axis=1)[0]
        is_flat &= (
            lines.is_end & (at_zero[spot] == 1) & (np.bincount(ends, None, len(spot))[spot] > 1)
        )
    return replace(lines, height=np.where(is_flat, np.nan, lines.height))


def with_crossings(lines: Polylines) -> Polylines:
    """With a vertex wherever two segments cross."""
    import shapely

    flat, segment = lines.plane(lines.at), lines.segments
    start, end = flat[segment], flat[segment + 1]
    shapes, found = _segment_shapes(flat, segment), []
    for one, other in pairs_in(shapely.STRtree(shapes), shapes):
        apart = np.all([a[one] != b[other] for a in (start, end) for b in (start, end)], axis=0)
        one, other = one[apart & (one < other)], other[apart & (one < other)]
        meet = shapely.intersects(shapes[one], shapes[other])
        one, other = one[meet], other[meet]
        xy, pair = shapely.get_coordinates(
            shapely.intersection(shapes[one], shapes[other]), return_index=True
        )
        found += [(side[pair], as_points(xy)) for side in (one, other)]
    crossed, at = map(np.concatenate, zip(*found, strict=True))
    share = nearest_share(at, start[crossed], end[crossed])
    inside = (share > 0) & (share < 1)
    return lines.with_vertices(segment[crossed[inside]], share[inside])[0]


def with_feet(lines: Polylines, snap: float) -> Polylines:
    """With a vertex wherever a line ends on a segment, unless one is that near already."""
    import shapely

    flat, ends = lines.plane(lines.at), distinct(lines.at[lines.is_end])
    flat_ends = lines.plane(ends)
    index, found = shapely.STRtree(shapely.points(as_pairs(flat_ends))), []
    for some in np.array_split(lines.segments, len(lines.segments) // _SEGMENTS_AT_ONCE + 1):
        low, high = np.sort(as_pairs(flat[[some, some + 1]]), axis=0)
        for own, end in pairs_in(index, shapely.box(*(low - snap).T, *(high + snap).T)):
            segment, point = some[own], flat_ends[end]
            start, finish = flat[segment], flat[segment + 1]
            share = nearest_share(point, start, finish)
            is_near = abs(start + share * (finish - start) - point) <= snap
            is_near &= (point != start) & (point != finish)
            found.append((ends[end[is_near]], segment[is_near], share[is_near]))
    point, segment, share = map(np.concatenate, zip(*found, strict=True))
    to_vertex = np.minimum(*(lines.gaps(point, lines.at[segment + i]) for i in (0, 1)))
    needed = (lines.gaps(point, lines.point_on(segment, share)) <= snap) & (to_vertex > snap)
    return lines.with_vertices(segment[needed], share[needed])[0]


def _segment_shapes(flat: np.ndarray, segment: Ints) -> np.ndarray:
    import shapely

    return np.asarray(shapely.linestrings(as_pairs(flat[np.stack([segment, segment + 1], axis=1)])))


def grouped(lines: Polylines, vertex: Ints, snap: float, origin: str) -> Ints:
    """For each of these vertices, a number that it shares with those that count as one with it."""
    point, example = _distinct_points(lines, vertex)
    is_end = np.bincount(point, lines.is_end[vertex]) > 0
    near = _near_points(lines, example, is_end, snap, origin)
    return components(*near, len(example))[point]


def _distinct_points(lines: Polylines, vertex: Ints) -> tuple[Ints, Ints]:
    """Each vertex's number among the distinct points, and a vertex for each of those.

    A vertex with no height belongs to the lowest point at its place.
    """
    at, height = lines.at[vertex], lines.height[vertex]
    order = np.lexsort((np.nan_to_num(height, nan=-np.inf), at.imag, at.real))
    is_new = np.append(True, (np.diff(at[order]) != 0) | (np.diff(height[order]) > SAME_LEVEL))
    point = np.empty(len(vertex), np.int64)
    point[order] = np.cumsum(is_new) - 1
    return point, vertex[order[np.append(is_new[1:], True)]]


def _near_points(
    lines: Polylines, vertex: Ints, is_end: Flags, snap: float, origin: str
) -> tuple[Ints, Ints]:
    """The pairs that count as one, as positions in `vertex`.

    Were all near points joined, a line with vertices closer than `snap` would shrink to one point.
    So a point takes only the nearest of each other line, and that must be mutual unless one of the
    two is an end.
    """
    from scipy.spatial import KDTree

    index = KDTree(as_pairs(lines.plane(lines.at[vertex])))
    if index.count_neighbors(index, snap) - len(vertex) > _MOST_PAIRS:
        raise InputError(f"{origin}: a `snap` of {snap:g} would join most points. It is in metres.")
    pair = index.query_pairs(snap, output_type="ndarray").T
    at, line, height = (values[vertex[pair]] for values in (lines.at, lines.line, lines.height))
    gap = lines.gaps(*at)
    is_contact = (gap <= snap) & ~(abs(height[0] - height[1]) > SAME_LEVEL)
    if (is_own := line[0] == line[1]).any():
        way = abs(np.subtract(*lines.along[vertex[pair]]))
        is_contact &= ~is_own | (way > BESIDE * snap)
    pair, line, gap = pair[:, is_contact], line[:, is_contact], gap[is_contact]

    chooses = _is_nearest_of_its_line(pair * len(lines.link) + line[::-1], gap)
    is_mutual, an_end_chooses = chooses.all(axis=0), (chooses & is_end[pair]).any(axis=0)
    kept = is_mutual | an_end_chooses | is_end[pair].all(axis=0)
    return pair[0, kept], pair[1, kept]


def _is_nearest_of_its_line(point_and_line: Ints, gap: Floats) -> Flags:
    """For both points of each pair: whether no point of the other's line is nearer to it.

    `point_and_line` has a number for the point together with the other's line.
    """
    nearest_first = np.argsort(np.tile(gap, 2), kind="stable")
    first = np.unique(point_and_line.ravel()[nearest_first], return_index=True)[1]
    is_nearest = np.zeros(point_and_line.size, np.bool_)
    is_nearest[nearest_first[first]] = True
    return is_nearest.reshape(2, -1)
