"""Notes on what is odd about a network, and could make its answers other than the user expects."""

import numpy as np

from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.geometry import end_points, to_shapes
from srd_batch.inputs.headers import DIRECTION_ROLES
from srd_batch.inputs.lines.layer import IGNORING_ENDS
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.inputs.tables import Tables
from srd_batch.networks.network import Network
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.placing import Placed
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags, Ints

_SELDOM = 0.2
"""If more of the lines miss their nodes, the columns may be no nodes at all."""


def on_unreachable(sheet: Sheet, placed: Placed, arrival: Ints) -> None:
    origin, links, nodes = sheet.origin, placed.links, placed.values.nodes
    lost = np.flatnonzero(arrival < 0)
    if len(lost := lost[~np.isin(lost, placed.roots)]):
        listed = some_of([nodes.name(node) for node in lost[:5]], total=len(lost))
        stated = links.roles.keys() & DIRECTION_ROLES
        unsaid = not (stated or sheet.named_by_place or sheet.directed or np.any(links.both_ways))
        hint = " Links run one way, unless you give --undirected." * (
            unsaid and 5 * len(lost) > len(arrival)
        )
        notes.warning(
            f"{origin}: {counted(len(lost), 'node')} unreachable, and left out: {listed}.{hint}"
        )


def on_twins(sheet: Sheet, placed: Placed, options: ReadOptions) -> None:
    origin, links, nodes = sheet.origin, placed.links, placed.values.nodes
    if links.both_ways is not None and links.both_ways.any():
        tail, head = nodes.parent[links.both_ways], nodes.child[links.both_ways]
        there, back = tail * len(nodes.names) + head, head * len(nodes.names) + tail
        twins = np.isin(back[tail < head], there[tail > head]).sum()
        if 4 * twins > len(tail):
            remedy = ". If each pair is one road, leave out --undirected"
            remedy = remedy if options.measure.has_roots else ", unless whole roads are raised"
            notes.warning(
                f"{origin}: most links have a row for each direction, and each row runs both ways. "
                f"They count as parallel links{remedy}."
            )


def on_drawing(sheet: Sheet, placed: Placed) -> None:
    """Where columns name the nodes, the lines may tell another story."""
    links, nodes, locations = placed.links, placed.values.nodes, placed.locations
    if sheet.named_by_place or locations is None or locations.lines is None:
        return
    start, end = end_points(to_shapes(locations.lines))
    as_drawn, turned = locations.misfits(nodes, start, end)
    remedy = f"To follow the drawing, give {IGNORING_ENDS}, and name nodes by their coordinates."
    if (astray := np.minimum(as_drawn, turned) > abs(end - start)).mean() > _SELDOM:
        notes.warning(
            f"{sheet.origin}: lines that share a node by their columns lie apart, as in "
            f"{links.faults.place(int(astray.argmax()))} ({counted(int(astray.sum()), 'line')}). "
            f"The columns are followed. {remedy}"
        )
        return
    against = turned < as_drawn
    if links.is_turned is not None:
        against = np.where(links.is_turned, as_drawn < turned, against)
    if links.both_ways is not None and (against := against & ~links.both_ways).any():
        against &= ~nodes.has_way_back()  # two rows for one street often share its line
    if against.any():
        notes.warning(
            f"{sheet.origin}: {counted(int(against.sum()), 'one-way line')} drawn against the "
            f"{links.roles['parent']} and the {links.roles['child']}, as in "
            f"{links.faults.place(int(against.argmax()))}. The columns are followed. {remedy}"
        )


def on_directions_of_tree(tables: Tables, as_read: Nodes, rooted: Nodes) -> None:
    turned = int((as_read.parent != rooted.parent).sum())
    if stated := [role for role in DIRECTION_ROLES if role in tables.links.roles]:
        against = f"whatever the column for {stated[0]} says"
    elif tables.sheet.directed and turned:
        against = f"so {counted(turned, 'edge')} of this directed graph had to be turned"
    else:
        return
    notes.warning(
        f"{tables.sheet.origin}: in a tree every edge runs away from the root, {against}. To "
        f"follow the file's directions, give {how_to_set('routes', 'fixed')}."
    )


def on_ties(network: Network, tied: Flags, origin: str) -> None:
    if network.routes == "fixed" and tied.any():
        child = network.tree_nodes
        if len(node := child[tied[child]]):
            listed = some_of([*map(quoted, network.node_names(node[:5]))], total=len(node))
            notes.warning(
                f"{origin}: routes tie at {counted(len(node), 'node')}: {listed}. The one through "
                "the first name in order is taken."
            )


def on_unused_roots(options: ReadOptions, origin: str) -> None:
    if options.roots or options.destinations is not None:
        notes.warning(
            f"{origin}: the {options.measure.noun} is about all nodes alike, so roots and "
            "destinations make no difference."
        )


def on_measure(network: Network, origin: str) -> None:
    graph = network.graph
    if not network.measure.has_routes:
        for remark in network.measure.remarks(network.case):
            notes.warning(f"{origin}: {remark}")
    elif np.isfinite(graph.cutoff):
        beyond = graph.journeys_today >= graph.cutoff
        if count := int(beyond.sum()):
            what = (
                counted(count, "pair") + " of zones"
                if graph.trips
                else counted(count, "destination")
            )
            notes.warning(
                f"{origin}: {what} at or past the cutoff already, which no plan can make worse."
            )
