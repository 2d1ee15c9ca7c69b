"""Values for a column's empty cells: `fill`, for any column but those of w, u, l and c."""

import re
from collections.abc import Sequence

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.fills import as_number
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import MIXED, NumberCell, Sheet
from srd_batch.inputs.cells.speeds import states_no_speed
from srd_batch.inputs.cells.text import as_text, empty_cells, is_text, matching, with_value
from srd_batch.wording import counted, notes, quoted, some_of

_SUPPRESSED = re.compile(r"[<≤]\s*\d+|\*+|\.\.+|\([A-Z]\)|\[[a-z]\]")
"""What a census prints in place of a number that is too small to publish."""


def with_defaults(sheet: Sheet, options: ReadOptions) -> Sheet:
    for name, value in options.defaults.items():
        for position in _positions(name, sheet, options) * (not is_rule(name, sheet, options)):
            sheet = with_default(sheet, position, value)
    return sheet


def is_rule(name: str, sheet: Sheet, options: ReadOptions) -> bool:
    """Whether the `fill` of a price works with other columns. If not, it is a cell's own text."""
    if (rule := options.price_rules.get(plain(name))) is None:
        return False
    known = {*map(plain, sheet.headers), *options.numbers, "length"}
    used = {*map(plain, rule.among(sheet.headers).columns)}
    return used <= known and (bool(used) or len(rule.factors) > 1)


def with_default(sheet: Sheet, position: int, value: str) -> Sheet:
    """A number also takes the place of what stands for an unknown one."""
    column, header = sheet.columns[position], sheet.headers[position]
    is_number, empty = as_number(value) is not None, empty_cells(column)
    unclear = states_no_speed(column, header)
    if is_number and (is_text(column) or column.type == MIXED):
        unclear |= matching(column, lambda cell: bool(_SUPPRESSED.fullmatch(cell)))
    words = as_text(column.filter(unclear & ~empty)).unique().to_pylist()
    notes.warning(
        f"{sheet.origin}: filled {quoted(header)} with {quoted(value)} in "
        f"{counted(int((empty | unclear).sum()), 'row')}"
        + (f", also in place of {some_of([*map(quoted, words)])}." if words else ".")
    )
    default = NumberCell(value) if is_number else value
    return sheet.with_cells_at(position, with_value(column, empty | unclear, default))


def check_defaults(sheets: Sequence[Sheet], options: ReadOptions) -> None:
    """Each must be for a column of the links, or of a table that goes with them."""
    for name in (x for x in options.defaults if plain(x) not in options.price_rules):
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
