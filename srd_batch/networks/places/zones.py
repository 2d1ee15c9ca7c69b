"""The nodes of the zones that a table of trips names: by their own names, or by those of places."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text
from srd_batch.inputs.headers import how_to_map, means_no_column, plain
from srd_batch.inputs.node_table import Use
from srd_batch.inputs.trip_table import TripTable
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.values import Matched
from srd_batch.wording import notes, quoted
from srd_workers.core.arrays import Ints

UNKNOWN, FAR = -2, -1
"""In place of a zone's node: nothing has its name, or its place is too far from the network."""

_NAMING = "zone|taz|centroid|geoid|code|name|label|^id$"


class _Reading(NamedTuple):
    node: Ints
    table: str = ""
    header: str = ""

    @property
    def found(self) -> int:
        return int((self.node != UNKNOWN).sum())


def zone_nodes(trips: TripTable, nodes: Nodes, matched: list[Matched], column: str | None) -> Ints:
    """The reading that finds the most zones is taken, and of equals one that goes by places.

    `column` is the user's word on which column of the places names the zones.
    """
    if trips.at is not None:
        return next(x.node for x in matched if x.table.use is Use.ZONES)
    node = nodes.lookup(trips.zones)
    as_nodes = _Reading(np.where(node < 0, UNKNOWN, node))
    readings = [] if column and means_no_column(column) else [*_by_places(trips, matched, column)]
    if column and not means_no_column(column) and not readings:
        raise InputError(f"No table of nodes or places has the column {quoted(column)} for zones.")
    best = max(readings if column and readings else [*readings, as_nodes], key=lambda x: x.found)
    if not best.found:
        raise InputError(
            f"{trips.source}: none of its zones is in the network. It has names such as "
            f"{quoted(trips.zones[0])}, and the links {nodes.name(0)}. If the zones are places, "
            f"give their layer with --nodes, and its column with {how_to_map('zone')}."
        )
    if not column and ((best.node != as_nodes.node) & (node >= 0)).any():
        notes.warning(
            f"{trips.source}: its zones are taken for the places that {quoted(best.header)} names "
            f"in {best.table}. If they are nodes, give {how_to_map('zone', 'none')}."
        )
    return best.node


def _by_places(trips: TripTable, matched: list[Matched], column: str | None) -> Iterator[_Reading]:
    for table, node, by_place in matched:
        columns = dict(table.labels)
        if table.name is not None and (by_place or column):
            columns = {table.headers["node"]: table.name, **columns}
        for header, names in columns.items():
            is_own_name = by_place and header == table.headers.get("node")
            is_likely = is_own_name or re.search(_NAMING, plain(header))
            if plain(header) == plain(column) if column else is_likely:
                yield _Reading(_looked_up(trips.zones, names, node), table.origin, header)


def _looked_up(zones: pa.Array, names: pa.Array, node: Ints) -> Ints:
    """A name that stands for several nodes names no zone."""
    nodes_of = defaultdict(set)
    for name, own in zip(as_text(names).to_pylist(), node.tolist(), strict=True):
        nodes_of[name].add(own)
    found = (nodes_of.get(zone, ()) for zone in zones.to_pylist())
    return np.array([min(own) if len(own) == 1 else UNKNOWN for own in found], np.int64)
