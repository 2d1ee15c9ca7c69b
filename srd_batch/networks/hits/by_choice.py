"""Events that are spelt out: `{parade: {street: Mannerheimintie, probability: 0.5}}`.

A choice picks links as `where` picks rows. With a `raster`, each of them has a depth. An event may
have a list of choices.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.conditions import parse_conditions
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Notation, Sheet, cell_column
from srd_batch.inputs.filters.selection import meeting
from srd_batch.inputs.side_tables.event_table import NUMBERS, EventTable, event_table
from srd_batch.networks.hits import by_raster
from srd_batch.networks.hits.overlay import Overlay
from srd_batch.networks.hits.pairs import Hits
from srd_batch.networks.hits.whole import Whole
from srd_batch.networks.network import Network
from srd_batch.wording import quoted
from srd_workers.columns import number_column


def are_choices(given: object) -> bool:
    """If not, a mapping is a table by its columns."""
    values = given.values() if isinstance(given, Mapping) else ()
    return any(isinstance(choice, Mapping) for value in values for choice in _listed(value)[:1])


def hits(
    source: Network, events: Any, overlay: Overlay, options: ReadOptions, whole: Whole | None
) -> tuple[EventTable, Hits]:
    """With a table that has a row for each choice."""
    links = cache(partial(_link_sheet, source))
    own = [*NUMBERS, *["hazard"] * ("hazard" not in map(plain, source.labels))]
    role_of = {plain(role): role for role in own}
    cells: dict[str, list[Any]] = {role: [] for role in ("event", *own)}
    found: list[Hits] = []
    for name, choices in events.items():
        origin = f"the event {quoted(name)}"
        for choice in _listed(choices) or [None]:
            given = choice if isinstance(choice, Mapping) else {}
            numbers = {
                role_of[plain(str(k))]: x for k, x in given.items() if plain(str(k)) in role_of
            }
            tests = {k: x for k, x in given.items() if plain(str(k)) not in role_of}
            if not tests:
                raise InputError(
                    f"{origin}: say which links it hits, as in {{street: High Street}} or "
                    "{raster: flood.tif}."
                )
            rasters = [tests.pop(key) for key in [*tests] if plain(str(key)) == "raster"]
            if rasters and "depth" in tests and "depth" not in source.labels:
                raise InputError(
                    f"{origin}: `depth` is for all events, and stands beside `events`."
                )
            link = np.arange(len(source))
            if conditions := parse_conditions(tests, origin):
                if whole:
                    whole.check(conditions, origin)
                sheet = replace(links(), origin=origin)
                link = np.flatnonzero(meeting(sheet, conditions, is_part=whole is not None))
            own_hits = Hits.of(np.full(len(link), len(found)), link, is_by_place=bool(rasters))
            for raster in rasters:
                depth = np.nan_to_num(by_raster.depths(overlay, raster, len(source))[link])
                own_hits = own_hits._replace(depth=depth).only(depth > 0)
            found.append(own_hits)
            for role, column in cells.items():
                column.append(({"event": name} | numbers).get(role))
    names, columns = cells["event"], [*map(cell_column, cells.values())]
    sheet = Sheet("the events", [*cells], columns, lambda row: quoted(names[row]), Notation("."))
    roles = {role: i for i, role in enumerate(cells)}
    return event_table(sheet, roles, options, is_spelt_out=True), Hits.joined(found)


def has_rasters(events: Any) -> bool:
    choices = (choice for value in events.values() for choice in _listed(value))
    return any(plain(str(key)) == "raster" for x in choices if isinstance(x, Mapping) for key in x)


def _listed(value: Any) -> list[Any]:
    return [*value] if isinstance(value, list | tuple) else [value]


def _link_sheet(source: Network) -> Sheet:
    """The links' names, numbers and labels."""
    graph = source.graph
    columns = source.link_names.columns(np.arange(len(graph))) | source.labels
    columns |= {"w": number_column(graph.weight), "c": number_column(graph.cost)}
    return Sheet(
        "", [*columns], [*columns.values()], lambda row: f"link {quoted(columns['edge'][row])}"
    )
