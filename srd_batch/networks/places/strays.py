"""Rows that find no node. A root is then refused, and any other row is held against `leave_out`."""

from collections import Counter
from os import PathLike, fspath

import numpy as np

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.networks.left_out import Lost, Reason
from srd_batch.networks.locations import Locations
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Floats, Ints

_IN_PLACE = 1e-6
"""A point that is moved by less is worth no note."""


def unknown_names(table: NodeTable, node: Ints) -> Lost:
    if table.use is Use.ROOTS:
        table.faults.add(
            np.flatnonzero(node < 0),
            lambda row: (
                f"the root {quoted(_names(table, np.array([row]))[0])} is not in the network"
            ),
            "Correct its name, or remove the row.",
        )
        table.faults.check()
    lost = _lost(table, np.flatnonzero((node < 0) & (table.demand > 0)), Reason.UNKNOWN)
    if lost.names:
        notes.warning(
            f"{table.origin}: {counted(len(lost.names), 'node')} with demand but no link, and so "
            f"left out: {some_of([*map(quoted, lost.names)])}."
        )
    nowhere = np.full(len(lost.names), coordinates.NOWHERE)
    return lost._replace(at=nowhere, are_named=table.use is not Use.OWN)


def far_points(
    table: NodeTable, node: Ints, gap: Floats, locations: Locations, within: float
) -> Lost:
    assert table.at is not None
    table.faults.add(
        np.flatnonzero(np.isnan(table.at) & ((table.demand > 0) | (table.use is Use.ROOTS))),
        lambda _: "it is no point" if table.use is Use.ROOTS else "it has demand, but is no point",
        "Give its coordinates.",
    )
    table.faults.check()
    far = np.flatnonzero((node < 0) & ~np.isnan(table.at))
    if not len(far):
        return _lost(table, far, Reason.FAR)
    text = f"{table.origin}: {_how_far(table, far, gap, locations.crs, within)}"
    remedy = _likely_cause(table, far, locations)
    is_useless = table.use is not Use.OWN and not table.is_typed and (node < 0).all()
    if table.use is Use.ROOTS or is_useless:
        raise InputError(f"{text}. {remedy}")
    notes.warning(f"{text}, and so left out. {remedy}")
    return _lost(table, far[table.demand[far] > 0], Reason.FAR)._replace(are_named=table.is_typed)


def counting(lost: list[tuple[NodeTable, Lost]], are_listed: bool) -> list[Lost]:
    """Those that would have counted. Where the user lists the destinations, no others would.

    One that states no demand has that of the row of `nodes` that was lost at the same spot.
    """
    if not are_listed:
        return [some for _, some in lost]
    at_spot = Counter[complex]()
    for some in (some for table, some in lost if table.use is Use.NODES):
        for at, demand in zip(some.at.tolist(), some.demand.tolist(), strict=True):
            at_spot[at] += demand
    found = []
    for table, some in (pair for pair in lost if pair[0].use is Use.DESTINATIONS):
        demand = [at_spot.pop(at, 1.0) for at in some.at.tolist()]
        found.append(
            some if "demand" in table.numbers else some._replace(demand=np.array(demand, float))
        )
    return found


def _how_far(table: NodeTable, far: Ints, gap: Floats, crs: str | None, within: float) -> str:
    listed = some_of([*map(quoted, _names(table, far[:5]))], total=len(far))
    subject = "it is" if table.is_typed else f"{listed} {'is' if len(far) == 1 else 'are'}"
    if np.isinf(least := gap[far].min()):
        return f"{subject} outside the network's coordinate system"
    away, limit = (coordinates.length_in_words(length, crs) for length in (least, within))
    return f"{subject} {away}{' or more' * (len(far) > 1)} from the network, past {limit}"


def _likely_cause(table: NodeTable, far: Ints, locations: Locations) -> str:
    assert table.at is not None
    at, crs = table.at[far], locations.crs
    if locations.is_around(at).any():
        return f"To allow more, give {how_to_set('attach_within', 'METRES')}."
    readings = [coordinates.swapped(at)]
    if crs and coordinates.is_on_earth(crs):
        as_given = coordinates.transformed(at, crs, table.crs) if table.crs else at
        readings.append(
            coordinates.transformed(coordinates.swapped(as_given), coordinates.DEGREES, crs)
        )
    if any(locations.is_around(reading).any() for reading in readings):
        return "Are the two coordinates swapped? The longitude, or x, comes first."
    example = coordinates.place_in_words(locations.at[np.isfinite(locations.at)][0])
    return f"Is the coordinate system right? The network has points such as {example}."


def note_moves(
    table: NodeTable,
    node: Ints,
    gap: Floats,
    nodes: Nodes,
    locations: Locations,
    options: ReadOptions,
) -> None:
    if (moved := (node >= 0) & (gap > _IN_PLACE)).any():
        most = coordinates.length_in_words(gap[moved].max(), locations.crs)
        if len(table) == 1:
            notes.warning(f"{table.origin}: it is at {nodes.name(node[0])}, {most} from the point.")
        else:
            notes.warning(
                f"{table.origin}: {counted(int(moved.sum()), 'point')} moved to the nearest "
                f"{'link' if options.attach == 'links' else 'node'}, by up to {most}."
            )
    if table.crs and not locations.crs and table.use is not Use.OWN:
        notes.warning(
            f"{table.origin}: the network names no coordinate system, so these points are taken as "
            f"they are. If it has one, give {how_to_set('crs', 'CODE')}."
        )
    is_open = options.destinations is None and options.lacks_demand
    is_open &= (options.has_start or not options.routes) and "demand" not in table.numbers
    if is_open and table.use is Use.NODES and len(table) < len(nodes.names):
        file = fspath(options.nodes) if isinstance(options.nodes, str | PathLike) else "FILE"
        usual = "all" if options.routes else "leaves"
        raise AmbiguityError(
            f"{table.origin}: it has no demand. If its points are the destinations, give --to-file "
            f"{file} (in a study, `destinations: {file}`); if they only name places, "
            f"--destinations {usual}. If a column is the demand, give {how_to_map('demand')}.",
            {"destinations": file},
            f"Each point counts as 1. Or: {usual}.",
        )


def _lost(table: NodeTable, rows: Ints, reason: Reason) -> Lost:
    at = np.full(len(rows), coordinates.NOWHERE) if table.at is None else table.at[rows]
    return Lost(reason, _names(table, rows), table.demand[rows], at)


def _names(table: NodeTable, rows: Ints) -> list[str]:
    """A label `name` tells more than an id, and coordinates will do for lack of either."""
    names = table.name
    if table.at is not None:
        names = next((x for header, x in table.labels.items() if header.lower() == "name"), names)
    texts = [""] * len(rows) if names is None else as_text(names.take(rows)).to_pylist()
    if table.at is None:
        return texts
    places = (
        coordinates.place_in_words(at).strip("'") if np.isfinite(at) else table.faults.place(row)
        for row, at in zip(rows.tolist(), table.at[rows].tolist(), strict=True)
    )
    return [text or place for text, place in zip(texts, places, strict=True)]
