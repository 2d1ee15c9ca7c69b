"""Refuse a file that tells two stories of where its links run."""

import numpy as np

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES
from srd_batch.inputs.cells.geometry import end_points, to_shapes
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.links.lines.layer import IGNORING_ENDS
from srd_batch.inputs.links.stated_ways import stated_ways
from srd_batch.networks.locations import by_geometry
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.placing import Placed
from srd_batch.wording import counted, held_notes, notes, quoted
from srd_workers.core.arrays import Flags

_SELDOM = 0.2
"""If more of the lines miss their nodes, the columns may be no nodes at all."""


def check_lines(placed: Placed) -> None:
    """Against the columns that name the nodes, unless the user has chosen those."""
    tables, options = placed.tables, placed.options
    links, nodes, locations = placed.links, placed.values.nodes, placed.locations
    is_settled = links.end_places is not None or options.columns.keys() & {"parent", "child"}
    if is_settled or locations is None or locations.lines is None:
        return
    start, end = end_points(to_shapes(locations.lines))
    drawn = by_geometry(links, nodes, locations.crs) if tables.nodes else None
    astray = np.minimum(*(drawn or locations).misfits(nodes, start, end)) > abs(end - start)
    if astray.mean() > _SELDOM:
        raise _columns_or_lines(placed, astray, "lines that share a node lie apart")
    if "oneway" not in tables.roles:
        return
    as_drawn, turned = locations.misfits(nodes, start, end)
    against = turned < as_drawn
    if links.is_turned is not None:
        against = np.where(links.is_turned, as_drawn < turned, against)
    if (against := against & ~links.both_ways).any():
        against &= ~nodes.has_way_back()  # two rows for one street often share its line
    if against.any():
        raise _columns_or_lines(placed, against, "one-way lines are drawn the other way")


def _columns_or_lines(placed: Placed, odd: Flags, what: str) -> AmbiguityError:
    parent, child = (
        placed.tables.sheet.headers[placed.tables.roles[x]] for x in ("parent", "child")
    )
    return AmbiguityError(
        f"{placed.origin}: by {quoted(parent)} and {quoted(child)}, {what}, as in "
        f"{placed.links.faults.place(int(odd.argmax()))} ({counted(int(odd.sum()), 'line')}). To "
        f"follow those columns, give --column parent={parent} --column child={child}. To follow "
        f"the drawing, give {IGNORING_ENDS}, and name nodes by their coordinates.",
        {"columns": {"parent": parent, "child": child}},
        f"These name the nodes, though {what}.",
    )


def check_tree(placed: Placed, rooted: Nodes) -> None:
    """Every edge of a tree runs away from the root, which the file may not allow."""
    sheet, roles = placed.tables.sheet, placed.tables.roles
    links, options = placed.links, placed.options
    against = turned = placed.values.nodes.parent != rooted.parent
    if options.undirected:
        return
    if roles.keys() & DIRECTION_ROLES:
        with held_notes(given=False):
            ways = stated_ways(sheet, roles, np.isin(np.arange(len(sheet)), links.row), options)
        against = ~np.where(turned, ways.backward[links.row], ways.forward[links.row])
    elif not sheet.directed and options.undirected is None:
        return
    elif turned.all():
        notes.warning(f"{sheet.origin}: every edge leads to the root, and is followed backwards.")
        return
    if against.any():
        raise AmbiguityError(
            f"{sheet.origin}: from this root, {counted(int(against.sum()), 'edge')} would be used "
            f"against its direction, as in {links.faults.place(int(against.argmax()))}. To follow "
            f"the directions, give {how_to_set('routes', 'fixed')}; to ignore them, --undirected.",
            {"routes": "fixed"},
            "Routes follow the file's directions.",
        )
