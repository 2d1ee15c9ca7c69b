"""Read a table of trips, events or nodes, and apply the options that it has of its own."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.fills import Fill, as_number
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.table_options import TableOptions
from srd_batch.inputs.cells.headers import find_column, roles_by_spelling
from srd_batch.inputs.cells.numbers import Numbers, has_decimal_commas, parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import empty_cells, with_cells
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.files.formats import read_table
from srd_batch.inputs.files.paths import is_remote, split_layer
from srd_batch.inputs.filters.defaults import with_default
from srd_batch.inputs.filters.rules import filled_by
from srd_batch.inputs.filters.selection import selected_rows
from srd_batch.wording import counted, held_notes, notes


def read_side_table(
    source: object, options: ReadOptions, holds: str, own: TableOptions | None
) -> Sheet:
    """`own` is None for a layer of roots or destinations, which can have no options."""
    table, own = ("", TableOptions()) if own is None else (holds, own)
    options = replace(options, encoding=own.encoding, usual_encoding=options.encoding)
    sheet = read_table(source, replace(options, sheet=None, holds=holds))
    mark = own.decimal or sheet.notation.mark
    notation = sheet.notation._replace(mark=mark, usual=options.decimal, table=table)
    return replace(sheet, notation=notation)


def needs_decimal_comma(options: ReadOptions) -> bool:
    """Whether some such table has numbers with a comma, and no `decimal` of its own."""
    for holds, own in options.own.items():
        source = getattr(options, holds)
        if own.decimal is None and isinstance(source, str | PathLike) and _can_be_reread(source):
            with suppress(InputError), held_notes(given=False):
                if has_decimal_commas(read_side_table(source, options, holds, own).columns):
                    return True
    return False


def _can_be_reread(source: str | PathLike[str]) -> bool:
    return is_remote(source) or Path(split_layer(source)[0]).expanduser().is_file()


def filtered(
    sheet: Sheet,
    own: TableOptions,
    spellings: Mapping[str, Sequence[str]],
    mapped: Mapping[str, str],
    numeric: Container[str],
) -> Sheet:
    """The rows that its `where` keeps, with its `fill`. A role that has no column gets one."""
    rules = {}
    for name, value in own.fill.items():
        role = next((role for role in spellings if plain(role) == plain(name)), None)
        if role is None:
            position = find_column(name, sheet.headers, sheet.origin)
        elif (found := roles_by_spelling(sheet, spellings, mapped).get(role)) is not None:
            position = found
        else:
            position = len(sheet.headers)
            sheet = sheet.with_column(role, pa.nulls(len(sheet), pa.large_string()))
        if role in numeric and as_number(value) is None and not value.endswith("%"):
            rules[position] = Fill.parse(value).among(sheet.headers)
        else:
            sheet = with_default(sheet, position, value)
    if own.where:
        sheet = sheet.take(np.flatnonzero(selected_rows(sheet, own.where)))
    for position, rule in rules.items():
        sheet = _with_rule(sheet, position, rule)
    return sheet


def _with_rule(sheet: Sheet, position: int, rule: Fill) -> Sheet:
    """A rule that uses its own column could fill no gap in it, so it is for every row."""
    faults, header = Faults(sheet.origin, sheet.place), sheet.headers[position]
    used = {name: find_column(name, sheet.headers, sheet.origin) for name in rule.columns}
    numbers = parse_numbers({x: sheet.columns[i] for x, i in used.items()}, sheet.notation, faults)
    faults.check()
    rows = empty_cells(sheet.columns[position]) | (position in used.values())
    values = filled_by(rule, Numbers(np.full(len(sheet), np.nan), rows), numbers.__getitem__).values
    notes.warning(
        f"{sheet.origin}: filled {header} with {rule} in {counted(int(rows.sum()), 'row')}."
    )
    return sheet.with_cells_at(
        position, with_cells(sheet.columns[position], rows, pa.array(values))
    )
