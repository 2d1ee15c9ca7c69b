"""CSV and its relatives. Arrow reads a regular file; Python's own reader takes the rest."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import HEADER_SEARCH_ROWS, find_header, header_score
from srd_batch.inputs.cells.sheet import Notation, Sheet
from srd_batch.inputs.cells.text import text_bytes
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.files.buffers import file_of
from srd_batch.wording import notes

FORMULA = r"(\s*[=+\-@＝＋－＠]|[\t\r\n])"
"""A cell that starts so is written with a ' before it, lest a spreadsheet run it."""
_DELIMITERS = ",;\t| "
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+([eE][-+]?\d+)?\s*")


def read_delimited(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    end = max(data.find(b"\n", 2**16, 2**22), 2**16)  # the header of a matrix may be long
    lines = data[: end + 1].splitlines(keepends=True)[:HEADER_SEARCH_ROWS]
    delimiter, header_line, headers = _find_layout(lines, options)
    body = memoryview(data)[sum(map(len, lines[: header_line + 1])) :]

    def records() -> Iterator[tuple[int, list[str]]]:
        return _records(body, delimiter, header_line + 1, origin)

    @cache
    def place(row: int) -> str:
        return f"line {next(islice(records(), row, None))[0]}"

    # Where ; parts the cells, the comma is often the decimal mark and the point parts thousands.
    notation = Notation(trusts_point=delimiter != ";")
    if columns := _read_regular(data, body, delimiter, len(headers)):
        sheet = Sheet(origin, headers, columns, place, notation)
    else:
        numbers, columns = _read_irregular(records(), delimiter, len(headers), origin)
        sheet = Sheet(origin, headers, columns, lambda row: f"line {numbers[row]}", notation)
    return replace(sheet, columns=[*map(_unguarded, columns)]) if b"'" in data else sheet


def _unguarded(column: pa.Array) -> pa.Array:
    if not pc.any(pc.starts_with(column, "'")).as_py():
        return column
    return pc.replace_substring_regex(column, f"^'{FORMULA}", r"\1")


def _find_layout(lines: list[bytes], options: ReadOptions) -> tuple[str, int, list[str]]:
    """The delimiter and the line that together give the likeliest header, and its cells."""

    def cells(line: bytes, delimiter: str) -> list[str]:
        text = line.decode(errors="replace").strip("\r\n")
        text = text.expandtabs().strip("# ") if delimiter == " " else text
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])

    def commented(line: bytes, row: list[str]) -> bool:
        """A comment may well mention the columns. It is the header only if it holds just them."""
        return line.startswith(b"#") and header_score(row, options.columns) < len(row) - 1

    for delimiter in _DELIMITERS[:-1]:
        first = cells(lines[0], delimiter)
        if header_score(first, options.columns) >= 5 and not lines[0].startswith(b"#"):
            return delimiter, 0, first
    found = []
    # The corner of a matrix may be "From / To", which is no header of two columns.
    is_parted = options.holds == "trips" and re.search(rb"[,;\t|]", lines[0] + lines[-1])
    for delimiter in _DELIMITERS[:-1] if is_parted else _DELIMITERS:
        rows = [cells(line, delimiter) for line in lines]
        rows = [[] if commented(*pair) else pair[1] for pair in zip(lines, rows, strict=True)]
        score, line = find_header(rows, options.columns)
        merit = (score >= 2 and delimiter != " ", score, delimiter != " ", len(rows[line]), -line)
        found.append((merit, delimiter, line, rows[line]))
    return max(found, key=lambda layout: layout[0])[1:]


