"""Where lines cross or nearly touch, and do not meet. Only the user knows whether they should."""

import re
from typing import Any, NamedTuple

import numpy as np

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.coordinates import as_pairs, as_points
from srd_batch.inputs.cells.geometry import to_shapes
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.inputs.links.lines.contacts import BESIDE
from srd_batch.inputs.links.lines.polylines import Polylines, pairs_in
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags, Ints

_NEAR = 1.0
"""In metres."""
_NEAR_IN_A_DRAWING = 0.005
"""The same as a share of the layer's size, if that is less and its unit is not known."""
_OF_TOPOLOGY = "^(osm|highway$|fclass$|bridge$|tunnel$|layer$|zlev|zorder|[ft]zlev|connectors$)"
"""A layer with such a column is from a source that joins its lines where the roads meet."""
_BRIDGES = 0.1
"""So is one with no more crossings than this for each junction."""


class Misses(NamedTuple):
    """Places, as x + iy."""

    crossings: np.ndarray
    gaps: np.ndarray


def find_misses(
    links: EdgeList, tail: Ints, head: Ints, lines: Polylines, snap: float, options: ReadOptions
) -> Misses:
    """They are refused unless the user or the layer has said that they are meant."""
    import shapely

    origin, ends = links.faults.origin, np.stack([tail, head], axis=1)
    index = shapely.STRtree(to_shapes(links.geometry))
    assert links.end_places is not None
    is_meant = not options.routes or any(re.search(_OF_TOPOLOGY, plain(x)) for x in links.labels)
    crossings = _crossings(index, ends, links.end_places, snap / min(lines.scale))
    if len(crossings):
        said = f"{origin}: lines cross without meeting at {_places(crossings)}."
        are_few = len(crossings) <= _BRIDGES * (np.bincount(ends.ravel()) > 2).sum()
        if not (options.junctions or is_meant or are_few) and np.isnan(lines.height).all():
            raise AmbiguityError(
                f"{said} If those are junctions, give {how_to_set('junctions', 'crossings')}; if "
                "they are bridges, --junctions vertices.",
                {"junctions": "crossings"},
                "Lines meet wherever they cross. If those are bridges: vertices.",
            )
        notes.warning(f"{said} {_why_apart(lines, options.junctions)}")
    near = nearness(lines)
    if len(gaps := _gaps(index, ends, links.end_places, lines, snap, near)):
        within = coordinates.length_in_words(near, lines.crs)
        said = f"{origin}: a line stops within {within} of another at {_places(gaps)}."
        said += f" To close such gaps, give {how_to_set('snap', f'{near:.3g}')}."
        if options.snap is None and not is_meant:
            raise AmbiguityError(
                f"{said} To leave them open, give --snap {snap:.3g}.",
                {"snap": float(f"{near:.3g}")},
                f"Lines meet if they stop within {within} of each other.",
            )
        notes.warning(said)
    return Misses(crossings, gaps)


def _places(at: np.ndarray) -> str:
    return f"{counted(len(at), 'place')}, such as {coordinates.place_in_words(at[0])}"


def nearness(lines: Polylines) -> float:
    """Two lines that are this near are likely to be one street, or to be meant to meet."""
    return lines.tolerance(_NEAR, _NEAR_IN_A_DRAWING)


def _why_apart(lines: Polylines, rule: str | None) -> str:
    if rule == "crossings":
        return "They differ in height."
    if rule == "ends":
        return f"To join more than their ends, give {how_to_set('junctions', 'vertices')}."
    heights = "" if np.isnan(lines.height).all() else " Lines at different heights never meet."
    remedy = how_to_set("junctions", "crossings")
    return f"That is right for a bridge.{heights} To join those at one level, give {remedy}."


def _shared_nodes(ends: Ints, one: Ints, other: Ints) -> Ints:
    """How many of the one's two ends are the other's too."""
    own, others = ends[one], ends[other]
    return np.asarray(((own == others[:, :1]) | (own == others[:, 1:])).sum(axis=1))


def _crossings(index: Any, ends: Ints, end_places: np.ndarray, snap: float) -> np.ndarray:
    """`snap` is in the coordinates' unit. Links with the same two ends are one street."""
    import shapely

    shapes, found = index.geometries, []
    is_bent = shapely.get_num_coordinates(shapes) > 2

    def add(link: Ints, common: np.ndarray, at_a_node: Flags) -> None:
        parts, pair = shapely.get_parts(common, return_index=True)
        at = as_points(shapely.get_coordinates(shapely.point_on_surface(parts)))
        is_at_end = abs(end_places[link[pair]] - at[:, None]).min(axis=1) <= BESIDE * snap
        found.append(at[~(at_a_node[pair] & is_at_end)])

    for one, other in pairs_in(index, shapes):
        one, other = one[one < other], other[one < other]
        shared = _shared_nodes(ends, one, other)
        meet, apart = np.zeros(len(one), np.bool_), shared == 0
        meet[apart] = shapely.intersects(shapes[one[apart]], shapes[other[apart]])
        may_return = (shared == 1) & (is_bent[one] | is_bent[other])
        meet[may_return] = shapely.crosses(shapes[one[may_return]], shapes[other[may_return]])
        add(one[meet], shapely.intersection(shapes[one[meet]], shapes[other[meet]]), ~apart[meet])
    looped = np.flatnonzero(~shapely.is_simple(shapes))
    parts, line = shapely.get_parts(shapely.node(shapes[looped]), return_index=True)
    add(looped[line], shapely.get_point(parts, -1), np.ones(len(line), np.bool_))
    at = np.concatenate(found)
    return np.asarray(at[np.unique((at / snap).round(), return_index=True)[1]])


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
        apart = _shared_nodes(ends, link[end], other) == 0
        end, other = end[apart], other[apart]
        foot = shapely.get_coordinates(shapely.shortest_line(points[end], index.geometries[other]))
        gap = lines.gaps(at[end], as_points(foot[1::2]))
        found.append(at[end[(gap > snap) & (gap <= near)]])
    return np.unique(np.concatenate(found))
