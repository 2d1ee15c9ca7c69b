"""Read a table of many networks once, and give each the tables that a file of its own would.

What concerns a column is settled for the whole table: its role, its decimal mark and its fills.
What concerns the shape of a network is settled for each, since node names may recur among them.
"""

import hashlib
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import find_column
from srd_batch.inputs.cells.spellings import first_clash, folded, with_one_spelling
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.faults import Faults, how_to_set
from srd_batch.inputs.filters.defaults import check_defaults
from srd_batch.inputs.filters.selection import refuse_status_columns
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.inputs.side_tables.node_sheets import NodeSheets
from srd_batch.inputs.split.shares import Owners
from srd_batch.inputs.split.side_tables import SideTables
from srd_batch.inputs.tables import (
    LinkRows,
    Tables,
    checked_tables,
    directed,
    link_rows,
    read_link_sheet,
)
from srd_batch.wording import counted, quoted, some_of
from srd_workers.core.arrays import Flags, Ints


class SplitTable:
    def __init__(self, source: object, options: ReadOptions) -> None:
        """Raises `InputError` for a fault of the table as a whole."""
        sheet, self._options = read_link_sheet(source, options), options
        self._position = find_column(str(options.split), sheet.headers, sheet.origin)
        self._header = sheet.headers[self._position]
        if options.names == "any-case":
            sheet = with_one_spelling(sheet, [self._position])
        node_sheets = NodeSheets(sheet, options)
        check_defaults([sheet, *node_sheets.sheets], options)
        self._all = rows = link_rows(sheet, node_sheets, options)
        self._links = rows.to_edge_list()
        refuse_status_columns(rows.sheet, rows.kept, rows.options)
        self._values = as_text(rows.sheet.columns[self._position])
        self._rows = _grouped(self._values, np.flatnonzero(rows.kept))
        if not self._rows:
            raise InputError(f"{sheet.origin}: there are no edges. {options.rows_needed}")
        limits.check_network_count(len(self._rows), sheet.origin)
        self.owners = Owners(rows, self._header, self._values)
        self.side_tables = SideTables(node_sheets, sheet.zones, self.owners, options)

    @cached_property
    def links(self) -> tuple[EdgeList, pa.Array]:
        """Those of all the networks, and the value of each."""
        return self._links, self._values.take(self._links.row)

    @property
    def values(self) -> list[str]:
        """In the order of the file. Rows that have none are a network too, which is faulty."""
        return list(self._rows)

    def member(self, value: str, name: str) -> tuple[Tables, ReadOptions]:
        """The tables of one network, and the options to build it by."""
        whole, row = self._all, self._rows[value]
        origin = f"{whole.sheet.origin}, {self.owners.called(value)}"
        self._check_name(value, row)
        options = self._options_of(value, row)
        sheet = replace(whole.sheet.take(row), origin=origin)
        own = whole.options
        own = own if own.roots == options.roots else replace(own, roots=options.roots)
        rows = LinkRows(sheet, np.ones(len(row), np.bool_), whole.roles, own)
        beside = self.side_tables.nodes(value), self.side_tables.trips(value)
        links = self._links_in(row, origin) if self._is_regular[row].all() else rows.to_edge_list()
        tables = checked_tables(rows, directed(rows, links), *beside)
        return tables._replace(name=name, has_one_spelling=self._has_one_spelling), options

    def fingerprint(self, value: str) -> str | None:
        """A hash of all that the file says of one network. None if other files say more."""
        if self.side_tables or value in self._respelt:
            return None
        row = self._rows[value]
        if not (value and self._is_regular[row].all()):
            return None
        options = self._options  # which of the listed nodes it takes depends on the others too
        listed = (x for x in (options.roots, options.destinations) if isinstance(x, tuple))
        own = [self.owners.among(names, value) for names in listed if len(names) > 1]
        return self._fingerprints[value] + repr((own, self._roots is None))

    @cached_property
    def _fingerprints(self) -> dict[str, str]:
        """Of each row's cells, and of its numbers, which other rows may have helped to read."""
        sheet, links = self._all.sheet, self._links
        order = np.concatenate([*self._rows.values()])
        columns = [as_text(x).cast(pa.large_binary()) for x in sheet.columns]
        columns += [] if sheet.geometry is None else [sheet.geometry.cast(pa.large_binary())]
        end = pa.scalar(b"\0", pa.large_binary())
        lines = pc.binary_join_element_wise(*columns, end, end, null_handling="replace").take(order)
        _, offsets, text = lines.buffers()
        starts = np.frombuffer(offsets, np.int64)
        numbers = np.stack([*links.numbers.values(), *links.prices.numbers.values()], axis=1).take(
            self._link_of[order], 0, mode="clip"
        )
        about = {k: x for k, x in vars(sheet).items() if isinstance(x, str | int | list)}
        common = hashlib.sha256(repr((about | {"columns": 0, "origin": 0}, links.roles)).encode())
        ends, found = np.cumsum([0, *map(len, self._rows.values())]).tolist(), {}
        for value, (first, last) in zip(self._rows, pairwise(ends), strict=True):
            digest = common.copy()
            digest.update(text[starts[first] : starts[last]])
            digest.update(numbers[first:last].data)
            found[value] = digest.hexdigest()
        return found

    @cached_property
    def _has_one_spelling(self) -> bool:
        """Where that holds for the whole table, no network need be looked at for it."""
        ends = (self._all.sheet.columns[self._all.roles[x]] for x in ("parent", "child"))
        return not first_clash(pa.concat_arrays([*map(as_text, ends)]).unique())

    @cached_property
    def _link_of(self) -> Ints:
        """For each row of the sheet, or -1."""
        link = np.full(len(self._all.sheet), -1)
        link[self._links.row] = np.arange(len(self._links.row))
        return link

    @cached_property
    def _is_regular(self) -> Flags:
        """Whether a row is a link with no fault. Any other has its network read by itself."""
        is_regular = self._link_of >= 0
        for faulty in self._links.faults.rows:
            is_regular[np.flatnonzero(self._all.kept)[faulty]] = False
        return is_regular

    def _links_in(self, row: Ints, origin: str) -> EdgeList:
        whole = self._links
        links = replace(
            whole, faults=Faults(origin, whole.faults.place), stated_roots=(), whole=True
        ).take(self._link_of[row])
        return replace(links, row=np.arange(len(row)))

    def _check_name(self, value: str, row: Ints) -> None:
        sheet, header = self._all.sheet, quoted(self._header)
        if not value:
            raise InputError(
                f"{sheet.origin}: {header} is empty in {counted(len(row), 'row')}, as in "
                f"{sheet.place(int(row[0]))}. Say to which network each belongs."
            )
        if alike := self._respelt.get(value):
            raise InputError(
                f"{sheet.origin}: {some_of([*map(quoted, alike)])} in {header} differ only in case "
                f"or spacing. If they are one network, give {how_to_set('names', 'any-case')}; if "
                "not, --names exact."
            )

    @cached_property
    def _respelt(self) -> dict[str, list[str]]:
        """For each value that has other spellings, all of them."""
        spellings: dict[str, list[str]] = {}
        keys = folded(pa.array(self.values, pa.large_string())).to_pylist()
        for key, value in zip(keys, self._rows, strict=True) if not self._options.names else ():
            spellings.setdefault(key, []).append(value)
        return {value: x for x in spellings.values() if len(x) > 1 for value in x}

    def _options_of(self, value: str, row: Ints) -> ReadOptions:
        """With its own of the roots and destinations that are named."""
        options, changes = self._options, dict[str, Any]()
        if self._roots is not None:
            if not (named := tuple(filter(None, self._roots.take(row).unique().to_pylist()))):
                origin = f"{self._all.sheet.origin}, {self.owners.called(value)}"
                raise InputError(f"{origin}: no row names its root in {quoted(options.roots[0])}.")
            changes["roots"] = named
        elif len(options.roots) > 1:
            changes["roots"] = self.owners.among(options.roots, value)
        if isinstance(options.destinations, tuple):
            changes["destinations"] = self.owners.among(options.destinations, value)
        return replace(options, **changes) if changes else options

    @cached_property
    def _roots(self) -> pa.Array | None:
        """The column that `root` names, if it names no node."""
        roots, sheet = self._options.roots, self._all.sheet
        if len(roots) != 1 or plain(roots[0]) not in map(plain, sheet.headers):
            return None
        if self.owners.is_node(roots[0]):
            return None
        return as_text(sheet.columns[find_column(roots[0], sheet.headers, sheet.origin)])


def _grouped(values: pa.Array, row: Ints) -> dict[str, Ints]:
    """These rows by their values, in the order in which those first appear."""
    coded = values.take(row).dictionary_encode()
    code = coded.indices.to_numpy()
    groups = np.split(row[np.argsort(code, kind="stable")], np.cumsum(np.bincount(code))[:-1])
    return dict(zip(coded.dictionary.to_pylist(), groups, strict=False))
