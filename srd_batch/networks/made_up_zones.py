"""The zones for `trips: all`, where nothing says where trips start and end."""

import numpy as np

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.links.direction import one_way_unsaid
from srd_batch.networks.junctions import streets_at, twins
from srd_batch.networks.leave_out import OF_NODES, enough_for, may_be_two_way
from srd_batch.networks.places.placing import Placed
from srd_batch.networks.routes import in_order
from srd_batch.networks.twin_rows import on_one_line
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing.topology import strong_components


def made_up_zones(placed: Placed, graph: Graph) -> Flags:
    """The nodes of the main piece, in which each reaches each other.

    In an extract, or a layer that names no nodes, only junctions and dead ends, so that it makes no
    difference in how many pieces a street is drawn.
    """
    origin, is_zone = placed.origin, np.ones(len(graph.through), np.bool_)
    piece = strong_components(graph.tail, graph.head, graph.both_ways, len(is_zone))
    if placed.tables.sheet.named_by_place or placed.tables.sheet.end_places is not None:
        there, back = twins(graph.tail, graph.head, graph.weight, ~graph.both_ways)
        is_junction = streets_at(graph, back[on_one_line(placed.links, there, back)]) != 2
        is_zone = is_junction if np.bincount(piece, is_junction).max() >= 2 else is_zone
    by_name, size = piece[in_order([placed.values.nodes.names])], np.bincount(piece, is_zone)
    is_main: Flags = piece == by_name[size[by_name].argmax()]  # the order of rows breaks no tie
    zones, outside = int((is_zone & is_main).sum()), np.flatnonzero(is_zone & ~is_main)
    share, limit = len(outside) / is_zone.sum(), placed.options.leave_out or 0.0
    if zones < 2 or (share >= OF_NODES and share > limit):
        said = f"{origin}: at most {zones:,} of its {is_zone.sum():,} nodes reach each other."
        if may_be_two_way(placed, graph, outside, np.flatnonzero(is_main)):
            raise one_way_unsaid(said)
        if zones < 2:
            raise InputError(f"{said} Give a table of trips, or a --root.")
        raise AmbiguityError(
            f"{said} Look at its pieces with `check --map`. For the trips within the largest, give "
            f"{how_to_set('leave_out', enough_for(share))}.",
            {"leave_out": enough_for(share)},
            "The network is in pieces, and only the largest has trips.",
        )
    if len(outside):
        notes.warning(
            f"{origin}: trips run between the {zones:,} zones of the main piece. It lacks "
            f"{counted(len(outside), 'node')}, with no way there or no way back."
        )
    return is_zone & is_main
