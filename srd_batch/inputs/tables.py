"""The whole way from a source to its checked links, and to the tables of nodes that go with it.

Each step relies only on those before it: columns, then fills and defaults, then direction, then
junctions. Places come last, in `networks/places/`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import END_COLUMNS
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.spellings import with_one_spelling
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.files.formats import read_table
from srd_batch.inputs.filters.defaults import check_defaults, with_defaults
from srd_batch.inputs.filters.selection import refuse_status_columns, selected_rows
from srd_batch.inputs.filters.uses import for_cars
from srd_batch.inputs.links import gmns
from srd_batch.inputs.links.checks import checked
from srd_batch.inputs.links.direction import with_directions
from srd_batch.inputs.links.edge_list import EdgeList, to_edge_list
from srd_batch.inputs.links.lines import layer
from srd_batch.inputs.links.lines.junctions import joined
from srd_batch.inputs.links.lines.misses import Misses
from srd_batch.inputs.links.power import as_power_lines
from srd_batch.inputs.links.prices import read_prices
from srd_batch.inputs.links.roles import Roles, find_roles
from srd_batch.inputs.side_tables.node_sheets import NodeSheets
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.inputs.side_tables.own_options import needs_decimal_comma
from srd_batch.inputs.side_tables.trip_table import TripTable, read_trips
from srd_batch.wording import quoted
from srd_workers.core.arrays import Flags


class Tables(NamedTuple):
    sheet: Sheet
    """What the file says of the network as a whole."""
    roles: Roles
    links: EdgeList
    nodes: list[NodeTable]
    """So far as they exist: the file's own, the user's, and layers of roots and destinations."""
    misses: Misses | None
    """For a layer whose nodes are where its lines meet."""
    trips: TripTable | None
    is_one_way_unsaid: bool
    """Whether every link runs one way, though neither the file nor the user has said so."""
    name: str = ""
    """That of a network which is one of several in its file."""
    has_one_spelling: bool = False
    """Whether it is known that no two nodes differ only in case or spacing."""


class LinkRows(NamedTuple):
    """A sheet of links, once its columns have their roles and its rows are chosen."""

    sheet: Sheet
    kept: Flags
    roles: Roles
    options: ReadOptions
    """With the `columns` that are meant for it."""

    def to_edge_list(self) -> EdgeList:
        sheet, kept, roles, options = self
        links = to_edge_list(sheet, np.flatnonzero(kept), roles, options)
        return replace(links, prices=read_prices(sheet, links.row, roles, links.numbers, options))


def read_tables(source: object, options: ReadOptions) -> Tables:
    if options.split:
        raise InputError(
            "`split` makes many networks, and this takes one. Ask them all in a study, which "
            f"`srd-batch init FILE --split COLUMN` writes; or choose one with "
            f"--where {quoted(f'{options.split}=VALUE')}."
        )
    sheet = read_link_sheet(source, options)
    node_sheets = NodeSheets(sheet, options)
    nodes = node_sheets.tables()
    check_defaults([sheet, *node_sheets.sheets], options)
    trips = read_trips(options, sheet.zones) if options.has_trip_table else None
    rows = link_rows(sheet, node_sheets, options)
    links = directed(rows, rows.to_edge_list())
    refuse_status_columns(rows.sheet, rows.kept, rows.options)
    return checked_tables(rows, links, nodes, trips)


def read_link_sheet(source: object, options: ReadOptions) -> Sheet:
    sheet = gmns.with_side_files(read_table(source, options), source, options)
    return _with_decimal(sheet, options)


def link_rows(sheet: Sheet, node_sheets: NodeSheets, options: ReadOptions) -> LinkRows:
    options = replace(options, columns=node_sheets.columns_of_links())
    sheet = layer.with_system_and_length(with_defaults(sheet, options), options)
    kept = for_cars(sheet, selected_rows(sheet, options.where), options)
    sheet = gmns.with_whole_capacity(sheet, options)
    if layer.lacks_nodes(sheet, options):
        sheet = layer.with_own_ends(sheet, kept)
        options = replace(options, columns={**options.columns, **END_COLUMNS})
    roles = find_roles(sheet, options)
    sheet, kept = as_power_lines(sheet, kept, roles, options)
    if options.names == "any-case":
        sheet = with_one_spelling(sheet, (roles["parent"], roles["child"]))
    return LinkRows(sheet, kept, roles, options)


def directed(rows: LinkRows, links: EdgeList) -> EdgeList:
    if not rows.options.routes:
        return links
    return with_directions(links, rows.sheet, rows.roles, rows.options)


def checked_tables(
    rows: LinkRows, links: EdgeList, nodes: list[NodeTable], trips: TripTable | None
) -> Tables:
    sheet, _, roles, options = rows
    links, misses = checked(links, options), None
    if trips is not None and trips.at is not None:
        faults = Faults(trips.source, lambda _: "")
        nodes = [*nodes, NodeTable(Use.ZONES, faults, None, trips.at, trips.crs)]
    if sheet.named_by_place:
        links.faults.check()
        links, misses = joined(links, sheet.crs, options)
    elif options.junctions or options.snap is not None:
        raise InputError(
            f"{sheet.origin}: its columns name the nodes, so `junctions` and `snap` do nothing. "
            f"Leave those out or, to join its lines instead, give {layer.IGNORING_ENDS}."
        )
    if options.routes:  # a tree's faults are told along with those of its shape
        links.faults.check()
    is_said = roles.keys() & DIRECTION_ROLES or {options.undirected, sheet.directed} != {None}
    is_unsaid = bool(options.routes) and not (is_said or links.both_ways.any())
    return Tables(sheet, roles, links, nodes, misses, trips, is_unsaid)


def _with_decimal(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Each file has its own mark. So a comma that another table needs is not forced on this one."""
    if options.decimal is None:
        return sheet
    is_for_others = options.decimal == "," and needs_decimal_comma(options)
    mark = sheet.notation.mark if is_for_others else options.decimal
    notation = sheet.notation._replace(mark=mark, usual=options.decimal)
    nodes = sheet.nodes and replace(sheet.nodes, notation=notation)
    return replace(sheet, notation=notation, nodes=nodes)
