"""Take each point to the nearest node, or to the nearest point of a link, which is cut there."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells.geometry import end_points, unbroken
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.inputs.links.lines.cutting import cut_links
from srd_batch.inputs.links.lines.junctions import place_name, rounding
from srd_batch.inputs.links.lines.misses import nearness
from srd_batch.inputs.links.lines.polylines import Polylines
from srd_batch.networks.locations import Locations
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.feet import Feet, FootFinder
from srd_batch.networks.places.spurs import with_names
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.routing.topology import components, largest_piece

_NEAR = 1000
"""In metres, or in a drawing's unit."""
_LOOSE_SHARE, _LOOSE_LENGTH = 0.05, 500
"""A separate piece is a loose line, such as a car park's, if it is shorter than both this share of
the longest piece and this many metres."""
_FARTHER = 250
"""To pass over a loose line, a point goes up to so many metres farther."""
_ON_IT = 1e-6


class Reach(NamedTuple):
    """How far a point may be moved. By default: farther where the links are longer."""

    given: float | None
    nodes: Nodes
    locations: Locations
    both_ways: Flags | None = None
    """Of the links, if places need a way there and a way back."""

    @property
    def least(self) -> float:
        if self.given is not None:
            return self.given
        return _NEAR if self.locations.crs else min(_NEAR, self.locations.size or _NEAR)

    def allows(self, at: np.ndarray, gap: Floats) -> Flags:
        is_near, locations = gap <= self.least, self.locations
        if self.given is None and len(far := np.flatnonzero(~is_near & np.isfinite(gap))):
            ends = np.stack([self.nodes.parent, self.nodes.child])
            span, longest = locations.distances(*locations.at[ends]), np.zeros(len(locations.at))
            np.fmax.at(longest, ends.ravel(), np.tile(span, 2))
            is_near[far] = gap[far] <= longest[locations.nearest(at[far])[0]]
        return is_near

    def loose_nodes(self) -> Flags:
        """Those of loose lines and, for trips, of the one-way stubs at a map's edge."""
        nodes, at = self.nodes, self.locations.at
        is_loose = np.zeros(len(nodes.names), np.bool_)
        if not self.locations.crs:
            return is_loose
        if (piece := components(nodes.parent, nodes.child, len(at))).any():
            span = np.nan_to_num(self.locations.distances(at[nodes.parent], at[nodes.child]))
            length = np.bincount(piece[nodes.parent], span)
            is_loose |= (length < min(_LOOSE_SHARE * length.max(), _LOOSE_LENGTH))[piece]
        if self.both_ways is not None:
            is_main = main_piece(nodes.parent, nodes.child, self.both_ways, len(at))
            is_loose |= ~is_main & (piece == piece[is_main.argmax()])
        return is_loose

    def prefers(self, at: np.ndarray, gap: Floats, other_gap: Floats) -> Flags:
        """For points whose nearest line is loose: whether they go to another instead."""
        return (gap > _ON_IT) & (other_gap <= gap + _FARTHER) & self.allows(at, other_gap)


def main_piece(tail: Ints, head: Ints, both_ways: Flags, count: int) -> Flags:
    """The nodes of which each reaches each other, if those are most. Otherwise all."""
    is_main = largest_piece(tail, head, both_ways, count)
    return is_main if 2 * is_main.sum() > count else np.ones(count, np.bool_)


class Attached(NamedTuple):
    links: EdgeList
    nodes: Nodes
    """The earlier nodes keep their numbers."""
    locations: Locations
    node: Ints
    """For each point. -1 if it is too far."""
    gap: Floats


def attach_to_nodes(links: EdgeList, at: np.ndarray, within: Reach) -> Attached:
    node, gap = within.locations.nearest(at)
    if len(own := np.flatnonzero((is_loose := within.loose_nodes())[node] & (node >= 0))):
        other, other_gap = within.locations.nearest(at[own], among=~is_loose)
        moves = within.prefers(at[own], gap[own], other_gap)
        node[own[moves]], gap[own[moves]] = other[moves], other_gap[moves]
    node = np.where(within.allows(at, gap), node, -1)
    return Attached(links, within.nodes, within.locations, node, gap)


