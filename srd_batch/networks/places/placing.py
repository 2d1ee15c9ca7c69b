"""Find the nodes for all that the user has given: names, coordinates and tables."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.spellings import refuse_two_spellings
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.inputs.tables import Tables, read_tables
from srd_batch.networks.left_out import Lost
from srd_batch.networks.locations import Locations, by_geometry
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places import matching, strays
from srd_batch.networks.places.attaching import Reach, attach_to_links, attach_to_nodes
from srd_batch.networks.places.centroids import zones_of_file
from srd_batch.networks.places.connectors import connect
from srd_batch.networks.places.spurs import Spurs
from srd_batch.networks.places.values import Matched, NodeValues, node_values
from srd_batch.networks.places.zones import zone_nodes
from srd_batch.networks.twin_rows import with_each_street_once
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags, Floats, Ints

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_PLACE = re.compile(rf"(?i)(?:POINT\s*)?[(\[]?\s*{_NUMBER}\s*[,;\s]\s*{_NUMBER}\s*[)\]]?")


@dataclass(frozen=True, kw_only=True)
class Placed:
    """All that a network is built from."""

    tables: Tables
    options: ReadOptions
    links: EdgeList
    """Cut where points were attached to them."""
    locations: Locations | None
    values: NodeValues
    roots: Ints
    destinations: Ints | None
    """If the user has listed them."""
    named: Ints
    """Those that were listed one by one, and not as a layer of points."""
    lost: list[Lost]
    zones: Ints | None
    """For a table of trips: the node of each of its zones, as `zone_nodes` gives it."""
    is_zone: Flags
    through: Flags
    """For each node: whether its file calls it a zone, and whether routes may pass it."""
    fed: Ints
    """The roots that the user has named. One with a `supply` is fed by a node of `roots`."""
    unlimited: float = np.inf
    """The capacity that stands for no limit, if a link has none."""

    @property
    def origin(self) -> str:
        return self.tables.sheet.origin


def place(source: object, options: ReadOptions) -> Placed:
    tables = source if isinstance(source, Tables) else read_tables(source, options)
    return _Placing(tables, options).result()


class _Placing:
    def __init__(self, tables: Tables, options: ReadOptions) -> None:
        self._tables, self._sheet, self._options = tables, tables.sheet, options
        self._links, self._nodes = tables.links, Nodes.of(tables.links)
        self._nodes = self._nodes._replace(is_exact=options.names == "exact")
        if options.names is None and not (tables.sheet.named_by_place or tables.has_one_spelling):
            refuse_two_spellings(self._nodes.names, tables.sheet.origin)
        lists_each_once = tables.sheet.directed is False
        if options.twins or not lists_each_once:
            self._links, self._nodes = with_each_street_once(self._links, self._nodes, options)
        self._locations = by_geometry(self._links, self._nodes, tables.sheet.crs)
        self._matched: list[Matched] = []
        self._lost: list[tuple[NodeTable, Lost]] = []
        for table in tables.nodes:
            self._match(table)
        self._listed = {Use.ROOTS: options.roots}
        if isinstance(options.destinations, tuple):
            self._listed[Use.DESTINATIONS] = options.destinations
        for use, names in self._listed.items():
            self._matched += self._points(use, names)
        gaps = self._attach()
        heeded = self._matched if options.routes and "centroid" not in options.columns else []
        self._is_zone, self._through = zones_of_file(tables.sheet, self._nodes, heeded)
        self._spurs = Spurs(self._links, self._nodes, self._locations)
        nearest = {i: self._matched[i].node.copy() for i in gaps}
        connect(self._matched, self._spurs, self._through, options)
        for i, gap in gaps.items():
            self._account_for(
                self._matched[i], np.where(self._matched[i].node == nearest[i], gap, 0)
            )

    def result(self) -> Placed:
        if self._locations and (count := int(np.isnan(self._locations.x).sum())):
            notes.warning(f"{self._sheet.origin}: {counted(count, 'node')} without coordinates.")
        spurs, tables = self._spurs, [x for x in self._matched if not x.table.is_typed]
        values = self._values(tables)
        found = {use: self._find(use, names, values) for use, names in self._listed.items()}
        roots, destinations = found[Use.ROOTS], found.get(Use.DESTINATIONS)
        zones = self._zones(values.nodes)
        if values.supply is not None:
            roots = spurs.add_supplies(roots, values.nodes.names, values.supply)
        if len(values.nodes.names) < len(spurs.nodes.names):
            values = self._values(tables)
        named = roots[:0]
        if destinations is not None:
            layers = [x.node for x in tables if x.by_place and x.table.use is Use.DESTINATIONS]
            named = np.setdiff1d(destinations, np.concatenate([named, *layers]))
        return Placed(
            tables=self._tables,
            options=self._options,
            links=spurs.links,
            locations=spurs.locations,
            values=values,
            roots=roots,
            destinations=destinations,
            named=named,
            lost=strays.counting(self._lost, are_listed=Use.DESTINATIONS in self._listed),
            zones=zones,
            is_zone=self._with_spurs(self._is_zone),
            through=self._with_spurs(self._through),
            fed=found[Use.ROOTS],
        )

    def _with_spurs(self, flags: Flags) -> Flags:
        """False at the nodes that have been added."""
        return np.concatenate([flags, np.zeros(len(self._spurs.ends), np.bool_)])

    def _values(self, tables: list[Matched]) -> NodeValues:
        unstated = self._options.unstated_demand
        return node_values(tables, self._spurs.nodes, self._sheet.named_by_place, unstated)

    def _zones(self, nodes: Nodes) -> Ints | None:
        if (trips := self._tables.trips) is None:
            return None
        column = self._options.of_trips.get("zone")
        is_centroid = self._with_spurs(self._is_zone)
        zones, members = zone_nodes(trips, nodes, self._matched, column, is_centroid)
        if members:
            zones[[*members]] = self._spurs.add_zones(trips.zones, members)
            notes.warning(
                f"{trips.source}: the trips of a zone with several nodes start and end at any of "
                f"them ({counted(len(members), 'zone')})."
            )
        return zones

    def _match(self, table: NodeTable) -> None:
        """A table that goes by name is matched now, since it may say where the nodes are."""
        nodes, known, options = self._nodes, self._locations, self._options
        table = table if known is None else matching.in_system_of(known, table)
        has_only_places = self._sheet.named_by_place and table.at is not None
        if has_only_places or matching.lies_by_place(table, nodes, known, options):
            if known is None:
                raise InputError(
                    f"{table.origin}: no column names the nodes, and the links have no geometry. "
                    "Give `nodes` a table with the nodes' coordinates."
                )
            self._matched.append(Matched(table, np.arange(0), by_place=True))
            return
        node = matching.by_name(table, nodes, self._aliases())
        self._matched.append(Matched(table, node, by_place=False))
        self._lost.append((table, strays.unknown_names(table, node)))
        if table.use in (Use.OWN, Use.NODES) and table.at is not None and (node >= 0).any():
            crs = None
            if known is None and np.isfinite(table.at).any():
                stated = table.crs or self._sheet.crs
                crs = coordinates.settle_crs(stated, options.crs, table.at, table.origin)
            self._locations = matching.with_points_of(table, node, len(nodes.names), known, crs)

    def _points(self, use: Use, names: tuple[str, ...]) -> list[Matched]:
        """Those of the names that are coordinates, each as a table of one point."""
        found = []
        for name in names if self._locations else ():
            if (match := _PLACE.fullmatch(name)) is None or self._is_name(name):
                continue
            assert self._locations is not None
            origin = f"{self._sheet.origin}, the {use.word} {quoted(name)}"
            at = np.array([complex(float(match[1]), float(match[2]))])
            table = NodeTable(
                use, Faults(origin, lambda _: ""), None, at, is_typed=True, given_as=name
            )
            found.append(Matched(matching.in_system_of(self._locations, table), at[:0], True))
        return found

    def _is_name(self, text: str) -> bool:
        """Whether it is a node, or is meant as a list of them: "3, 4"."""
        parts = [text, *(part.strip(" ()") for part in text.split(",") if "," in text)]
        return bool((self._nodes.lookup(pa.array(parts, pa.large_string())) >= 0).any())

    def _attach(self) -> dict[int, Floats]:
        """All the points at once, so that each link is cut only once. Returns how far they move."""
        points = {
            i: x.table.at
            for i, x in enumerate(self._matched)
            if x.by_place and x.table.at is not None
        }
        if not points or self._locations is None:
            return {}
        both_ways = None if self._options.trips is None else self._links.both_ways
        within = Reach(self._options.attach_within, self._nodes, self._locations, both_ways)
        attach = attach_to_links if self._options.attach == "links" else attach_to_nodes
        at, ends = np.concatenate([*points.values()]), np.cumsum([*map(len, points.values())])[:-1]
        self._links, self._nodes, self._locations, node, gap = attach(self._links, at, within)
        for i, own in zip(points, np.split(node, ends), strict=True):
            self._matched[i] = self._matched[i]._replace(node=own)
        return dict(zip(points, np.split(gap, ends), strict=True))

    def _account_for(self, points: Matched, gap: Floats) -> None:
        (table, node, _), locations, nodes = points, self._locations, self._spurs.nodes
        assert locations is not None
        least = Reach(self._options.attach_within, self._nodes, locations).least
        self._lost.append((table, strays.far_points(table, node, gap, locations, least)))
        strays.note_moves(table, node, gap, nodes, locations, self._options)

    def _aliases(self) -> dict[str, int]:
        """Other names for nodes: those of points, and a label `name` that only one node has."""
        found: dict[str, set[int]] = {}
        for table, node, by_place in self._matched:
            named = [x for key, x in table.labels.items() if key.lower() in ("name", "label")]
            named += [as_text(table.name)] if by_place and table.name is not None else []
            for names in named:
                for name, own in zip(names.to_pylist(), node.tolist(), strict=False):
                    found.setdefault(name, set()).add(own)
        return {name: min(x) for name, x in found.items() if name and len(x) == 1 and min(x) >= 0}

    def _find(self, use: Use, names: tuple[str, ...], values: NodeValues) -> Ints:
        tables = {x.table.given_as: x.node for x in self._matched if x.table.use is use}
        found = [tables[name] for name in names if name in tables]
        if rest := [name for name in names if name not in tables]:
            found.append(values.nodes.find(self._spelt(rest, values), use.word, self._sheet.origin))
        node = np.concatenate([np.arange(0), *found])
        return np.array([*dict.fromkeys(node[node >= 0].tolist())], np.int64)

    def _spelt(self, names: list[str], values: NodeValues) -> list[str]:
        """As the nodes are called now, though the user knows them by another name."""
        if not self._matched:
            return names
        given = pa.array(names, pa.large_string())
        if not (unknown := values.nodes.lookup(given) < 0).any():
            return names
        node, aliases = self._nodes.lookup(given), self._aliases()
        spelt = list(names)
        for i in np.flatnonzero(unknown).tolist():
            if (own := node[i] if node[i] >= 0 else aliases.get(names[i])) is not None:
                spelt[i] = str(values.nodes.names[own].as_py())
        return spelt
