"""Nodes for a layer that names none: where its lines meet."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.geometry import merged, to_shapes
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.inputs.links.lines import contacts
from srd_batch.inputs.links.lines.cutting import cut_links
from srd_batch.inputs.links.lines.misses import Misses, find_misses
from srd_batch.inputs.links.lines.polylines import PRECISION, Polylines, distinct
from srd_batch.wording import counted, notes
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.routing.topology import components

_SNAP_METRES = 0.02
"""The default `snap`, in metres. Degrees with seven decimals are a centimetre apart."""
_SNAP_SHARE = 1e-7
"""The same as a share of the layer's size, where its unit is not known."""
_RULES = {
    "ends": "share an end",
    "vertices": "share a vertex or one ends on another",
    "crossings": "touch or cross",
}


def joined(links: EdgeList, crs: str | None, options: ReadOptions) -> tuple[EdgeList, Misses]:
    """The links cut at their junctions, with nodes that are called by their coordinates."""
    import shapely

    origin, rule = links.faults.origin, options.junctions or "vertices"
    shapes = merged(to_shapes(links.geometry), links.both_ways if options.routes else True)
    if links.is_turned is not None:
        shapes[links.is_turned] = shapely.reverse(shapes[links.is_turned])
    lines = contacts.without_false_heights(Polylines.of(shapes, crs))
    del shapes
    snap = rounding(lines) if options.snap is None else options.snap
    snap = max(snap, PRECISION * abs(lines.at).max() * max(lines.scale))
    lines = contacts.with_crossings(lines) if rule == "crossings" else lines
    lines = lines if rule == "ends" else contacts.with_feet(lines, snap)
    stop, group = _stops(lines, rule, snap, origin)

    first = np.flatnonzero(lines.line[stop[1:]] == lines.line[stop[:-1]])
    is_point = _is_one_place(lines, stop, group, snap)[first]
    if is_point.all():
        raise InputError(f"{origin}: every line is shorter than the `snap`, which is in metres.")
    first = first[~is_point]
    limits.check_edge_count(len(first), origin)
    node = np.unique(group, return_inverse=True)[1]
    vertex = _best_vertices(lines, stop, node)
    names = _names(lines.at[vertex], lines.height[vertex])
    link, tail, head = lines.link[lines.line[stop[first]]], node[first], node[first + 1]

    _note_changes(links, lines, link, lines.at[stop], lines.at[vertex[node]], is_point)
    links = replace(
        cut_links(links, lines, link, stop[first], stop[first + 1]),
        parent=names.take(number_column(tail)),
        child=names.take(number_column(head)),
        end_places=lines.at[vertex[np.stack([tail, head], axis=1)]],
    )
    _note_pieces(origin, rule, tail, head)
    return links, find_misses(links, tail, head, lines, snap, options)


def rounding(lines: Polylines) -> float:
    """The gap that rounding alone may leave between two points."""
    return lines.tolerance(_SNAP_METRES, _SNAP_SHARE)


def _stops(lines: Polylines, rule: str, snap: float, origin: str) -> tuple[Ints, Ints]:
    """The vertices at which the lines start, are cut or end, and the group of each."""
    vertex = np.flatnonzero(lines.is_end | (rule != "ends"))
    group = contacts.grouped(lines, vertex, snap, origin)
    if rule == "ends":
        return vertex, group
    # Lines that run together, as a street's two directions do, meet only where they part.
    count, (low, high) = len(group), np.sort(group[[lines.segments, lines.segments + 1]], axis=0)
    neighbours = np.concatenate(np.divmod(distinct((low * count + high)[low != high]), count))
    is_junction = np.bincount(neighbours, minlength=count) > 2
    is_junction[group[lines.is_end]] = True
    stop = _one_per_visit(lines, np.flatnonzero(is_junction[group]), group, snap)
    return stop, group[stop]


def _one_per_visit(lines: Polylines, stop: Ints, group: Ints, snap: float) -> Ints:
    """A line may visit a junction with several vertices in a row. It is cut at the first of them,
    unless it ends there."""
    starts_visit = np.append(True, ~_is_one_place(lines, stop, group[stop], snap))
    visit, is_end = np.cumsum(starts_visit) - 1, lines.is_end[stop]
    ends_in_visit = np.bincount(visit, is_end)[visit] > 0
    return stop[np.where(ends_in_visit, is_end, starts_visit)]


def _is_one_place(lines: Polylines, stop: Ints, group: Ints, snap: float) -> Flags:
    """Whether the line goes from each stop to the next without leaving their group's place."""
    same: Flags = (np.diff(lines.line[stop]) == 0) & (np.diff(group) == 0)
    return same & (np.diff(lines.along[stop]) <= contacts.BESIDE * snap) if same.any() else same


def _best_vertices(lines: Polylines, stop: Ints, node: Ints) -> Ints:
    """For each node, the vertex that gives its place: where most lines end, or else westmost."""
    _, spot = np.unique(at := lines.at[stop], return_inverse=True)
    ending_there = np.bincount(spot, lines.is_end[stop])[spot]
    order = np.lexsort((lines.height[stop], at.imag, at.real, -ending_there, node))
    return np.asarray(stop[order[np.diff(node[order], prepend=-1) != 0]])


def _names(at: np.ndarray, height: Floats) -> pa.Array:
    """Of points above each other, each has its height too."""
    names = [place_name(point) for point in at.tolist()]
    _, spot, count = np.unique(at, return_inverse=True, return_counts=True)
    for i in np.flatnonzero(count[spot] > 1).tolist():
        names[i] += f" {_exact(float(height[i]))}"
    return pa.array(names, pa.large_string())


def place_name(at: complex) -> str:
    """Such as "24.94 60.17"."""
    return f"{_exact(at.real)} {_exact(at.imag)}"


def _exact(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")


def _note_changes(
    links: EdgeList, lines: Polylines, link: Ints, drawn: np.ndarray, taken: np.ndarray, lost: Flags
) -> None:
    said = []
    if count := int((np.bincount(link) > 1).sum()):
        shared = ", and shared the weight by length" * links.has_lengths
        said.append(f"cut {counted(count, 'line')} at junctions{shared}")
    gap = lines.gaps(drawn[drawn != taken], taken[drawn != taken])
    if count := int((gap > 1e-6).sum()):
        most = coordinates.length_in_words(gap.max(), lines.crs)
        said.append(f"closed {counted(count, 'gap')} of up to {most}")
    if count := int(lost.sum()):
        said.append(f"left out {counted(count, 'line')} whose ends count as one point")
    if said:
        notes.warning(f"{links.faults.origin}: {'; '.join(said)}.")


def _note_pieces(origin: str, rule: str, tail: Ints, head: Ints) -> None:
    used = distinct(np.append(tail, head))
    count = len(np.unique(components(tail, head, used[-1] + 1)[used]))
    notes.warning(
        f"{origin}: no columns name the nodes, so lines meet where they {_RULES[rule]}. That "
        f"gives {counted(len(used), 'node')} in {counted(count, 'piece')}."
    )
