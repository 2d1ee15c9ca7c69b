"""Cells as text, and as node names."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.sheet import MIXED, Sheet, cell_column
from srd_batch.inputs.faults import Faults
from srd_batch.wording import quoted
from srd_workers.core.arrays import Flags

YES = ("true", "yes", "y", "t", "1", "1.0")
NO = ("false", "no", "n", "f", "0", "0.0")
MISSING = ("NA", "N/A", "n/a", "<NA>", "NULL", "null", "None", "\\N")
"""How R, pandas and databases write an empty cell."""

_PADDING = " \t\r\n\x1a\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"
_FAILED_FORMULA = r"^#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)( in [A-Z]+\d+)?$"


def flags(mask: pa.Array) -> Flags:
    return np.asarray(mask.to_numpy(zero_copy_only=False), np.bool_)


def is_text(column: pa.Array) -> bool:
    return bool(column.type in (pa.string(), pa.large_string()))


def as_text(column: pa.Array) -> pa.Array:
    """Each cell as text without padding. An empty cell is "", and a number 7.0 is "7"."""
    if column.type == MIXED:
        column = column.field("text")
    elif pa.types.is_floating(column.type) or pa.types.is_nested(column.type):
        return as_text(cell_column(column.to_pylist()))
    try:
        text = column if column.type == pa.large_string() else column.cast(pa.large_string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return as_text(cell_column(column.to_pylist()))
    text = text.fill_null("") if text.null_count else text
    all_visible = text_bytes(text).view(np.int8).min(initial=33) > 32  # ASCII, and no space
    return text if all_visible else pc.utf8_trim(text, _PADDING)


def text_bytes(text: pa.Array) -> np.ndarray:
    """The bytes of all the cells of a `large_string` column, without a copy."""
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return np.zeros(0, np.uint8)
    ends = np.frombuffer(offsets, np.int64)[[text.offset, text.offset + len(text)]]
    return np.frombuffer(data, np.uint8)[ends[0] : ends[1]]


def is_blank(column: pa.Array) -> Flags:
    """For the result of `node_names` or `as_text`."""
    if not is_text(column):
        return np.zeros(len(column), np.bool_)
    return np.asarray(pc.binary_length(column).to_numpy() == 0, np.bool_)


def empty_cells(column: pa.Array) -> Flags:
    if _is_numeric(column):
        return flags(column.is_null(nan_is_null=True))
    return flags(pc.is_in(as_text(column), pa.array(["", *MISSING], pa.large_string())))


def holds_numbers(column: pa.Array) -> bool:
    """Whether half of its first cells do, so that one which is faulty gets its own message."""
    cells = as_text(column[:1000]).filter(~empty_cells(column[:1000]))
    is_number = pc.match_substring_regex(cells, r"^[-+.,]?\pN[\pN\pZ.,'’]*([eE][-+]?\d+|%)?$")
    return bool(2 * flags(is_number).sum() >= len(cells) > 0)


def without_empty_rows(sheet: Sheet) -> Sheet:
    """Such rows part the others in a spreadsheet. They need no line, no point and no default."""
    empty = np.arange(len(sheet))
    for column in sheet.columns:
        if not len(empty):
            return sheet
        cells = column if len(empty) == len(column) else column.take(empty)
        has_text = is_text(cells) or cells.type == MIXED
        empty = empty[
            is_blank(as_text(cells)) if has_text else flags(cells.is_null(nan_is_null=True))
        ]
    return sheet.take(np.delete(np.arange(len(sheet)), empty)) if len(empty) else sheet


def with_cells(column: pa.Array, rows: Flags, others: pa.Array) -> pa.Array:
    """`column`, with the cells of `others` in `rows`. A number stays one, and text stays text."""
    if not rows.any():
        return column
    if column.type != others.type:
        column, others = _as_mixed(column), _as_mixed(others)
    return pc.if_else(rows, others, column)


def with_value(column: pa.Array, rows: Flags, value: object) -> pa.Array:
    """`column`, with this one value in `rows`."""
    return with_cells(column, rows, pa.repeat(cell_column([value])[0], len(column)))


def one_column(columns: list[pa.Array]) -> pa.Array:
    """One after the other. A number stays one, and text stays text."""
    if len({column.type for column in columns}) == 1:
        return pa.concat_arrays(columns)
    if all(map(_is_numeric, columns)):
        return pa.concat_arrays([column.cast(pa.float64(), safe=False) for column in columns])
    return pa.concat_arrays([*map(_as_mixed, columns)])


def _is_numeric(column: pa.Array) -> bool:
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(is_kind(column.type) for is_kind in kinds)


def _as_mixed(column: pa.Array) -> pa.Array:
    if column.type == MIXED:
        return column
    numbers = pa.nulls(len(column), pa.float64())
    if _is_numeric(column):
        numbers = pc.if_else(empty_cells(column), numbers, column.cast(pa.float64(), safe=False))
    return pa.StructArray.from_arrays([as_text(column), numbers], fields=list(MIXED))


def node_names(parent: pa.Array, child: pa.Array, faults: Faults) -> tuple[pa.Array, pa.Array]:
    """Names are text, though two full columns of whole numbers stay so, for speed."""
    parent, child = _names(parent, "parent", faults), _names(child, "child", faults)
    if parent.type != child.type:
        parent, child = as_text(parent), as_text(child)
    if not is_text(parent):
        return parent, child
    parent, child = _without_point_zero(parent, child), _without_point_zero(child, parent)
    if (tails := _whole_numbers(parent)) is None or (heads := _whole_numbers(child)) is None:
        return parent, child
    return tails, heads


def single_names(column: pa.Array, role: str, faults: Faults) -> pa.Array:
    names = _names(column, role, faults)
    return _without_point_zero(names, names) if is_text(names) else names


def _whole_numbers(names: pa.Array) -> pa.Array | None:
    """The names as numbers, if each would be written back as it is: 7, but not 007 or +7."""
    if not len(names) or not names[0].as_py().isdigit():
        return None
    _, offsets, data = names.buffers()
    starts = np.frombuffer(offsets, np.int64)[names.offset :][: len(names) + 1]
    first = np.frombuffer(data, np.uint8).take(starts[:-1], mode="clip")
    if ((first > ord("0")) | (np.diff(starts) == 1)).all():
        with suppress(pa.ArrowInvalid):
            return names.cast(pa.int64())
    return None


def truth(column: pa.Array) -> tuple[Flags, Flags]:
    """Which cells say yes, and which say no. Others say neither."""
    return has_word(column, YES), has_word(column, NO)


def has_word(column: pa.Array, words: Iterable[str]) -> Flags:
    """Whether each cell is one of these words, which are in lower case."""
    wanted = set(words)
    return matching(column, lambda cell: cell.casefold() in wanted)


def matching(column: pa.Array, test: Callable[[str], bool]) -> Flags:
    """Apply `test` to each cell's text, once for each different one."""
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column).cast(pa.large_string())
    coded = as_text(column).dictionary_encode()
    passes = np.array([test(cell) for cell in coded.dictionary.to_pylist()], np.bool_)
    return np.asarray(passes[coded.indices.to_numpy()], np.bool_)


