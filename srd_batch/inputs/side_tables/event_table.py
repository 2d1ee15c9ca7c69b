"""A table of events: which event each row belongs to, how likely that is, and its factor."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.spellings import as_first_spelt
from srd_batch.inputs.cells.text import as_text, is_blank
from srd_batch.inputs.faults import Faults, how_to_pair
from srd_batch.inputs.links.prices import without_percent
from srd_batch.inputs.side_tables import hazards
from srd_batch.wording import counted, notes, number, quoted
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.measure import Direction

NUMBERS = ("probability", "return_period", "factor", "days")
NUMERIC = (*NUMBERS, "depth")
ENDS = ("edge", "parent", "child")
"""The roles by which a row names a link."""


@dataclass(frozen=True)
class EventTable:
    sheet: Sheet
    roles: dict[str, int]
    names: pa.Array
    probability: Floats
    return_period: Floats
    """These three have an entry per event. An event has one of the two numbers at most."""
    hazards: tuple[str, ...]
    days: Floats | None
    """So have these, if they are given at all."""
    event: Ints
    factor: Floats
    """These two have one per row. NaN stands for an empty cell."""
    depth: Floats
    """So has this. It is NaN in every row if no column has depths, and otherwise in none."""


def event_table(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, is_spelt_out: bool = False
) -> EventTable:
    """Names that differ only in case or spacing are one event, unless each `is_spelt_out`."""
    faults = Faults(sheet.origin, sheet.place)
    numbers = _numbers(sheet, roles, options, faults)
    of_rows = _names(sheet, roles, numbers, faults)
    coded = (
        of_rows if is_spelt_out or options.names == "exact" else as_first_spelt(of_rows)
    ).dictionary_encode()
    event, names = coded.indices.to_numpy().astype(np.int64), coded.dictionary
    probability, period, days = (
        _of_each_event(x, numbers[x], event, names, faults) for x in (*NUMBERS[:2], "days")
    )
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
    depth = numbers["depth"]
    if "depth" in roles:
        depth = _with_blanks_settled(depth, numbers["factor"], event, names, sheet.origin)
    stated_days = None if np.isnan(days).all() else np.nan_to_num(days, nan=1.0)
    of_events = names, probability, period, of_each, stated_days
    return EventTable(sheet, roles, *of_events, event, numbers["factor"], depth)


def _with_blanks_settled(
    depth: Floats, factor: Floats, event: Ints, names: pa.Array, origin: str
) -> Floats:
    """An empty depth is dry. But an event with no depth at all may be no flood."""
    has_none = np.bincount(event, ~np.isnan(depth))[event] == 0
    if (unclear := has_none & np.isnan(factor)).any():
        raise AmbiguityError(
            f"{origin}: {quoted(names[event[unclear.argmax()]])} has no depth in any row. If an "
            f"empty depth is dry, give {how_to_pair('fill', 'depth', '0', 'events')}; if it closes "
            "the link, depth=inf.",
            {"events": {"fill": {"depth": 0}}},
            "A row with no depth is dry.",
        )
    if empty := int((np.isnan(depth) & np.isnan(factor)).sum()):
        notes.warning(f"{origin}: no depth in {counted(empty, 'row')}. That counts as dry.")
    return np.where(np.isnan(depth), np.where(np.isnan(factor), 0.0, np.inf), depth)


def _numbers(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, faults: Faults
) -> dict[str, Floats]:
    columns = {role: sheet.columns[roles[role]] for role in NUMERIC if role in roles}
    whole = np.ones(len(sheet))
    if "probability" in columns:
        header = sheet.headers[roles["probability"]]
        columns["probability"], whole = without_percent(columns["probability"], header)
    parsed = parse_numbers(columns, sheet.notation, faults)
    numbers = {x: parsed[x].values if x in parsed else np.full(len(sheet), np.nan) for x in NUMERIC}
    numbers["probability"] = numbers["probability"] / whole
    factors = (0, 1) if options.direction is Direction.LOWER else (1, 1e75)
    for role, (low, high), remedy in (
        ("probability", (0, 1), "It is per year, from 0 to 1: write 0.02, or 2%."),
        ("return_period", (1, 1e75), "It is in years, and 1 or more."),
        ("days", (0, 1e75), "It is how long the event lasts, and 0 or more."),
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
        "An event has one. If these are two events, give them two names. To keep the rows of one "
        "scenario, give --events-where COLUMN=VALUE.",
    )
    return found