def _read_regular(data: bytes, body: memoryview, delimiter: str, width: int) -> list[pa.Array]:
    """Every cell as text, or nothing if the file has anything that Arrow would take amiss."""
    start = len(data) - len(body)
    has_quotes = data.find(b'"', start) >= 0
    # Each of these looks is several times quicker than the next.
    padded = has_quotes and data.find(b" ", start) >= 0 and data.find(b' "', start) >= 0
    if delimiter == " " or (padded and re.search(rb'(^|[\n,;\t|]) +"', body)):
        return []
    try:
        options = _arrow_options(delimiter, width, has_quotes, large=len(body) > 2**20)
        table = pyarrow.csv.read_csv(file_of(body), *options)
    except pa.ArrowInvalid:
        return []
    columns = [column.chunk(0) for column in table.combine_chunks().columns if column.num_chunks]
    if b"#" in data and pc.any(pc.starts_with(columns[0], "# ")).as_py():
        return []
    if has_quotes and any(map(_has_line_break, columns)):
        return []  # perhaps a quote that never closes, which would swallow the rows after it
    return columns


def _has_line_break(column: pa.Array) -> bool:
    text = text_bytes(column)
    return bool(text.min(initial=32) < 32 and ((text == ord("\n")) | (text == ord("\r"))).any())


@lru_cache(maxsize=8)
def _arrow_options(delimiter: str, width: int, has_quotes: bool, large: bool) -> tuple[Any, ...]:
    names = [str(position) for position in range(width)]
    return (
        pyarrow.csv.ReadOptions(column_names=names, use_threads=large),
        pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=has_quotes),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )


def _records(
    body: memoryview, delimiter: str, lines_before: int, origin: str
) -> Iterator[tuple[int, list[str]]]:
    """The line on which each record starts, and its cells. Empty lines are no records."""
    text = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from (line.expandtabs().lstrip(" ") for line in text) if delimiter == " " else text
        ended = True

    csv.field_size_limit(max(csv.field_size_limit(), min(len(body), 2**31 - 1)))  # never lowered
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line = lines_before + 1
    try:
        for cells in reader:
            if ended:
                raise csv.Error
            if cells:
                yield line, cells
            line = lines_before + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{origin}, line {line}: a quote (") opens here and never closes. Close or remove it.'
        ) from None


def _read_irregular(
    records: Iterator[tuple[int, list[str]]], delimiter: str, width: int, origin: str
) -> tuple[list[int], list[pa.Array]]:
    numbers: list[int] = []
    columns: list[list[str]] = [[] for _ in range(width)]
    too_wide, swallowing = [], []
    for line, cells in records:
        if cells[0].startswith("# ") or (cells[0].startswith("#") and len(cells) < 3):
            if len(cells) == width:
                notes.warning(f"{origin}, line {line}: left out, since # starts a comment.")
            continue
        if any(cell.strip() for cell in cells[width:]):
            too_wide.append(line)
        if _swallows_rows(cells, delimiter, width):
            swallowing.append(line)
        numbers.append(line)
        for column, cell in zip(columns, cells + [""] * width, strict=False):
            column.append(cell)
    faults = Faults(origin, lambda line: f"line {line}")
    faults.add(
        np.array(too_wide, np.int64),
        lambda _: f"there are more cells than the header's {width}",
        f"Put quotes around a name or number that holds {delimiter!r}.",
    )
    faults.add(
        np.array(swallowing, np.int64),
        lambda _: 'a quote (") opens here and takes in the rows below',
        "Close or remove it.",
    )
    faults.check()
    return numbers, [pa.array(column, pa.large_string()) for column in columns]


def _swallows_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a record of several lines would, but for its quotes, be several rows.

    Rows have their numbers in the same places, which the lines of a text or a geometry have not.
    """
    if not any("\n" in cell or "\r" in cell for cell in cells):
        return False
    first, *others = (line.split(delimiter) for line in delimiter.join(cells).splitlines())
    numbers = [i for i, cell in enumerate(first[:width]) if _NUMBER.fullmatch(cell)]

    def is_row(line: list[str]) -> bool:
        if not numbers or len(line) < width:
            return len(line) == width
        return 2 * sum(bool(_NUMBER.fullmatch(line[i])) for i in numbers) > len(numbers)

    return (len(first) >= width - 1) + sum(map(is_row, others)) >= 2
