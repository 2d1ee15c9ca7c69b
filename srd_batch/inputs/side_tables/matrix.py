"""A square table of trips: a row per origin, named first, and a column per destination."""

import re
from collections.abc import Callable, Container
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, empty_cells, one_column, single_names
from srd_batch.inputs.faults import Faults
from srd_batch.wording import counted, notes, quoted, some_of

_SUMS = ("total", "totals", "sum", "subtotal", "grandtotal", "all")
_NOT_ORIGINS = re.compile("destin|^dest|work|attract")
_ORIGINS = re.compile("orig|from|home|resid|usual|produc")


class Matrix(NamedTuple):
    origins: pa.Array
    destinations: pa.Array
    cells: pa.Array
    """Column after column."""
    place: Callable[[int], str]
    """Of a cell."""

    def as_long(self, sheet: Sheet) -> Sheet:
        """With a row for each cell. `sheet` is the one that it was read from."""
        column, row = np.divmod(np.arange(len(self.cells)), len(self.origins))
        columns = [self.origins.take(row), self.destinations.take(column), self.cells]
        return replace(
            sheet, headers=["origin", "destination", "trips"], columns=columns, place=self.place
        )


def is_sum(name: str) -> bool:
    """Whether a pivot table or a census may call the sum of other rows so."""
    return plain(name) in _SUMS or name.endswith(" Total")


def is_index(header: str) -> bool:
    """Whether pandas or R may have called a column of row numbers so."""
    return re.fullmatch(r"|Unnamed: 0|__index_level_\d+__", header) is not None


def as_matrix(
    sheet: Sheet, origin_words: Container[str], destination_words: Container[str]
) -> Matrix:
    """The words are those by which its corner may say what the rows are."""
    sheet, faults = (
        _without_row_numbers(_from_first_column(sheet)),
        Faults(sheet.origin, sheet.place),
    )
    rows = as_text(single_names(sheet.columns[0], "origin", faults))
    headers = as_text(single_names(pa.array(sheet.headers[1:], pa.large_string()), "zone", faults))
    faults.check()
    origins = _zones_among(rows)
    destinations = _as_before_r(_zones_among(headers), origins)
    corner = sheet.headers[0]
    is_named = is_index(corner) or plain(corner) in origin_words or plain(corner) in ("zone", "taz")
    if not _is_matrix(corner, origins.to_pylist(), destinations.to_pylist(), is_named):
        raise InputError(
            f"{sheet.origin}: it is no table of trips. The header has "
            f"{some_of([*map(quoted, sheet.headers[:8])], 8, len(sheet.headers))}, over "
            f"{counted(len(sheet), 'row')}. A long table has the columns origin, destination and "
            f"trips; map yours with {how_to_map('origin')}. A matrix names each origin once in its "
            "first column, and each destination once in its header."
        )
    of_rows = plain(re.split(r"[/\\]", corner)[0])  # as in "To / From"
    if of_rows in destination_words or (
        _NOT_ORIGINS.search(of_rows) and not _ORIGINS.search(of_rows)
    ):
        raise InputError(
            f"{sheet.origin}: its first column is called {quoted(corner)}, but the rows "
            "of a matrix are its origins. Transpose it or, if they are, call that column 'origin'."
        )
    if (len(origins), len(destinations)) != (len(rows), len(headers)):
        notes.warning(
            f"{sheet.origin}: its last row or column, of sums or with no name, is not used."
        )

    def place(cell: int) -> str:
        column, row = divmod(cell, len(origins))
        return f"{sheet.place(row)}, under {quoted(destinations[column])}"

    columns = sheet.columns[1 : 1 + len(destinations)]
    return Matrix(origins, destinations, one_column([x[: len(origins)] for x in columns]), place)


def _from_first_column(sheet: Sheet) -> Sheet:
    """In a worksheet, a matrix may start at any cell."""
    pairs = enumerate(zip(sheet.headers, sheet.columns, strict=True))
    first = next((i for i, (header, x) in pairs if header or not empty_cells(x).all()), 0)
    return replace(sheet, headers=sheet.headers[first:], columns=sheet.columns[first:])


def _as_before_r(headers: pa.Array, origins: pa.Array) -> pa.Array:
    """R writes the header 12 as X12, and `North End` as North.End."""
    own = {re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", x)): x for x in origins.to_pylist()}
    texts, known = headers.to_pylist(), {*own.values()}
    return pa.array([x if x in known else own.get(x, x) for x in texts], pa.large_string())


def _without_row_numbers(sheet: Sheet) -> Sheet:
    """Those count from 0. If they were zones, the next column would be headed by one."""
    first = as_text(sheet.columns[0]).to_pylist()
    is_count = is_index(sheet.headers[0]) and first == [*map(str, range(len(sheet)))]
    if is_count and len(sheet.headers) > 2 and not sheet.headers[1].isdigit():
        return replace(sheet, headers=sheet.headers[1:], columns=sheet.columns[1:])
    return sheet


def _zones_among(names: pa.Array) -> pa.Array:
    """All but a last one for sums, and any empty ones after it."""
    texts = names.to_pylist()
    while texts and not texts[-1]:
        texts.pop()
    return names[: len(texts) - bool(texts and is_sum(texts[-1]))]


def _is_matrix(corner: str, origins: list[str], destinations: list[str], is_named: bool) -> bool:
    """A matrix with no header, or a long table with unknown headers, must not pass for one.

    The first has a number in its corner. In the second, no zone is both a row and a column.
    """
    is_number = re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", corner.lower())
    is_each_once = all(len({*x} - {""}) == len(x) > 0 for x in (origins, destinations))
    return is_each_once and not is_number and (is_named or bool({*origins} & {*destinations}))
