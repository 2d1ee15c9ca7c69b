"""The whole way from a source to its checked links, and to its nodes if it has a table of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_batch.inputs.defaults import check_defaults, with_defaults
from srd_batch.inputs.direction import with_directions
from srd_batch.inputs.edge_list import EdgeList, to_edge_list
from srd_batch.inputs.formats import read_sheet
from srd_batch.inputs.geometry import with_geometry
from srd_batch.inputs.headers import plain
from srd_batch.inputs.lines import layer
from srd_batch.inputs.lines.junctions import joined
from srd_batch.inputs.lines.misses import Misses
from srd_batch.inputs.link_checks import checked
from srd_batch.inputs.node_table import NodeTable, to_node_table
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.roles import find_roles
from srd_batch.inputs.selection import note_status_columns, selected_rows
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import notes


class Tables(NamedTuple):
    sheet: Sheet
    """What the file says of the network as a whole."""
    links: EdgeList
    nodes: list[NodeTable]
    """The one in the links' file, and then the user's, so far as they exist."""
    misses: Misses | None
    """For a layer whose nodes are where its lines meet."""

    @property
    def named_by_place(self) -> bool:
        return self.sheet.named_by_place


def read_tables(source: object, options: ReadOptions) -> Tables:
    sheet = with_geometry(read_sheet(source, options))
    sheets = [] if sheet.nodes is None else [sheet.nodes]
    if options.nodes is not None:
        sheets.append(read_sheet(options.nodes, replace(options, sheet=None, of_nodes=True)))
    check_defaults([sheet, *sheets], options)
    # The user's names are for the last table of nodes. That of demand may be for the links.
    of_links, of_nodes = dict(options.columns), dict(options.columns)
    if sheets and (demand := plain(options.columns.get("demand", ""))) not in ("", "none"):
        del (of_links if demand in map(plain, sheets[-1].headers) else of_nodes)["demand"]
    nodes = [
        to_node_table(
            with_defaults(with_geometry(table), options),
            replace(options, columns=of_nodes if table is sheets[-1] else {}),
            inside=table is sheet.nodes,
        )
        for table in sheets
    ]

    options = replace(options, columns=of_links, decimal=options.decimal or sheet.decimal)
    sheet = layer.with_system_and_length(with_defaults(sheet, options), options)
    kept = selected_rows(sheet, options)
    if layer.lacks_nodes(sheet, options):
        sheet = layer.with_own_ends(sheet, kept)
        options = replace(options, columns={**options.columns, **layer.END_COLUMNS})
    roles = find_roles(sheet, options)
    links = to_edge_list(sheet, np.flatnonzero(kept), roles, options)
    if options.routes:
        links = with_directions(links, sheet, roles, options)
        note_status_columns(sheet, kept, options.where)
    links, misses = checked(links, options), None
    if sheet.named_by_place:
        links.faults.check()
        links, misses = joined(links, sheet.crs, options)
    elif options.junctions or options.snap is not None:
        notes.warning(
            f"{sheet.origin}: its columns name the nodes, so `junctions` and `snap` do nothing. "
            f"To join its lines instead, give {layer.IGNORING_ENDS}."
        )
    return Tables(sheet, links, nodes, misses)
