"""Take each point to the nearest node, or to the nearest point of a link, which is cut there."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells import as_text
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.geometry import end_points, merged
from srd_batch.inputs.lines.cutting import cut_links
from srd_batch.inputs.lines.junctions import place_names, rounding
from srd_batch.inputs.lines.polylines import Polylines, as_pairs, distinct
from srd_batch.networks.locations import Locations
from srd_batch.networks.nodes import Nodes
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints


class Attached(NamedTuple):
    links: EdgeList
    nodes: Nodes
    """The earlier nodes keep their numbers."""
    locations: Locations
    node: Ints
    """For each point. -1 if it is too far."""
    gap: Floats


def attach_to_nodes(
    links: EdgeList, nodes: Nodes, locations: Locations, at: np.ndarray, within: float
) -> Attached:
    node, gap = locations.nearest(at)
    return Attached(links, nodes, locations, np.where(gap <= within, node, -1), gap)


def attach_to_links(
    links: EdgeList, nodes: Nodes, locations: Locations, at: np.ndarray, within: float
) -> Attached:
    lines = _lines_of(links, nodes, locations)
    if not len(lines.link):
        return attach_to_nodes(links, nodes, locations, at, within)
    first = np.flatnonzero(lines.is_end)[::2]
    street = _streets(lines, first, nodes)
    point, segment, share = _feet(lines, first, distinct(street), locations, at)
    node, gap = np.full(len(at), -1), np.full(len(at), np.inf)
    gap[point] = locations.distances(at[point], lines.point_on(segment, share))
    is_near = gap[point] <= within
    point, segment, share = point[is_near], segment[is_near], share[is_near]

    # The points come in their order along the lines. Those at an end take its node.
    line, way = lines.line[segment], lines.along[segment] + share * lines.steps[segment]
    last, slack = np.flatnonzero(lines.is_end)[1::2], rounding(lines)
    at_tail = way - lines.along[first[line]] <= slack
    at_head = lines.along[last[line]] - way <= slack
    node[point] = np.where(at_tail, nodes.parent[lines.link[line]], nodes.child[lines.link[line]])
    inside = ~(at_tail | at_head)
    is_new = (np.diff(way[inside], prepend=-1) > slack) | (np.diff(line[inside], prepend=-1) != 0)
    node[point[inside]] = len(nodes.names) + np.cumsum(is_new) - 1
    cuts = segment[inside][is_new], share[inside][is_new]

    new_at = lines.point_on(*cuts)
    decimals = 1 + math.ceil(math.log10(max(lines.scale) / slack)) if slack else 0
    names = _with_names(nodes.names, new_at.round(decimals)) if len(new_at) else nodes.names
    links, tail, head = _cut(
        links, nodes, lines, *_on_every_twin(lines, first, street, nodes, *cuts)
    )
    ends = {"parent": names.take(number_column(tail)), "child": names.take(number_column(head))}
    geometry = locations.lines if not len(new_at) else links.geometry
    at = np.append(locations.at, new_at)
    locations = Locations(at.real.copy(), at.imag.copy(), geometry, locations.crs)
    return Attached(replace(links, **ends), Nodes(tail, head, names), locations, node, gap)


def _lines_of(links: EdgeList, nodes: Nodes, locations: Locations) -> Polylines:
    """One unbroken line for each link that can be drawn, from its tail to its head."""
    import shapely

    shapes = merged(locations.shapes(np.arange(len(nodes.child)), nodes.parent, nodes.child))
    for link in np.flatnonzero(shapely.get_num_geometries(shapes) > 1).tolist():
        shapes[link] = shapely.linestrings(shapely.get_coordinates(shapes[link]))
    as_drawn, turned = locations.misfits(nodes, *end_points(shapes))
    against = turned < as_drawn
    if links.is_turned is not None:
        against |= links.is_turned & (turned == as_drawn)  # as in a loop
    shapes[against] = shapely.reverse(shapes[against])
    return Polylines.of(shapes, locations.crs)


def _streets(lines: Polylines, first: Ints, nodes: Nodes) -> Ints:
    """For each line, the first that has the same nodes and the same vertices between them.

    Such twins are a street's two directions. A place that only one of them served would be
    reached by way of the street's far end.
    """
    bits = np.where(lines.is_end[:, None], 0, as_pairs(lines.at).view(np.int64))
    ends = np.sort([nodes.parent[lines.link], nodes.child[lines.link]], axis=0)
    # A sum of the coordinates' bits is the same in either direction.
    marks = np.column_stack([*ends, np.add.reduceat(bits, first)])
    _, example, kind = np.unique(marks, axis=0, return_index=True, return_inverse=True)
    return np.asarray(example[kind.ravel()])


def _feet(
    lines: Polylines, first: Ints, candidates: Ints, locations: Locations, at: np.ndarray
) -> tuple[Ints, Ints, Floats]:
    """The points that have a place; and the segment and share of it that is nearest to each."""
    import shapely

    flat, own = locations.flattened(lines.at), locations.flattened(at)
    shapes = shapely.linestrings(as_pairs(flat), indices=lines.line)[candidates]
    known = np.flatnonzero(np.isfinite(own))
    points = shapely.points(as_pairs(own[known]))
    point, found = shapely.STRtree(shapes).query_nearest(points)
    # A step of 1 from each line to the next keeps their distances apart.
    along = np.append(0, np.cumsum(np.where(np.diff(lines.line), 1, abs(np.diff(flat)))))
    start = first[candidates[found]]
    way = along[start] + shapely.line_locate_point(shapes[found], points[point])
    last = np.append(first[1:], len(flat))[candidates[found]] - 1
    segment = (along.searchsorted(way, "right") - 1).clip(start, last - 1)
    length = along[segment + 1] - along[segment]
    share = np.divide(way - along[segment], length, out=0 * way, where=length > 0).clip(0, 1)
    # Of links that are equally near, the order of the rows must not choose.
    order = np.argsort(lines.point_on(segment, share), kind="stable")
    chosen = order[np.unique(point[order], return_index=True)[1]]
    chosen = chosen[np.argsort(way[chosen])]
    return known[point[chosen]], segment[chosen], share[chosen]


def _on_every_twin(
    lines: Polylines, first: Ints, street: Ints, nodes: Nodes, segment: Ints, share: Floats
) -> tuple[Ints, Floats, Ints]:
    """Each cut on every line of its street: the segment, the share, and which cut it is."""
    cuts = pa.table({"street": lines.line[segment], "cut": np.arange(len(segment))})
    pairs = cuts.join(pa.table({"street": street, "twin": np.arange(len(street))}), "street")
    own, cut, twin = (pairs[name].to_numpy() for name in ("street", "cut", "twin"))
    tail, size = nodes.parent[lines.link], np.diff(first, append=len(lines.at))
    is_reversed: Flags = tail[twin] != tail[own]
    is_reversed |= (size[own] > 2) & (lines.at[first[twin] + 1] != lines.at[first[own] + 1])
    step = segment[cut] - first[own]
    step = np.where(is_reversed, size[own] - 2 - step, step)
    return first[twin] + step, np.where(is_reversed, 1 - share[cut], share[cut]), cut


def _cut(
    links: EdgeList, nodes: Nodes, lines: Polylines, segment: Ints, share: Floats, cut: Ints
) -> tuple[EdgeList, Ints, Ints]:
    """The pieces of all the links, with their tails and heads."""
    lines, vertex = lines.with_vertices(segment, share)
    node = np.full(len(lines.at), -1)
    node[lines.is_end] = np.stack([nodes.parent, nodes.child], axis=1)[lines.link].ravel()
    node[vertex] = len(nodes.names) + cut
    stop = np.flatnonzero(node >= 0)
    piece = np.flatnonzero(np.diff(lines.line[stop]) == 0)
    start, end = stop[piece], stop[piece + 1]

    undrawn = np.flatnonzero(np.bincount(lines.link, minlength=len(nodes.child)) == 0)
    order = np.argsort(link := np.append(lines.link[lines.line[start]], undrawn), kind="stable")
    tail = np.append(node[start], nodes.parent[undrawn])[order]
    head = np.append(node[end], nodes.child[undrawn])[order]
    start, end = (np.pad(vertices, (0, len(undrawn)))[order] for vertices in (start, end))
    return cut_links(links, lines, link[order], start, end), tail, head


def _with_names(names: pa.Array, at: np.ndarray) -> pa.Array:
    """A new node is called by its coordinates, with a mark if a node below it has that name."""
    names, new = as_text(names), place_names(at, np.arange(1.0, len(at) + 1))
    marked = pc.binary_join_element_wise(new, pa.scalar("'", new.type), pa.scalar("", new.type))
    return pa.concat_arrays([names, pc.if_else(pc.is_in(new, names), marked, new)])
