"""How a table's rows find their nodes: by name, or by where they lie."""

from dataclasses import replace

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.headers import how_to_map, unclear_column
from srd_batch.inputs.cells.text import is_blank
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.networks.locations import Locations
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import notes, quoted
from srd_workers.core.arrays import Ints

_MOSTLY = 0.9
"""A table of nodes may have a few points out of place. One of other places has few in place."""
_SLACK = 1e-4
"""Two nodes are about as near to a point if they differ by this share of the network's size."""


def in_system_of(locations: Locations, table: NodeTable) -> NodeTable:
    """Points that name no system, or one that none can be in, are taken to be in the network's.

    If they then lie elsewhere, and would fit as longitude and latitude, they are taken for that.
    """
    if (at := table.at) is None or locations.crs is None:
        return table
    if table.crs and coordinates.share_in(at, table.crs) > 0:
        return replace(table, at=coordinates.transformed(at, table.crs, locations.crs))
    if coordinates.is_on_earth(locations.crs) and not locations.is_around(at).any():
        moved = coordinates.transformed(at, coordinates.DEGREES, locations.crs)
        if locations.is_around(moved).any():
            notes.warning(f"{table.origin}: the coordinates are taken for longitude and latitude.")
            return replace(table, at=moved, crs=coordinates.DEGREES)
    return replace(table, crs=None)


def lies_by_place(
    table: NodeTable, nodes: Nodes, locations: Locations | None, options: ReadOptions
) -> bool:
    """For a network whose nodes have names. The table is in the network's system."""
    if table.name is None:
        return True
    if table.at is None:
        return False
    node, header = nodes.lookup(table.name), quoted(table.headers["node"])
    if locations is None:
        if 0 < 2 * (node >= 0).sum() < len(nodes.names):  # too few for a table of all the nodes
            _refuse_unchecked_ids(table, "the links have no coordinates")
        return False
    asks_to_attach = options.attach or options.attach_within is not None
    if table.may_be_own_ids and ((node < 0).all() or (asks_to_attach and table.use is not Use.OWN)):
        return True
    rows = (node >= 0) & np.isfinite(locations.at[node]) & locations.is_around(table.at)
    if not rows.any():
        _refuse_unchecked_ids(table, "its points lie nowhere near them")
    gap = locations.distances(table.at[rows], locations.at[node[rows]])
    slack = _SLACK * locations.size
    if not (gap > slack).any():
        return False
    if (gap <= locations.nearest(table.at[rows])[1] + slack).mean() >= _MOSTLY:
        return False
    if table.may_be_own_ids:
        how = f"go by where they lie. To go by {header}, give "
        how += how_to_map("node", table.headers["node"])
    else:
        how = f"go by that all the same. To go by where they lie, give {how_to_map('node', 'none')}"
    notes.warning(
        f"{table.origin}: the points are not at the nodes that {header} names, and {how}."
    )
    return table.may_be_own_ids


def _refuse_unchecked_ids(table: NodeTable, reason: str) -> None:
    if table.may_be_own_ids and table.use is not Use.OWN:
        header = table.headers["node"]
        doubt = f"Does {quoted(header)} name the network's nodes, though {reason}?"
        raise unclear_column(table.origin, doubt, "node", header)


def by_name(table: NodeTable, nodes: Nodes, aliases: dict[str, int]) -> Ints:
    """Each row's node, or -1."""
    assert table.name is not None
    node, faults, is_own = nodes.lookup(table.name), table.faults, table.use is Use.OWN
    if aliases and (node < 0).all():
        node = np.array([aliases.get(str(name), -1) for name in table.name.to_pylist()])
    wanted = is_blank(table.name) & (table.demand > 0)
    faults.add(np.flatnonzero(wanted), lambda _: "the node is missing", "Name it.")
    known = np.flatnonzero(node >= 0)
    if not is_own and not len(known):
        faults.check()
        hint = f" To go by where they lie, give {how_to_map('node', 'none')}."
        hint *= table.at is not None
        raise InputError(
            f"{table.origin}: none of its nodes is in the network. It has names such as "
            f"{quoted(table.name[0])}, and the links {nodes.name(0)}.{hint}"
        )
    first = np.full(len(nodes.names), -1)
    first[node[known[::-1]]] = known[::-1]
    if table.use is Use.NODES or (is_own and "demand" in table.numbers):
        faults.add(
            known[first[node[known]] != known],
            lambda row: f"{nodes.name(node[row])} is also in {faults.place(int(first[node[row]]))}",
            "Keep one row per node, and add up its demand.",
        )
    faults.check()
    return node


def with_points_of(
    table: NodeTable, node: Ints, count: int, locations: Locations | None, crs: str | None
) -> Locations | None:
    """The locations of `count` nodes, with the table's. `crs` is its own, if it is the first."""
    if table.at is None:
        return locations
    known = (node >= 0) & np.isfinite(table.at)
    if locations is None:
        at, lines = np.full(count, coordinates.NOWHERE), None
    elif (table.crs and not locations.crs) or not locations.is_around(table.at[known]).any():
        return locations  # there is no telling how its system relates to the network's
    else:
        at, lines, crs = locations.at.copy(), locations.lines, locations.crs
    at[node[known]] = table.at[known]
    return Locations.of(at, lines, crs)
