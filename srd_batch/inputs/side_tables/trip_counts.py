"""In a long table of trips: which column counts them, and which rows only add up others."""

import re

import numpy as np
import pyarrow as pa

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.conditions import chosen_columns
from srd_batch.inputs.arguments.table_options import TableOptions
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, holds_numbers, matching
from srd_batch.inputs.faults import how_to_pair
from srd_batch.inputs.links.roles import Roles
from srd_batch.inputs.side_tables.matrix import is_index, is_sum
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags, Floats, Indices

SPELLINGS = ["trips", "s000", "demand", "flow", "volume", "count", "value", "total", "weight"]
"""The US census has all jobs in S000."""
_OF_A_SURVEY = re.compile("expan|^expf|weight|wg?ht|wgt|^wt|wt$|factor")
"""Such a column says for how many trips a row stands."""
_OF_ALTERNATIVES = ("year", "scenario")
"""Rows that differ in these do not happen together."""
_OF_ALL = re.compile(r"(?i)(all|total|daily|24 ?h(ours?)?)(\b|_)")
_NEARLY_ALL = 0.95
"""A total may be rounded."""


def check_column(sheet: Sheet, roles: Roles) -> None:
    """Of several columns that could count the trips, none is guessed."""
    others = [i for i in range(len(sheet.headers)) if i not in roles.values()]
    others = others[1:] if others[:1] == [0] and is_index(sheet.headers[0]) else others
    names = [*map(plain, sheet.headers)]
    if "trips" in roles:
        rivals = [i for i in others if names[i] in SPELLINGS and names[roles["trips"]] != "trips"]
        if not rivals:
            _refuse_expansion(sheet, roles["trips"], others)
            return
        others = [roles["trips"], *rivals]
    if not others:
        notes.warning(f"{sheet.origin}: no column counts the trips, so each row is one.")
        return
    listed = some_of([quoted(sheet.headers[i]) for i in others], 12)
    raise InputError(
        f"{sheet.origin}: which column has the trips? Beside the zones there is {listed}. Call one "
        f"'trips', or give {how_to_map('trips', sheet.headers[others[0]] or 'NAME')}. If each row "
        "is one trip, give --column trips=none."
    )


def _refuse_expansion(sheet: Sheet, position: int, others: list[int]) -> None:
    for i in others:
        if _OF_A_SURVEY.search(plain(header := sheet.headers[i])) and holds_numbers(
            sheet.columns[i]
        ):
            own = sheet.headers[position]
            raise AmbiguityError(
                f"{sheet.origin}: does {quoted(header)} say for how many trips each one stands? "
                f"Give {how_to_pair('fill', 'trips', f'{own}*{header}', 'trips')}, or else "
                f"--column trips={own}.",
                {"trips": {"fill": {"trips": f"{own}*{header}"}}},
                f"Each of {quoted(own)} stands for {quoted(header)} trips.",
            )


def refuse_sums(
    sheet: Sheet, roles: Roles, own: TableOptions, origin: Indices, destination: Indices
) -> None:
    """Rows for one pair add up, which is wrong for `All` beside `Car`, or 2019 beside 2024."""
    settled = chosen_columns(own.where)
    for i, (header, column) in enumerate(zip(sheet.headers, sheet.columns, strict=True)):
        if i in roles.values() or plain(header) in settled:
            continue
        is_choice = plain(header) in _OF_ALTERNATIVES
        if (is_choice or not holds_numbers(column)) and len(cells := as_text(column).unique()) > 1:
            found = [
                x for x in cells.to_pylist() if x and (is_choice or is_sum(x) or _OF_ALL.match(x))
            ]
            if found and (is_choice or _repeats_a_pair(origin, destination)):
                value = found[-1]
                raise AmbiguityError(
                    f"{sheet.origin}: its rows would add up, though {quoted(header)} has "
                    f"{some_of([*map(quoted, cells.to_pylist())])}. Choose those that count, as "
                    f"with {how_to_pair('where', header, value, 'trips')}. Repeat it for more.",
                    {"trips": {"where": {header: value}}},
                    f"Only the rows with {quoted(value)} count.",
                )


def _repeats_a_pair(origin: Indices, destination: Indices) -> bool:
    return bool((np.diff(np.sort(origin.astype(np.int64) << 32 | destination)) == 0).any())


def are_totals(
    zones: pa.Array, origin: Indices, destination: Indices, amount: Floats, source: str
) -> Flags:
    """The rows of a zone such as `Total`, if they have as many trips as the rows that they sum."""
    if not (is_total := matching(zones, is_sum)).any():
        return np.zeros(len(amount), np.bool_)
    found: Flags = is_total[origin] | is_total[destination]
    for own, other in ((origin, destination), (destination, origin)):
        sums = is_total[other] & ~is_total[own]
        if amount[sums].sum() < _NEARLY_ALL * amount[~found & np.isin(own, own[sums])].sum():
            return np.zeros(len(amount), np.bool_)
    notes.warning(f"{source}: left out {counted(int(found.sum()), 'row')} of totals.")
    return found
