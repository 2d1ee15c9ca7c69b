"""Values for a column's empty cells: `fill`, for any column but those of w, u, l and c."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.fills import as_number
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import NumberCell, Sheet, cell_column
from srd_batch.inputs.cells.speeds import states_no_speed
from srd_batch.inputs.cells.text import as_text, empty_cells, with_cells
from srd_batch.wording import counted, notes, quoted, some_of


def with_defaults(sheet: Sheet, options: ReadOptions) -> Sheet:
    columns = list(sheet.columns)
    for name, value in options.defaults.items():
        is_number = as_number(value) is not None
        default = cell_column([NumberCell(value) if is_number else value])
        for position in _positions(name, sheet, options):
            column, header = columns[position], sheet.headers[position]
            empty = empty_cells(column)
            unclear = states_no_speed(column, header) & ~empty
            words = some_of([*map(quoted, as_text(column.filter(unclear)).unique().to_pylist())])
            everywhere = default.take(pa.array(np.zeros(len(sheet), np.int64)))
            columns[position] = with_cells(column, empty | unclear, everywhere)
            notes.warning(
                f"{sheet.origin}: filled {quoted(header)} with {quoted(value)} in "
                f"{counted(int((empty | unclear).sum()), 'row')}"
                + (f", also in place of {words}." if words else ".")
            )
    return replace(sheet, columns=columns)


def check_defaults(sheets: Sequence[Sheet], options: ReadOptions) -> None:
    """Each must be for a column of the links, or of a table that goes with them."""
    for name in options.defaults:
        if not any(_positions(name, sheet, options) for sheet in sheets):
            known = [*options.numbers, *(header for sheet in sheets for header in sheet.headers)]
            raise InputError(
                f"{sheets[0].origin}: fill: unknown key {quoted(name)}, which is no column's name. "
                f"{suggestion(name, known)}"
            )


def _positions(name: str, sheet: Sheet, options: ReadOptions) -> list[int]:
    """`name` is a header, or a role such as `demand` that the user has given to a column."""
    wanted = {plain(name), plain(options.columns.get(name) or name)}
    return [i for i, header in enumerate(sheet.headers) if plain(header) in wanted]
