"""Speeds with a unit, as OpenStreetMap writes them: `30 mph` among plain numbers in km/h."""

import re
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.sheet import MIXED
from srd_batch.inputs.cells.text import as_text, flags, is_text, matching, with_cells
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags

_KILOMETRES_AN_HOUR = {
    "mph": Fraction("1.609344"),
    "knots": Fraction("1.852"),
    **dict.fromkeys(("km/h", "kmh", "kph"), Fraction(1)),
}
_SPEED = re.compile(rf"(?i)(\d{{1,4}}(?:[.,]\d\d?)?)\s*({'|'.join(_KILOMETRES_AN_HOUR)})")
_WORDS = re.compile(r"[A-Za-z]{2}|[;|\[]")


def in_one_unit(column: pa.Array, header: str, origin: str) -> pa.Array:
    """Such cells as numbers in km/h, or in mph if the header says that the others are."""
    if not (is_text(column) or column.type == MIXED):
        return column
    unit, coded = "mph" if "mph" in header.lower() else "km/h", as_text(column).dictionary_encode()
    speeds = [speed_in(cell, unit) for cell in coded.dictionary.to_pylist()]
    numbers = pa.array(speeds, pa.float64()).take(coded.indices)
    if not (has_unit := flags(numbers.is_valid())).any():
        return column
    notes.warning(
        f"{origin}: {quoted(header)} is read in {unit}. Converted "
        f"{counted(int(has_unit.sum()), 'speed')} with a unit."
    )
    typed = pa.StructArray.from_arrays([as_text(column), numbers], fields=list(MIXED))
    return with_cells(column, has_unit, typed)


def states_no_speed(column: pa.Array, header: str) -> Flags:
    """In a column of speeds, OpenStreetMap's `none`, `FI:urban` and `50;30`, and 0."""
    if "speed" not in header.lower():
        return np.zeros(len(column), np.bool_)
    is_word = matching(
        column, lambda cell: not _SPEED.fullmatch(cell) and bool(_WORDS.search(cell))
    )
    return is_word | _is_zero(column, header)


def without_zeros(column: pa.Array, header: str) -> pa.Array:
    """For a column that a rule divides by."""
    return (
        pc.if_else(unknown, None, column) if (unknown := _is_zero(column, header)).any() else column
    )


def _is_zero(column: pa.Array, header: str) -> Flags:
    """Geofabrik and others write a speed of 0, or of -1, where they know none."""
    if not re.search("(?i)speed(?!.?(bump|hump|cam))", header):
        return np.zeros(len(column), np.bool_)
    return matching(column, lambda cell: bool(re.fullmatch(r"(0|-1)([.,]0*)?", cell)))


def speed_in(cell: str, unit: str) -> float | None:
    """None unless the cell has a unit of its own."""
    if not (match := _SPEED.fullmatch(cell)):
        return None
    factor = _KILOMETRES_AN_HOUR[match[2].lower()] / _KILOMETRES_AN_HOUR[unit]
    return float(Fraction(match[1].replace(",", ".")) * factor)
