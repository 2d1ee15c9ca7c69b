"""Numbers with a decimal point or comma, and with thousands separators.

One file has one convention. A cell that fits only one of the two (1.5, or 1.234,5) decides it for
all. If no cell does, and some would read differently under each (1,234), the user has to say.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.cells.sheet import MIXED, Notation
from srd_batch.inputs.cells.text import MISSING, as_text, flags, is_blank, is_text, with_cells
from srd_batch.inputs.faults import Faults, flag_for, how_to_pair, how_to_set, keys_for
from srd_batch.wording import quoted
from srd_workers.core.arrays import Flags, Floats

_GAPS = " \u00a0\u2009\u202f'’"
_SURE_POINT = r"\.(\d{0,2}|\d{4,})\s*$|(^|[^\d])(0|\d{4,})?\.|[eE]"
_CURRENCY = "[$€£¥]"


class Numbers(NamedTuple):
    values: Floats
    """NaN where the cell is blank or was reported as a fault."""
    blank: Flags


def _pattern(decimal: str) -> str:
    group = f"[{',' if decimal == '.' else '.'}{_GAPS}]"
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}})"
    if decimal == ",":
        whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+)"
    return rf"^[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$"


def parse_numbers(
    columns: Mapping[str, pa.Array], notation: Notation, faults: Faults
) -> dict[str, Numbers]:
    """Parse a file's numeric columns together."""
    decimal, trust_point = notation.mark, notation.trusts_point
    if decimal is None and trust_point:
        trust_point = not _points_may_part_thousands(columns)
    text_is_plain = decimal == "." or (decimal is None and trust_point)
    parsed = {name: _plain(column, text_is_plain) for name, column in columns.items()}
    if any(numbers is None for numbers in parsed.values()):
        texts = {
            name: _typed_text(column)
            for name, column in columns.items()
            if parsed[name] is None or is_text(column)
        }
        fits = {
            mark: {n: flags(pc.match_substring_regex(t, _pattern(mark))) for n, t in texts.items()}
            for mark in ".,"
        }
        mark = decimal or _convention(texts, fits, trust_point, faults, notation)
        for name, text in texts.items():
            parsed[name] = _convert(name, columns[name], text, fits[mark][name], mark, faults)
    return {name: numbers for name, numbers in parsed.items() if numbers is not None}


def with_dashes_as_zero(cells: pa.Array) -> pa.Array:
    """As accountants write a count."""
    if not (is_text(cells) or cells.type == MIXED):
        return cells
    is_dash = flags(pc.is_in(text := as_text(cells), pa.array([*"-–—"], text.type)))
    return with_cells(cells, is_dash, pc.if_else(is_dash, "0", text)) if is_dash.any() else cells


def has_decimal_commas(columns: Iterable[pa.Array]) -> bool:
    """Whether some of their first cells look so."""
    texts = (column[:1000] for column in columns if is_text(column))
    return any(flags(pc.match_substring_regex(as_text(x), r"^[\d.]+,\d+$")).any() for x in texts)


def _points_may_part_thousands(columns: Mapping[str, pa.Array]) -> bool:
    """Whether the only sign of a decimal point is a cell like 1.234 among whole numbers."""
    texts = [column for column in columns.values() if is_text(column)]
    if any(re.search(_SURE_POINT, cell or "") for text in texts for cell in text[:16].to_pylist()):
        return False

    def matching(text: pa.Array, pattern: str) -> pa.Array:
        return text.filter(pc.match_substring_regex(text, pattern))

    pointed = [(text, text.filter(pc.match_substring(text, "."))) for text in texts]
    if any(len(matching(cells, _SURE_POINT)) for _, cells in pointed):
        return False
    return any(len(cells) and len(matching(text, r"^\s*\d+\s*$")) for text, cells in pointed)


