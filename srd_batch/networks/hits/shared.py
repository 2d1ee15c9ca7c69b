"""Share out a table of events among the networks of a `split`.

A row goes by the column of the split, else by a link's name or ends, else by its polygon, which is
held against every network, else by labels.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.geometry import has_polygon
from srd_batch.inputs.cells.spellings import folded
from srd_batch.inputs.cells.text import as_text, is_blank
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.side_tables.event_columns import EventRows, read_event_rows
from srd_batch.inputs.split.links import SplitTable
from srd_batch.inputs.split.shares import Shares, about_strays
from srd_batch.networks.events import CurvePoint
from srd_batch.networks.hits import by_name
from srd_batch.networks.hits.gathering import with_events
from srd_batch.networks.hits.whole import Whole
from srd_batch.networks.network import Network
from srd_batch.wording import held_notes
from srd_workers.core.arrays import Flags, Ints


class SharedEvents:
    def __init__(self, table: SplitTable, whole: Whole, options: ReadOptions) -> None:
        self._table, self._whole, self._options = table, whole, options
        self._rows = read_event_rows(options.events, options, table.links[0].labels)
        networks, self._everywhere = self._networks_of_rows()
        self._shares = Shares.of(networks)

    def strays(self) -> list[str]:
        rows = np.setdiff1d(self._shares.strays, self._everywhere)
        return [about_strays(self._rows.sheet.take(rows))] if len(rows) else []

    def given_to(self, network: Network, value: str) -> Network:
        """It gets every point of the table's curves, so that a flood that misses it counts as 0."""
        if (rows := self._rows_of(value)) is None:
            return network
        network = with_events(network, self._options, rows, self._whole)
        return replace(network, events=network.events and network.events.with_points(self._points))

    def _rows_of(self, value: str) -> EventRows | None:
        own = np.union1d(self._shares.rows.get(value, self._everywhere), self._everywhere)
        return self._rows._replace(sheet=self._rows.sheet.take(own)) if len(own) else None

    @cached_property
    def _points(self) -> list[CurvePoint]:
        """One event for each return period of each hazard."""
        found: dict[tuple[str, float], CurvePoint] = {}
        for value in self._shares.rows if "return_period" in self._rows.roles else ():
            with suppress(InputError), held_notes(given=False):  # that network tells of it
                rows = self._rows_of(value)
                for point in CurvePoint.all_of(rows.to_table(self._options)) if rows else ():
                    found.setdefault((point.hazard, point.return_period), point)
        return [found[key] for key in sorted(found)]

    def _networks_of_rows(self) -> tuple[list[set[str]], Ints]:
        """And the rows that are for every network."""
        sheet, owners = self._rows.sheet, self._table.owners
        links, values = self._table.links
        stated, column = owners.stated_in(sheet), sheet.column_called(owners.header)
        is_open = np.ones(len(sheet), np.bool_) if column is None else is_blank(as_text(column))
        networks = [stated[i] if stated and not x else set() for i, x in enumerate(is_open)]
        names = by_name.naming_columns(self._rows)
        labels = by_name.label_columns(links.labels, self._rows)
        has_name = by_name.has_any(names, len(sheet))
        is_drawn = has_polygon(sheet) & ~has_name
        has_label = by_name.has_any(labels, len(sheet)) & ~has_name & ~is_drawn
        by_label = np.flatnonzero(is_open & has_label)
        for row, link in (
            self._by_names(names, is_open & has_name),
            by_name.by_labels(links.labels, labels, by_label, Faults("", str)),
        ):
            for own, value in zip(row.tolist(), values.take(link).to_pylist(), strict=True):
                networks[own].add(value)
        names_nothing = not (stated or (has_name | has_label).any())  # each network will say so
        return networks, np.flatnonzero(is_open & (is_drawn | names_nothing))

    def _by_names(self, wanted: by_name.Columns, chosen: Flags) -> tuple[Ints, Ints]:
        rows, (link, known) = np.flatnonzero(chosen), self._whole.names
        if not len(rows):
            return rows, rows
        known, wanted = ({role: folded(x) for role, x in y.items()} for y in (known, wanted))
        row, entry = by_name.matching(known, wanted, rows)
        if "edge" in wanted and len(rest := np.setdiff1d(rows, row)):  # the second of two parallels
            first = pc.replace_substring_regex(wanted["edge"], r" ?#\d+$", "")
            more = by_name.matching(known, wanted | {"edge": first}, rest)
            row, entry = np.append(row, more[0]), np.append(entry, more[1])
        return row, link[entry]
