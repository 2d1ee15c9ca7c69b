"""The nodes of the zones that a table of trips names: by their own names, or by those of places."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import means_no_column, plain
from srd_batch.inputs.cells.headers import how_to_map, unclear_column
from srd_batch.inputs.cells.spellings import spelt_like
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.side_tables.node_table import Use
from srd_batch.inputs.side_tables.trip_table import TripTable
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.values import Matched
from srd_batch.wording import quoted
from srd_workers.core.arrays import Flags, Ints

FAR, UNKNOWN, SEVERAL = -1, -2, -3
"""In place of a zone's node: its place is too far away, nothing has its name, or several do."""

OF_ZONES, _OF_NAMES = "zone|taz|(?<!is)centroid", "geoid|code|name|label"


class _Reading(NamedTuple):
    node: Ints
    table: str = ""
    header: str = ""
    """The column of places that it goes by. Empty if it takes the zones for nodes."""
    members: Mapping[int, set[int]] = {}
    """The nodes of each zone that has several."""

    @property
    def found(self) -> int:
        return int((self.node != UNKNOWN).sum())

    @property
    def names_zones(self) -> bool:
        return bool(re.search(OF_ZONES, plain(self.header)))

    def __str__(self) -> str:
        return (
            f"the places that {quoted(self.header)} names in {self.table}"
            if self.header
            else "nodes"
        )

    def contradicts(self, other: "_Reading") -> bool:
        both_know = (self.node != UNKNOWN) & (other.node != UNKNOWN)
        differ = any(x != other.members.get(zone, x) for zone, x in self.members.items())
        return differ or bool(((self.node != other.node) & both_know).any())

    def at_centroids(self, is_centroid: Flags, namesake: Ints) -> "_Reading":
        """A zone with several nodes is at its centroid, if it has one. Where none is marked, a
        file may give each the number of its zone."""
        are_namesakes = all(namesake[zone] in own for zone, own in self.members.items())
        are_namesakes &= bool((self.node == namesake)[self.node >= 0].all())
        node, members = self.node.copy(), {}
        for zone, own in self.members.items():
            marked = [x for x in own if is_centroid[x]] or [namesake[zone]] * are_namesakes
            if len(marked) == 1:
                node[zone] = marked[0]
            else:
                members[zone] = own
        return self._replace(node=node, members=members)


def zone_nodes(
    trips: TripTable, nodes: Nodes, matched: list[Matched], column: str | None, is_centroid: Flags
) -> tuple[Ints, Mapping[int, set[int]]]:
    """The node of each zone, and the nodes of each that has `SEVERAL`.

    `column` is the user's word on which column of the places names the zones, if any does.
    """
    if trips.at is not None:
        return next(x.node for x in matched if x.table.use is Use.ZONES), {}
    if ((node := nodes.lookup(trips.zones)) < 0).any():
        node = nodes.lookup(_with_their_zeros(trips.zones, as_text(nodes.names)))
    as_nodes = _Reading(np.where(node < 0, UNKNOWN, node))
    readings = [
        reading.at_centroids(is_centroid, node)
        for reading in _by_places(trips, matched, column, nodes.is_exact)
    ]
    if column is None:
        best = _likeliest(trips, as_nodes, readings)
    elif means_no_column(column):
        best = as_nodes
    elif readings:
        best = max(readings, key=lambda reading: reading.found)
    else:
        raise InputError(f"No table of nodes or places has the column {quoted(column)} for zones.")
    if not best.found:
        raise InputError(
            f"{trips.source}: none of its zones is in the network. It has names such as "
            f"{quoted(trips.zones[0])}, and the links {nodes.name(0)}. If the zones are places, "
            f"give their layer with --nodes, and its column with {how_to_map('zone')}."
        )
    return best.node, best.members


def _likeliest(trips: TripTable, as_nodes: _Reading, by_places: list[_Reading]) -> _Reading:
    """Zones and nodes are often both numbered from 1, so nodes may fit by chance, and even better.

    So places win if they have half as many of the zones. Where a likely reading differs, only a
    header such as `zone`, with as many of them, leaves no doubt.
    """
    best = max(by_places, key=lambda x: (x.found, x.names_zones), default=as_nodes)
    best = best if 2 * best.found >= as_nodes.found else as_nodes
    rivals = (x for x in (as_nodes, *by_places) if x.names_zones or 2 * x.found >= best.found)
    for other in (x for x in rivals if x.contradicts(best)):
        if best.names_zones and not other.names_zones and best.found >= other.found:
            continue
        doubt = f"Are its zones {best}, or {other}?"
        columns = (reading.header or "none" for reading in (best, other))
        raise unclear_column(trips.source, doubt, "zone", *columns)
    return best


def _by_places(
    trips: TripTable, matched: list[Matched], column: str | None, is_exact: bool
) -> Iterator[_Reading]:
    """By that column. Without one: by any of a layer of places, or a likely label of the nodes."""
    for table, node, by_place in matched:
        columns = dict(table.labels)
        if table.name is not None and (by_place or column):
            columns = {table.headers["node"]: table.name, **columns}
        for header, names in columns.items():
            is_likely = by_place or re.search(f"{OF_ZONES}|{_OF_NAMES}", plain(header))
            if plain(header) == plain(column) if column else is_likely:
                found, members = _looked_up(trips.zones, as_text(names), node, is_exact)
                yield _Reading(found, table.origin, header, members)


def _looked_up(
    zones: pa.Array, names: pa.Array, node: Ints, is_exact: bool
) -> tuple[Ints, dict[int, set[int]]]:
    zones = _with_their_zeros(zones if is_exact else spelt_like(zones, names), names)
    nodes_of = defaultdict(set)
    for name, own in zip(names.to_pylist(), node.tolist(), strict=True):
        nodes_of[name].add(own)
    found = [nodes_of.get(zone, {UNKNOWN}) for zone in zones.to_pylist()]
    found = [own - {FAR} or own for own in found]
    members = {zone: own for zone, own in enumerate(found) if len(own) > 1}
    return np.array([min(own) if len(own) == 1 else SEVERAL for own in found], np.int64), members


def _with_their_zeros(zones: pa.Array, known: pa.Array) -> pa.Array:
    """A spreadsheet drops the zeros that a code starts with, from either table."""
    known = known.filter(pc.utf8_is_digit(known)).unique()
    bare, own = (pc.replace_substring_regex(x, r"^0+(\d)", r"\1") for x in (known, zones))
    if any(len(short.unique()) < len(x.unique()) for short, x in ((bare, known), (own, zones))):
        return zones  # then 01 and 1 are two
    return pc.coalesce(known.take(pc.index_in(own, bare)), zones)