def _plain(column: pa.Array, text_is_plain: bool) -> Numbers | None:
    """The fast path: a column of numbers, or of text that Arrow can cast as it stands."""
    if pa.types.is_decimal(column.type):
        column, text_is_plain = column.cast(pa.string()), True  # rounds once, as typed text does
    numeric = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if numeric or (is_text(column) and text_is_plain):
        with suppress(pa.ArrowInvalid):
            values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False) + 0.0
            blank = np.isnan(values)
            if numeric or blank.sum() == column.null_count:  # the text "nan" is no blank
                return Numbers(values, blank)
    return None


def _typed_text(column: pa.Array) -> pa.Array:
    """The cells that were typed as text, without a currency sign that all of them share."""
    text = as_text(column)
    if column.type == MIXED:
        text = pc.if_else(pc.is_nan(column.field("number")).fill_null(True), text, "")
    text = pc.if_else(pc.is_in(text, pa.array(MISSING, text.type)), "", text)
    text = pc.replace_substring(text, "−", "-")
    signs = pc.extract_regex(text, f"(?P<sign>{_CURRENCY})").drop_null()
    if len(signs) and len(signs.field("sign").unique()) == 1:
        around = f"^{_CURRENCY}[{_GAPS}]*|[{_GAPS}]*{_CURRENCY}$"
        text = pc.if_else(
            pc.match_substring_regex(text, r"\d"),
            pc.replace_substring_regex(text, around, ""),
            text,
        )
    return text


def _convention(
    texts: dict[str, pa.Array],
    fits: dict[str, dict[str, Flags]],
    trust_point: bool,
    faults: Faults,
    notation: Notation,
) -> str:
    points = sum(int((fits["."][name] & ~fits[","][name]).sum()) for name in texts)
    commas = sum(int((fits[","][name] & ~fits["."][name]).sum()) for name in texts)
    if points or commas:
        return "," if commas > points else "."
    for name, text in texts.items():
        marked = flags(pc.match_substring_regex(text, "," if trust_point else "[.,]"))
        if len(rows := np.flatnonzero(marked & fits["."][name])):
            if notation.usual:
                return notation.usual
            cell = text[rows[0]].as_py()
            readings = f"{cell.replace(',', '.')} or {cell.replace(',', '').replace('.', '')}"
            faults.add(
                rows[:1],
                lambda _: f"{name} = {quoted(cell)} could mean {readings}",  # noqa: B023
                f"Name the decimal mark: {flag_for('decimal', notation.table)} point, or "
                f"{how_to_set('decimal', 'comma', notation.table)}.",
            )
            # Any further fault might be one of our own guess.
            why = f"It decides whether {quoted(cell)} is {readings}."
            guess = {"decimal": "point" if notation.trusts_point else "comma"}
            raise AmbiguityError(faults.message, keys_for(guess, notation.table), why)
    return "."


def _convert(
    name: str, column: pa.Array, text: pa.Array, fits: Flags, mark: str, faults: Faults
) -> Numbers:
    blank = is_blank(text)
    digits = pc.replace_substring_regex(text.filter(fits), rf"[^-+\deE{mark}]|^\+", "")
    values = np.full(len(text), np.nan)
    values[fits] = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy() + 0.0
    odd = np.flatnonzero(~fits & ~blank)
    infinite = flags(pc.match_substring_regex(text.take(odd), r"(?i)^\+?(inf(inity)?|∞)$"))
    values[odd[infinite]] = np.inf
    faults.add(
        odd[~infinite],
        lambda row: f"{name} = {quoted(text[row])} is not a finite number",
        f"This file's numbers are read with a decimal {'comma' if mark == ',' else 'point'}. "
        + _how_to_write(name),
    )
    if column.type == MIXED:
        stored = column.field("number").to_numpy(zero_copy_only=False) + 0.0
        return Numbers(np.where(blank, stored, values), blank & np.isnan(stored))
    return Numbers(values, blank)


def _how_to_write(name: str) -> str:
    if "speed" in name.lower():
        return (
            "Write a speed such as 50 or 30 mph, or give the others one with "
            f"--fill '{name}=VALUE'."
        )
    suppressed = f" To give such cells as <5 a value, give {how_to_pair('fill', name, '2', name)}."
    return "Write a plain number, with no unit." + suppressed * (name == "trips")
