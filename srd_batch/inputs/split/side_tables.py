"""Share out the rows of a table of nodes, trips or events among the networks of a `split`.

A table that has the column of the split goes by that. Any other goes by the nodes or links that
its rows name. Events that name none, such as polygons, are held against every network.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain, role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import NODE_SPELLINGS
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.spellings import folded
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.side_tables.event_columns import NoEventsError
from srd_batch.inputs.tables import LinkRows
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Ints

_NAMING_ROLES = ("edge", "parent", "child", "node", "origin")


def grouped(values: pa.Array, row: Ints) -> dict[str, Ints]:
    """These rows by their values, in the order in which those first appear."""
    coded = values.take(row).dictionary_encode()
    code = coded.indices.to_numpy()
    groups = np.split(row[np.argsort(code, kind="stable")], np.cumsum(np.bincount(code))[:-1])
    return dict(zip(coded.dictionary.to_pylist(), groups, strict=False))


class SideRows:
    def __init__(
        self, links: LinkRows, options: ReadOptions, header: str, values: pa.Array
    ) -> None:
        """Each row of the links has one of the `values`, in the column with this `header`."""
        self._links, self._options, self._header, self._values = links, options, header, values
        self._shares: dict[tuple[str, str], Mapping[str, Ints] | None] = {}

    def is_node(self, name: str) -> bool:
        return bool(self._networks_with([name])[0])

    def among(self, names: tuple[str, ...], value: str) -> tuple[str, ...]:
        """All but those that only other networks have. With none left, all: that is a fault."""
        owners = self._networks_with([*names])
        return (
            tuple(x for x, own in zip(names, owners, strict=True) if value in own or not own)
            or names
        )

    def rows(self, sheet: Sheet, holds: str, value: str) -> Sheet:
        if (holds, sheet.origin) not in self._shares:
            self._shares[holds, sheet.origin] = self._shared_out(sheet, holds)
        if (shares := self._shares[holds, sheet.origin]) is None:
            return sheet
        if value not in shares:
            said = f"{sheet.origin}: no row is of the {self._header} {quoted(value)}."
            raise NoEventsError(said) if holds == "events" else InputError(said)
        own = sheet.take(shares[value])
        if holds == "trips" and (position := self._position_in(sheet)) is not None:
            others = [i for i in range(len(own.headers)) if i != position]  # or it would be a zone
            headers, columns = [own.headers[i] for i in others], [own.columns[i] for i in others]
            return replace(own, headers=headers, columns=columns)
        return own

    def _position_in(self, sheet: Sheet) -> int | None:
        wanted = plain(self._header)
        return next((i for i, x in enumerate(sheet.headers) if plain(x) == wanted), None)

    def _shared_out(self, sheet: Sheet, holds: str) -> Mapping[str, Ints] | None:
        """None if every network gets all the rows."""
        if (position := self._position_in(sheet)) is not None:
            networks = self._networks_called(as_text(sheet.columns[position]))
        else:
            tried = (self._networks_with(as_text(x)) for x in self._naming_columns(sheet))
            networks = max(tried, key=lambda found: sum(map(bool, found)), default=[])
        if not any(networks) and position is None:
            if holds == "events":
                return None
            raise InputError(
                f"{sheet.origin}: nothing says to which network each row belongs. Give it the "
                f"column {quoted(self._header)}."
            )
        self._check_strays(sheet, holds, [row for row, own in enumerate(networks) if not own])
        shares: dict[str, list[int]] = defaultdict(list)
        for row, own in enumerate(networks):
            for value in own:
                shares[value].append(row)
        return {value: np.array(rows) for value, rows in shares.items()}

    def _check_strays(self, sheet: Sheet, holds: str, rows: list[int]) -> None:
        """A node that no network has is no loss, unless its table gives the demand."""
        options = self._options
        if not rows or (holds == "nodes" and not self._has_demand(sheet)):
            return
        said = (
            f"{sheet.origin}: no network has what is named in {counted(len(rows), 'row')}, as in "
            f"{sheet.place(rows[0])}."
        )
        if options.leave_out is None:
            remedy = (
                f"Check the spelling or, to go on without, give {how_to_set('leave_out', '5%')}."
            )
            raise InputError(f"{said} {remedy}")
        notes.warning(f"{said} Those count in no answer.")

    def _has_demand(self, sheet: Sheet) -> bool:
        mappings = [self._options.columns, *(x.columns for x in self._options.own.values())]
        named = {plain(x["demand"]) for x in mappings if "demand" in x}
        return any(role_of(x) == "demand" or plain(x) in named for x in sheet.headers)

    def _naming_columns(self, sheet: Sheet) -> list[pa.Array]:
        options = self._options
        mappings = [options.columns, options.of_trips, *(x.columns for x in options.own.values())]
        named = {plain(x[role]) for x in mappings for role in _NAMING_ROLES if role in x}
        named |= {*NODE_SPELLINGS["node"], "origin"}
        return [
            column
            for header, column in zip(sheet.headers, sheet.columns, strict=True)
            if plain(header) in named or role_of(header) in _NAMING_ROLES
        ]

    def _networks_called(self, names: pa.Array) -> list[set[str]]:
        """As it is spelt or else in any case. A network that `where` has left out has its rows."""
        every = self._values.unique()
        exact, alike = set(every.to_pylist()), defaultdict(set)
        for key, value in zip(folded(every).to_pylist(), every.to_pylist(), strict=True):
            alike[key].add(value)
        pairs = zip(names.to_pylist(), folded(names).to_pylist(), strict=True)
        return [{name} if name in exact else alike[key] for name, key in pairs]

    def _networks_with(self, names: pa.Array | list[str]) -> list[set[str]]:
        keys = folded(pa.array(names, pa.large_string())).to_pylist()
        return [self._owners.get(key, set()) for key in keys]

    @cached_property
    def _owners(self) -> dict[str, set[str]]:
        """The networks that have each node or link, in any case."""
        sheet, roles, values = self._links.sheet, self._links.roles, self._values.to_pylist()
        owners: dict[str, set[str]] = defaultdict(set)
        for column in (sheet.columns[roles[x]] for x in _NAMING_ROLES if x in roles):
            for key, value in zip(folded(column).to_pylist(), values, strict=True):
                owners[key].add(value)
        return {key: own for key, own in owners.items() if key}
