"""A table of events: which event each row belongs to, how likely that is, and its factor."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import how_to_map, roles_by_spelling, spelt_as, unclear_column
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, flags, holds_numbers, is_blank, is_text
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.roles import spare_numbers
from srd_batch.inputs.side_tables import hazards
from srd_batch.inputs.side_tables.own_options import filtered, read_side_table
from srd_batch.wording import counted, notes, number, quoted
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.measure import Direction

NUMBERS = ("probability", "return_period", "factor")
ENDS = ("edge", "parent", "child")
"""The roles by which a row names a link."""

_SPELLINGS = {
    "event": "event eventid eventname scenario scenarioid scenarioname flood name",
    "probability": "probability probabilit prob annualprobability yearlyprobability p",
    "return_period": "returnperiod returnper returnperi returnperiodyears rp",
    "factor": "factor multiplier slowdown",
    "edge": "edge edgeid edgename link linkid",
    "parent": "parent from fromnode fromnodeid source tail initnode startnode anode u",
    "child": "child to tonode tonodeid target head termnode endnode bnode v",
}
"""Some are cut to the ten letters that a Shapefile keeps."""
_LIKE = {
    "factor": "factor|multipl|slow",
    "return_period": "period|recurrence",
    "probability": "probab|prob$|likelihood|chance|^aep$|frequency",
}
"""Headers that may be meant for a role."""


@dataclass(frozen=True)
class EventTable:
    sheet: Sheet
    roles: dict[str, int]
    names: pa.Array
    probability: Floats
    return_period: Floats
    """These three have an entry per event. An event has one of the two numbers at most."""
    hazards: tuple[str, ...]
    """So has this, if a column names them."""
    event: Ints
    factor: Floats
    """These two have one per row. NaN stands for an empty cell."""


def read_events(source: object, options: ReadOptions, labels: Collection[str]) -> EventTable:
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
    sheet = filtered(sheet, own, spellings, options.of_events, NUMBERS)
    roles = roles_by_spelling(sheet, spellings, options.of_events)
    roles |= hazards.column_of(sheet, roles, options, taken)
    if not roles.keys() >= {"parent", "child"}:
        roles = {role: i for role, i in roles.items() if role not in ("parent", "child")}
    _refuse_likely_numbers(sheet, roles, options, taken)
    table = event_table(sheet, roles, options)
    if "event" not in {*roles, *options.of_events}:
        _refuse_likely_names(table, taken)
    return table


def _refuse_likely_numbers(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, taken: Collection[str]
) -> None:
    given = {*roles, *options.of_events}
    for role, like in _LIKE.items():
        is_settled = given & ({role} if role == "factor" else {"probability", "return_period"})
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


def event_table(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> EventTable:
    faults = Faults(sheet.origin, sheet.place)
    numbers = _numbers(sheet, roles, options, faults)
    coded = _names(sheet, roles, numbers, faults).dictionary_encode()
    event, names = coded.indices.to_numpy().astype(np.int64), coded.dictionary
    probability, period = (_of_each_event(x, numbers[x], event, names, faults) for x in NUMBERS[:2])
    faults.check()
    if len(both := np.flatnonzero(~np.isnan(probability + period))):
        raise AmbiguityError(
            f"{sheet.origin}: {quoted(names[both[0]])} has a probability and a return period, "
            f"which add up differently. Keep one, or give {how_to_map('probability', 'none')}.",
            {"columns": {"probability": "none"}},
            "The events count by their return periods.",
        )
    if 0 < (unknown := int(np.isnan(np.fmax(probability, period)).sum())) < len(period):
        notes.warning(
            f"{sheet.origin}: the expected loss leaves out {counted(unknown, 'event')} with no "
            "probability or return period."
        )
    of_each = hazards.of_events(sheet, roles, event, names)
    hazards.check_curves(sheet, roles, names, period, of_each)
    return EventTable(sheet, roles, names, probability, period, of_each, event, numbers["factor"])


def _numbers(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, faults: Faults
) -> dict[str, Floats]:
    columns = {role: sheet.columns[roles[role]] for role in NUMBERS if role in roles}
    is_percent = np.zeros(len(sheet), np.bool_)
    if "probability" in columns:
        is_percent |= "%" in sheet.headers[roles["probability"]]
        if is_text(cells := columns["probability"]):
            is_percent |= flags(pc.ends_with(as_text(cells), "%"))
            columns["probability"] = pc.utf8_rtrim(as_text(cells), "% ")
    parsed = parse_numbers(columns, sheet.notation, faults)
    numbers = {x: parsed[x].values if x in parsed else np.full(len(sheet), np.nan) for x in NUMBERS}
    numbers["probability"] = numbers["probability"] / np.where(is_percent, 100, 1)
    factors = (0, 1) if options.direction is Direction.LOWER else (1, 1e75)
    for role, (low, high), remedy in (
        ("probability", (0, 1), "It is per year, from 0 to 1: write 0.02, or 2%."),
        ("return_period", (1, 1e75), "It is in years, and 1 or more."),
        (
            "factor",
            factors,
            "It multiplies w, towards the link's bound. For the bound, leave it empty.",
        ),
    ):
        values = numbers[role]
        faults.add(
            np.flatnonzero((values < low) | (values > high)),
            lambda row: f"{role} = {values[row]:.15g} is out of range",  # noqa: B023
            remedy,
        )
    return numbers


def _names(
    sheet: Sheet, roles: dict[str, int], numbers: dict[str, Floats], faults: Faults
) -> pa.Array:
    """Each row's event. With no column for that, rows that are equally likely are one event."""
    if "event" in roles:
        names = as_text(sheet.columns[roles["event"]])
        faults.add(np.flatnonzero(is_blank(names)), lambda _: "the event is missing", "Name it.")
        return names
    whole = Path(sheet.origin.partition(",")[0]).stem
    texts = [
        f"1 in {number(period, 15)} years"
        if period > 0
        else f"probability {p:g}"
        if p >= 0
        else whole
        for p, period in zip(*(numbers[x].tolist() for x in NUMBERS[:2]), strict=True)
    ]
    if "hazard" in roles:
        own = hazards.of_rows(sheet, roles).to_pylist()
        texts = [", ".join(filter(None, pair)) for pair in zip(own, texts, strict=True)]
    if len(sheet) > 1:
        notes.warning(
            f"{sheet.origin}: no column names the events, so its {len(sheet):,} rows are "
            f"{counted(len({*texts}), 'event')}."
        )
    return pa.array(texts, pa.large_string())


def _of_each_event(
    role: str, values: Floats, event: Ints, names: pa.Array, faults: Faults
) -> Floats:
    """Some of an event's rows may leave it empty."""
    stated, found = np.flatnonzero(~np.isnan(values)), np.full(len(names), np.nan)
    found[event[stated[::-1]]] = values[stated[::-1]]
    faults.add(
        stated[values[stated] != found[event[stated]]],
        lambda row: (
            f"{quoted(names[event[row]])} has the {role} {values[row]:g} here, and "
            f"{found[event[row]]:g} above"
        ),
        "An event has one. If these are two events, give them two names.",
    )
    return found
