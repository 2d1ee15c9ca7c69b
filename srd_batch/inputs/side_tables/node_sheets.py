"""The tables that go with a network's links, and which of the user's column names each takes."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import means_no_column, plain, role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.geometry import with_geometry
from srd_batch.inputs.cells.headers import NODE_SPELLINGS, end_columns, roles_by_spelling
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.files.encoding import read_text
from srd_batch.inputs.files.formats import read_sheet
from srd_batch.inputs.files.paths import looks_like_table
from srd_batch.inputs.filters.defaults import with_defaults
from srd_batch.inputs.links import gmns
from srd_batch.inputs.side_tables.node_table import NodeTable, Use, to_node_table
from srd_batch.inputs.side_tables.own_options import filtered, read_side_table
from srd_batch.wording import held_notes


class _Entry(NamedTuple):
    sheet: Sheet
    use: Use
    given_as: str | None = None


class NodeSheets:
    def __init__(self, links: Sheet, options: ReadOptions) -> None:
        self._options = options
        self._links_have_demand = "demand" in map(role_of, links.headers)
        self._entries = [] if links.nodes is None else [_Entry(with_geometry(links.nodes), Use.OWN)]
        if options.nodes is not None:
            self._add(options.nodes, Use.NODES)
        for use, names in ((Use.ROOTS, options.roots), (Use.DESTINATIONS, options.destinations)):
            for name in names if isinstance(names, tuple) else ():
                if name in options.layers or _is_a_file(name, links, options):
                    self._add(options.layers.get(name, name), use, name)

    def _add(self, source: object, use: Use, given_as: str | None = None) -> None:
        own = self._options.own.get("nodes") if use is Use.NODES else None
        columns = {**self._options.columns, **(own.columns if own else {})}
        sheet = read_side_table(source, replace(self._options, columns=columns), "nodes", own)
        sheet = gmns.without_nan(sheet)
        if given_as in self._options.layers:
            sheet = replace(sheet, origin=str(given_as))
        if own:
            mapped = {**self._columns_in(sheet), **own.columns}
            sheet = filtered(sheet, own, NODE_SPELLINGS, mapped, NODE_SPELLINGS.keys() - {"node"})
        self._entries.append(_Entry(sheet, use, given_as))

    def _columns_in(self, sheet: Sheet) -> dict[str, str]:
        headers = {*map(plain, sheet.headers)}
        return {role: x for role, x in self._options.columns.items() if plain(x) in headers}

    @property
    def sheets(self) -> list[Sheet]:
        return [entry.sheet for entry in self._entries]

    def tables(self) -> list[NodeTable]:
        return [self.table(place, entry.sheet) for place, entry in enumerate(self._entries)]

    def table(self, place: int, rows: Sheet) -> NodeTable:
        """From `rows` of the sheet that has this place."""
        entry = self._entries[place]
        options = replace(self._options, columns=self._columns_for(entry))
        sheet = with_defaults(rows, self._options)
        table = to_node_table(sheet, options, entry.use, self._seeks_demand(entry))
        return replace(table, given_as=entry.given_as)

    def names(self, place: int) -> pa.Array | None:
        """The column that names the nodes in the sheet that has this place."""
        sheet, mapped = self._entries[place].sheet, self._columns_for(self._entries[place])
        roles = roles_by_spelling(sheet, NODE_SPELLINGS, {**sheet.default_columns, **mapped})
        return sheet.columns[roles["node"]] if "node" in roles else None

    def use(self, place: int) -> Use:
        return self._entries[place].use

    def _columns_for(self, entry: _Entry) -> dict[str, str]:
        columns = {
            role: name
            for role, name in self._options.columns.items()
            if any(entry is owner for owner in self._owners(role, name))
        }
        return columns | dict(self._options.own["nodes"].columns if entry.use is Use.NODES else {})

    def _seeks_demand(self, entry: _Entry) -> bool:
        options = self._options
        is_settled = "demand" in options.columns or self._links_have_demand
        is_overruled = entry.use is Use.OWN and options.nodes is not None
        return options.lacks_demand and not (is_settled or is_overruled)

    def columns_of_links(self) -> dict[str, str]:
        """The name for demand is the links' only if no other table has such a column."""
        return {
            role: name
            for role, name in self._options.columns.items()
            if role != "demand" or means_no_column(name) or not self._owners(role, name)
        }

    def _owners(self, role: str, name: str) -> list[_Entry]:
        """The tables for which the user's name for a role is meant."""
        if role not in NODE_SPELLINGS:
            return []
        entries = [x for x in self._entries if role != "demand" or x.use is not Use.ROOTS]
        users = [entry for entry in entries if entry.use is not Use.OWN]
        if means_no_column(name):
            return users or entries
        for some in (users, entries if self._options.nodes is None else []):
            if owners := [x for x in some if plain(name) in map(plain, x.sheet.headers)]:
                return owners
        return [] if role == "demand" else entries[-1:]  # which will say that it lacks the column


def _is_a_file(name: str, links: Sheet, options: ReadOptions) -> bool:
    """In a tree of folders, a node may be called like a file."""
    if not looks_like_table(name):
        return False
    mapped = {plain(options.columns.get(role, role)) for role in ("parent", "child")}
    ends = [i for i, header in enumerate(links.headers) if plain(header) in {"id", "node", *mapped}]
    columns = (as_text(links.columns[i]) for i in (*ends, *end_columns(links.headers)))
    return all(pc.index(column, name).as_py() < 0 for column in columns)


def names_in(path: str) -> list[str]:
    """For `--to-file`: one name per line. A layer, or a table with a header, stands for itself."""
    if looks_like_table(path):
        if not path.lower().endswith((".csv", ".tsv")):
            return [path]
        with suppress(InputError), held_notes(given=False):
            sheet = with_geometry(read_sheet(path, ReadOptions(holds="nodes")))
            usual = {word for words in NODE_SPELLINGS.values() for word in words}
            has_header = len(sheet.headers) > 1 and usual & {*map(plain, sheet.headers)}
            if has_header or sheet.geometry is not None:
                return [path]
    if not (names := [*filter(str.strip, read_text(path).splitlines())]):
        raise InputError(f"{path}: the file is empty. Name one destination per line.")
    return names