def _names(column: pa.Array, role: str, faults: Faults) -> pa.Array:
    if pa.types.is_signed_integer(column.type) and not column.null_count:
        return column.cast(pa.int64())
    names = as_text(column)
    failed = np.zeros(len(names), np.bool_)
    if (text_bytes(names) == ord("#")).any():
        failed = flags(pc.match_substring_regex(names, _FAILED_FORMULA))
        faults.add(
            np.flatnonzero(failed),
            lambda row: f"{role} {quoted(names[row])} is a spreadsheet's error, not a name",
            "Mend the formula.",
        )
    if column.type == MIXED or pa.types.is_floating(column.type):
        numbers = column.field("number") if column.type == MIXED else column.cast(pa.float64())
        exact_below = 2**24 if column.type == pa.float32() else 1e15
        values = numbers.fill_null(0).to_numpy()
        faults.add(
            np.flatnonzero(np.abs(values) >= exact_below),
            lambda row: f"{role} {quoted(names[row])} is stored as a number too long to be exact",
            "Its last digits may be lost. Store the column as text, and enter the names again.",
        )
        faults.add(
            np.flatnonzero(np.isnan(values) & (column.type == MIXED) & ~failed),
            lambda row: f"{role} {quoted(names[row])} is stored as a date",
            "Spreadsheets turn names like 1-2 into dates. Format the column as text, and retype.",
        )
    return names


def _is_point_zero(names: pa.Array) -> bool:
    """Whether an export wrote this whole column of node numbers as 7.0, 8.0, …"""
    if not any(name.endswith((".0", ",0", ".00", ",00")) for name in names[:8].to_pylist()):
        return False
    return bool(pc.all(pc.match_substring_regex(names, r"^(-?\d{1,15}[.,]0+)?$")).as_py())


def _without_point_zero(names: pa.Array, others: pa.Array) -> pa.Array:
    if not _is_point_zero(names):
        return names
    dotted = pc.any(pc.match_substring_regex(others, r"\d[.,]\d")).as_py()
    shortened = pc.replace_substring_regex(names, r"[.,]0+$", "")
    # Beside names like 1.1, or 1.00, 1.0 is a name of its own.
    if (dotted and not _is_point_zero(others)) or len(shortened.unique()) < len(names.unique()):
        return names
    return shortened
