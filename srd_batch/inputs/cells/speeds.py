"""Speeds with a unit, as OpenStreetMap writes them: `30 mph` among plain numbers in km/h."""

import re
from fractions import Fraction

import numpy as np
import pyarrow as pa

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
    speeds = [_speed(cell, unit) for cell in coded.dictionary.to_pylist()]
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
    """In a column of speeds, such cells as OpenStreetMap's `none`, `FI:urban` and `50;30`."""
    if "speed" not in header.lower():
        return np.zeros(len(column), np.bool_)
    return matching(column, lambda cell: not _SPEED.fullmatch(cell) and bool(_WORDS.search(cell)))


def _speed(cell: str, unit: str) -> float | None:
    if not (match := _SPEED.fullmatch(cell)):
        return None
    factor = _KILOMETRES_AN_HOUR[match[2].lower()] / _KILOMETRES_AN_HOUR[unit]
    return float(Fraction(match[1].replace(",", ".")) * factor)
