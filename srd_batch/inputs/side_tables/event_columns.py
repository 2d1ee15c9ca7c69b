"""Read a table of events, and tell which of its columns is which."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.conditions import chosen_columns
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.table_options import TableOptions
from srd_batch.inputs.cells.geometry import has_polygon
from srd_batch.inputs.cells.headers import roles_by_spelling, spelt_as, unclear_column
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, holds_numbers
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.roles import spare_numbers
from srd_batch.inputs.side_tables import hazards
from srd_batch.inputs.side_tables.event_table import ENDS, NUMBERS, NUMERIC, EventTable, event_table
from srd_batch.inputs.side_tables.own_options import filtered, read_side_table
from srd_batch.wording import notes, quoted

_SPELLINGS = {
    "event": "event eventid eventname scenario scenarioid scenarioname flood name",
    "probability": "probability probabilit prob annualprobability yearlyprobability p",
    "return_period": "returnperiod returnper returnperi returnperiodyears rp",
    "factor": "factor multiplier slowdown",
    "days": "days durationdays",
    "depth": "depth flooddepth waterdepth maxdepth depthmax depthm depthcm depthft "
    "waterdept flooddept",
    "edge": "edge edgeid edgename link linkid",
    "parent": "parent from fromnode fromnodeid source tail initnode startnode anode u",
    "child": "child to tonode tonodeid target head termnode endnode bnode v",
}
"""Some are cut to the ten letters that a Shapefile keeps."""
_LIKE = {
    "factor": "factor|multipl|slow",
    "days": "duration|days",
    "return_period": "period|recurrence",
    "probability": "probab|prob$|likelihood|chance|^aep$|frequency",
}
"""Headers that may be meant for a role."""
_LIKE_DEPTH = r"depth|^value$|exposure|inundat|water|flood|^wet|^wl$|gridcode|^dn$|^(ev|rp)\d+m"


class EventRows(NamedTuple):
    """A sheet of events, once its columns have their roles and its rows are chosen."""

    sheet: Sheet
    roles: dict[str, int]
    taken: set[str]
    """The headers that stand for labels of the links."""

    def to_table(self, options: ReadOptions) -> EventTable:
        table = event_table(self.sheet, self.roles, options)
        if "event" not in {*self.roles, *options.of_events}:
            _refuse_likely_names(table, self.taken)
        return table


def read_event_rows(source: object, options: ReadOptions, labels: Collection[str]) -> EventRows:
    """`labels` are those of the links."""
    known = {**_spellings(options, taken=()), "labels": [*map(plain, labels)]}
    own = options.own["events"]
    seeking = replace(options, columns=spelt_as(known, options.of_events))
    sheet = read_side_table(source, seeking, "events", own)
    if sheet.origin in ("the table", "the list"):
        sheet = replace(sheet, origin="the events")
    if not len(sheet):
        raise InputError(f"{sheet.origin}: there are no events. Add a row for each hit.")
    # A column that the links have too chooses links. But the name of a polygon is its own.
    taken = {*map(plain, labels)} - (set() if sheet.geometry is None else {"name"})
    spellings = _spellings(options, taken)
    sheet = filtered(sheet, own, spellings, options.of_events, NUMERIC)
    roles = roles_by_spelling(sheet, spellings, options.of_events)
    roles |= hazards.column_of(sheet, roles, options, taken)
    if not roles.keys() >= {"parent", "child"} or _are_classes(sheet, roles, options):
        roles = {role: i for role, i in roles.items() if role not in ("parent", "child")}
    _refuse_likely_numbers(sheet, roles, options, taken)
    if "depth" not in {*roles, *options.of_events}:
        roles |= _likely_depth(sheet, roles, options, taken)
    if "event" not in options.of_events and _only_chooses_rows(sheet, roles, own):
        del roles["event"]
    return EventRows(sheet, roles, taken)


def _are_classes(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> bool:
    """The `from` and `to` of a polygon are depths or dates, and name no link."""
    is_plain = plain(sheet.headers[roles["parent"]]) == "from" and "parent" not in options.of_events
    return is_plain and bool(has_polygon(sheet).all())


def _only_chooses_rows(sheet: Sheet, roles: dict[str, int], own: TableOptions) -> bool:
    """Whether `where` has picked one value of a column such as `scenario`, with several periods."""

    def values(role: str) -> int:
        return (
            len({*as_text(sheet.columns[roles[role]]).unique().to_pylist()} - {""})
            if role in roles
            else 0
        )

    chosen_by = chosen_columns(own.where)
    is_chosen = values("event") == 1 and plain(sheet.headers[roles["event"]]) in chosen_by
    return is_chosen and max(map(values, NUMBERS[:2])) > 1


def _likely_depth(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, taken: Collection[str]
) -> dict[str, int]:
    """A column that may hold depths is refused if, as such, it would change what is hit."""
    likely = [x for x in spare_numbers(sheet, roles, _LIKE_DEPTH) if plain(x) not in taken]
    if {"link_id", "from_node_id", "to_node_id", "Value"} <= {*sheet.headers} and "Value" in likely:
        notes.warning(f"{sheet.origin}: as in RDR's tables of exposure, 'Value' is the depth.")
        return {"depth": sheet.headers.index("Value")}
    for header in likely:
        column = {header: sheet.columns[sheet.headers.index(header)]}
        depth = parse_numbers(column, sheet.notation, Faults(sheet.origin, sheet.place))[header]
        if options.depth or not (depth.values > 0).all():
            doubt = f"Is {quoted(header)} the depth, so that some of its rows are dry?"
            raise unclear_column(sheet.origin, doubt, "depth", header)
    return {}


def _refuse_likely_numbers(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, taken: Collection[str]
) -> None:
    given = {*roles, *options.of_events}
    for role, like in _LIKE.items():
        is_settled = given & ({*NUMBERS[:2]} if role in NUMBERS[:2] else {role})
        for header in spare_numbers(sheet, roles, like) if not is_settled else ():
            if plain(header) not in taken:
                raise unclear_column(sheet.origin, f"Is {quoted(header)} the {role}?", role, header)


def _refuse_likely_names(table: EventTable, taken: Collection[str]) -> None:
    """A column of text or of ids that tells apart rows which are taken for one event."""
    sheet, first = table.sheet, np.unique(table.event, return_index=True)[1][table.event]
    for i, (header, column) in enumerate(zip(sheet.headers, sheet.columns, strict=True)):
        is_spare = i not in table.roles.values() and plain(header) not in (*taken, "unit", "")
        is_id = plain(header).startswith(("event", "scenario"))
        is_id |= plain(header) == "id" and sheet.geometry is None
        if (
            is_spare
            and (is_id or not holds_numbers(column))
            and (text := as_text(column)) != text.take(first)
        ):
            doubt = f"Does {quoted(header)} name the events, or do its rows happen together?"
            raise unclear_column(sheet.origin, doubt, "event", header)


def _spellings(options: ReadOptions, taken: Collection[str]) -> dict[str, list[str]]:
    """The usual ones, and those of the links' own file. A role's own name is never `taken`."""
    of_links = {
        role: [plain(name)] for role, name in options.columns.items() if role in ENDS and name
    }
    return {
        role: [x for x in words.split() + of_links.get(role, []) if x == role or x not in taken]
        for role, words in _SPELLINGS.items()
    }
