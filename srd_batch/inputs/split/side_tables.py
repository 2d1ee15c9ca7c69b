"""Share out the tables of nodes and trips among the networks of a `split`.

Each is read, and its rows are chosen, once. One that has the column of the split goes by that, and
any other by the nodes that its rows name.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import matching
from srd_batch.inputs.side_tables.matrix import is_sum
from srd_batch.inputs.side_tables.node_sheets import NodeSheets
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.inputs.side_tables.trip_table import (
    NoTripsError,
    TripTable,
    named_ends,
    to_trip_table,
    trip_sheet,
)
from srd_batch.inputs.split.shares import Owners, Shares, about_strays
from srd_batch.wording import held_notes, number, quoted, with_unit


class SideTables:
    def __init__(self, nodes: NodeSheets, zones: int, owners: Owners, options: ReadOptions) -> None:
        self._nodes, self._owners, self._options = nodes, owners, options
        self._of_nodes = [self._node_shares(place) for place in range(len(nodes.sheets))]
        self._trips: tuple[Sheet, Shares] | None = None
        if options.has_trip_table:
            sheet = trip_sheet(options, zones)
            self._trips = sheet.without(owners.header), self._trip_shares(sheet)

    def __bool__(self) -> bool:
        return bool(self._of_nodes or self._trips)

    def nodes(self, value: str) -> list[NodeTable]:
        found = []
        for place, (sheet, shares) in enumerate(
            zip(self._nodes.sheets, self._of_nodes, strict=True)
        ):
            if shares is None:
                found.append(self._nodes.table(place, sheet))
            elif value in shares.rows or self._nodes.use(place) is not Use.OWN:
                found.append(self._nodes.table(place, self._rows_of(value, sheet, shares)))
        return found

    def trips(self, value: str) -> TripTable | None:
        return self._trips and to_trip_table(self._rows_of(value, *self._trips), self._options)

    def strays(self) -> list[str]:
        """A fault for each table that has rows of no network, if those would count."""
        with held_notes(given=False):
            return [*self._stray_nodes(), *self._stray_trips()]

    def _stray_nodes(self) -> Iterator[str]:
        for place, (sheet, shares) in enumerate(
            zip(self._nodes.sheets, self._of_nodes, strict=True)
        ):
            if shares is None or not len(shares.strays):
                continue
            try:
                table = self._nodes.table(place, rows := sheet.take(shares.strays))
            except InputError:
                yield about_strays(rows)
                continue
            counts = (table.demand > 0) | (table.numbers.get("supply", 0) > 0)
            if table.use is Use.ROOTS or counts.any():
                demand = table.demand.sum()
                amount = f" with a demand of {number(demand, 10)}" if demand else ""
                yield about_strays(rows.take(np.flatnonzero(counts)) if demand else rows, amount)

    def _stray_trips(self) -> Iterator[str]:
        if self._trips is None:
            return
        rows = self._trips[0].take(self._trips[1].strays)
        is_total = np.zeros(len(rows), np.bool_)
        for names in named_ends(rows, self._options):
            is_total |= matching(names, is_sum)
        rows = rows.take(np.flatnonzero(~is_total))
        if not len(rows):
            return
        try:
            trips = to_trip_table(rows, self._options).amount.sum()
            yield about_strays(rows, f" with {with_unit(number(trips, 10), 'trips')}")
        except NoTripsError:
            pass
        except InputError:
            yield about_strays(rows)

    def _rows_of(self, value: str, sheet: Sheet, shares: Shares) -> Sheet:
        network = self._owners.called(value)
        if value not in shares.rows:
            raise InputError(f"{sheet.origin}: no row is of the {network}.")
        return replace(sheet.take(shares.rows[value]), origin=f"{sheet.origin}, {network}")

    def _node_shares(self, place: int) -> Shares | None:
        """None if every network gets all of a table that came in the links' own file."""
        sheet, names = self._nodes.sheets[place], self._nodes.names(place)
        if (stated := self._owners.stated_in(sheet)) is not None:
            return Shares.of(stated)
        networks = [] if names is None else self._owners.of_nodes(names)
        if self._nodes.use(place) is Use.OWN and not any(networks):
            return None
        return self._by_names(sheet, networks)

    def _trip_shares(self, sheet: Sheet) -> Shares:
        if (stated := self._owners.stated_in(sheet)) is not None:
            return Shares.of(stated)
        ends = map(self._owners.of_nodes, named_ends(sheet, self._options))
        return self._by_names(sheet, [start & end for start, end in zip(*ends, strict=True)])

    def _by_names(self, sheet: Sheet, networks: list[set[str]]) -> Shares:
        if not any(networks):
            raise InputError(
                f"{sheet.origin}: nothing says to which network each row belongs. Give it the "
                f"column {quoted(self._owners.header)}."
            )
        return Shares.of(networks)