def attach_to_links(links: EdgeList, at: np.ndarray, within: Reach) -> Attached:
    nodes, locations = within.nodes, within.locations
    lines = _lines_of(links, nodes, locations)
    if not len(lines.link):
        return attach_to_nodes(links, at, within)
    slack = rounding(lines)
    node, gap, feet = _find_feet(lines, at, within, slack)
    if not len(feet.point):
        return Attached(links, nodes, locations, node, gap)
    new = _new_nodes(feet, slack)
    node[feet.point] = len(nodes.names) + new

    new_at = feet.at[np.unique(new, return_index=True)[1]]
    decimals = 1 + math.ceil(math.log10(max(lines.scale) / slack))
    names = with_names(nodes.names, [*map(place_name, new_at.round(decimals).tolist())])
    once = np.unique(feet.line * len(new_at) + new, return_index=True)[1]
    links, tail, head = _cut(links, nodes, lines, feet.segment[once], feet.share[once], new[once])
    ends = {"parent": names.take(number_column(tail)), "child": names.take(number_column(head))}
    at = np.append(locations.at, new_at)
    locations = Locations(at.real.copy(), at.imag.copy(), links.geometry, locations.crs)
    nodes = nodes._replace(parent=tail, child=head, names=names)
    return Attached(replace(links, **ends), nodes, locations, node, gap)


def _lines_of(links: EdgeList, nodes: Nodes, locations: Locations) -> Polylines:
    """One unbroken line for each link that can be drawn, from its tail to its head."""
    import shapely

    shapes = unbroken(locations.shapes(np.arange(len(nodes.child)), nodes.parent, nodes.child))
    as_drawn, turned = locations.misfits(nodes, *end_points(shapes))
    against = turned < as_drawn
    if links.is_turned is not None:
        against |= links.is_turned & (turned == as_drawn)  # as in a loop
    shapes[against] = shapely.reverse(shapes[against])
    return Polylines.of(shapes, locations.crs)


def _find_feet(
    lines: Polylines, at: np.ndarray, within: Reach, slack: float
) -> tuple[Ints, Floats, Feet]:
    """Each point's node if its foot is at one, and its gap; and the feet that need a cut."""
    nodes, locations = within.nodes, within.locations
    finder = FootFinder(lines, locations)
    feet = finder.on_nearest_lines(at)
    node, gap = np.full(len(at), -1), np.full(len(at), np.inf)
    gap[feet.point] = locations.distances(at[feet.point], feet.at)
    at_node = within.loose_nodes()
    is_loose = (at_node[nodes.parent] | at_node[nodes.child])[lines.link]
    if len(own := np.flatnonzero(is_loose[feet.line])) and not is_loose.all():
        other = finder.on_nearest_lines(at[point := feet.point[own]], among=~is_loose)
        other_gap = locations.distances(at[point], other.at)
        moves = within.prefers(at[point], gap[point], other_gap)
        gap[point[moves]] = other_gap[moves]
        for values, others in zip(feet[1:], other[1:], strict=True):
            values[own[moves]] = others[moves]
    feet = feet.only(within.allows(at, gap)[feet.point])
    link = lines.link[feet.line]
    at_tail, at_head = feet.way <= slack, lines.lengths[feet.line] - feet.way <= slack
    node[feet.point] = np.select([at_tail, at_head], [nodes.parent[link], nodes.child[link]], -1)
    return node, gap, _with_twins(feet.only(~(at_tail | at_head)), finder, lines, nodes)


def _with_twins(feet: Feet, finder: FootFinder, lines: Polylines, nodes: Nodes) -> Feet:
    """With a foot on each link that has the same nodes, and passes by the same spot.

    Such a twin is the street's other direction. A place that only one direction served would be
    reached by way of the street's far end.
    """
    low, high = np.sort([nodes.parent[lines.link], nodes.child[lines.link]], axis=0)
    ends = low * len(nodes.names) + high
    own = pa.table({"ends": ends[feet.line], "foot": np.arange(len(feet.line))})
    every = pa.table({"ends": ends, "line": np.arange(len(ends))})
    pairs = own.join(every, "ends", use_threads=False)
    pairs = pairs.sort_by([("foot", "ascending"), ("line", "ascending")])
    foot, line = pairs["foot"].to_numpy(), pairs["line"].to_numpy()
    foot, line = foot[line != feet.line[foot]], line[line != feet.line[foot]]
    twins = finder.on_lines(feet.point[foot], feet.at[foot], line)
    twins = twins.only(lines.gaps(twins.at, feet.at[foot]) <= nearness(lines))
    return Feet(*map(np.concatenate, zip(feet, twins, strict=True)))


def _new_nodes(feet: Feet, slack: float) -> Ints:
    """For each foot, its node. The feet of one point share it, and so do those at one spot."""
    order = np.lexsort((feet.way, feet.line))
    is_beside = (np.diff(feet.line[order]) == 0) & (np.diff(feet.way[order]) <= slack)
    point = np.unique(feet.point, return_inverse=True)[1]
    one, other = point[order[:-1][is_beside]], point[order[1:][is_beside]]
    return components(one, other, int(point.max()) + 1)[point]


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
