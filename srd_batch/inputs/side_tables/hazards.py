"""Which hazard each event is of. The return periods of one hazard form one curve."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import how_to_map, roles_by_spelling, unclear_column
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.spellings import as_first_spelt
from srd_batch.inputs.cells.text import as_text, holds_numbers, is_blank
from srd_batch.inputs.links.roles import Roles
from srd_batch.wording import quoted
from srd_workers.core.arrays import Floats, Ints

_SPELLINGS = ("hazard", "hazardtype", "hazardname", "peril")


def column_of(sheet: Sheet, roles: Roles, options: ReadOptions, labels: Collection[str]) -> Roles:
    """It may have another role too. A label of the links chooses links, if nothing else does."""
    chooses_links = sheet.geometry is None and not roles.keys() & {"edge", "parent"}
    spellings = {"hazard": [x for x in _SPELLINGS if not (chooses_links and x in labels)]}
    mapped = {role: name for role, name in options.of_events.items() if role == "hazard"}
    found = roles_by_spelling(sheet, spellings, mapped)
    if found and not mapped and holds_numbers(sheet.columns[found["hazard"]]):
        header = sheet.headers[found["hazard"]]
        doubt = f"Is {quoted(header)} an amount, such as a depth, or does it tell hazards apart?"
        raise unclear_column(sheet.origin, doubt, "hazard", "none", header)
    return found


def of_rows(sheet: Sheet, roles: Roles) -> pa.Array:
    return as_first_spelt(as_text(sheet.columns[roles["hazard"]]))


def of_events(sheet: Sheet, roles: Roles, event: Ints, names: pa.Array) -> tuple[str, ...]:
    """Some of an event's rows may leave it empty."""
    if "hazard" not in roles or is_blank(cells := of_rows(sheet, roles)).all():
        return ()
    found = [""] * len(names)
    for own, hazard in dict.fromkeys(zip(event.tolist(), cells.to_pylist(), strict=True)):
        if hazard and found[own]:
            raise InputError(
                f"{sheet.origin}: {quoted(names[own])} has the hazards {quoted(found[own])} and "
                f"{quoted(hazard)}. If these are two events, give them two names."
            )
        found[own] = found[own] or hazard
    return tuple(found)


def check_curves(
    sheet: Sheet, roles: Roles, names: pa.Array, period: Floats, hazards: tuple[str, ...]
) -> None:
    """Each event with a return period is a point of its own, on a curve that is known."""
    events, first = np.flatnonzero(period > 0).tolist(), dict[tuple[str, float], int]()
    of_curve = {i: hazards[i] if hazards else "" for i in events}
    if any(of_curve.values()) and (unnamed := [i for i in events if not of_curve[i]]):
        raise InputError(
            f"{sheet.origin}: {quoted(names[unnamed[0]])} has no hazard, though other events with "
            f"a return period do. Name it, or give {how_to_map('hazard', 'none')}."
        )
    for i in events:
        if (other := first.setdefault((of_curve[i], period[i]), i)) != i:
            header = sheet.headers[roles["event"]]
            merges_no_other = len(events) == len(names)
            raise AmbiguityError(
                f"{sheet.origin}: {quoted(names[other])} and {quoted(names[i])} have the same "
                "return period. If they are parts of one event, give them one name, or give "
                f"{how_to_map('event', 'none')}. If they happen apart, give each a `hazard` of its "
                f"own; --column hazard={header} does that for every event.",
                {"columns": {"event": "none"} if merges_no_other else {"hazard": header}},
                "Rows with the same return period are one event."
                if merges_no_other
                else "Each event happens apart from the others.",
            )
