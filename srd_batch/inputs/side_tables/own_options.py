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
from srd_batch.inputs.arguments.conditions import Condition
from srd_batch.inputs.arguments.fills import Fill, as_number
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.table_options import TableOptions, filled_column
from srd_batch.inputs.cells.headers import find_column, roles_by_spelling
from srd_batch.inputs.cells.numbers import (
    Numbers,
    has_decimal_commas,
    parse_numbers,
    with_dashes_as_zero,
)
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import empty_cells, with_cells
from srd_batch.inputs.faults import Faults, how_to_pair
from srd_batch.inputs.files.formats import read_table
from srd_batch.inputs.files.paths import is_remote, split_layer
from srd_batch.inputs.filters.defaults import with_default
from srd_batch.inputs.filters.rules import filled_by
from srd_batch.inputs.filters.selection import selected_rows
from srd_batch.wording import counted, held_notes, notes, quoted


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
        source = None if holds == "events" and options.fails_each else getattr(options, holds)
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
    rules: dict[str, Fill] = {}
    for name, value in own.fill.items():
        role = next((role for role in spellings if plain(role) == plain(name)), None)
        is_rule = role in numeric and as_number(value.removesuffix("%").strip()) is None
        if role is not None:
            name = mapped.get(role) or _header_for(sheet, role, spellings, is_rule)
            if name in (role, filled_column(role)) and plain(name) not in map(plain, sheet.headers):
                sheet = sheet.with_column(name, pa.nulls(len(sheet), pa.large_string()))
        if is_rule:
            rules[name] = Fill.parse(value).among(sheet.headers)
        else:
            sheet = with_default(sheet, find_column(name, sheet.headers, sheet.origin), value)
    # A rule need not work in the rows that are left out, unless it decides which those are.
    later = [x for x in own.where if plain(x.column) in map(plain, rules)]
    sheet = _kept(sheet, [x for x in own.where if x not in later])
    for name, rule in rules.items():
        sheet = _with_rule(sheet, find_column(name, sheet.headers, sheet.origin), rule)
    return _kept(sheet, later)


def _header_for(
    sheet: Sheet, role: str, spellings: Mapping[str, Sequence[str]], is_rule: bool
) -> str:
    """A value is for whichever column has the role. A rule comes before one such as `total`."""
    position = roles_by_spelling(sheet, spellings, {}).get(role)
    return role if position is None or is_rule else sheet.headers[position]


def _kept(sheet: Sheet, where: Sequence[Condition]) -> Sheet:
    return sheet.take(np.flatnonzero(selected_rows(sheet, where))) if where else sheet


def _with_rule(sheet: Sheet, position: int, rule: Fill) -> Sheet:
    """A rule that uses its own column could fill no gap in it, so it is for every row."""
    header, table = sheet.headers[position], sheet.notation.table
    used = {name: find_column(name, sheet.headers, sheet.origin) for name in rule.columns}
    rows = empty_cells(sheet.columns[position]) | (position in used.values())
    if not rows.any():
        raise InputError(
            f"{sheet.origin}: {rule} fills nothing, since every row has {quoted(header)}. To use "
            f"the rule instead, give {how_to_pair('columns', header, 'none', table)}."
        )
    faults = Faults(sheet.origin, sheet.place)
    columns = {name: with_dashes_as_zero(sheet.columns[i]) for name, i in used.items()}
    numbers = parse_numbers(columns, sheet.notation, faults)
    has_some = rows & np.any([~x.blank for x in numbers.values()], axis=0)
    for name, x in numbers.items():
        faults.add(
            np.flatnonzero(has_some & x.blank),
            lambda _: f"{quoted(name)} is empty, so {rule} gives no number",  # noqa: B023
            f"Give the empty cells a value, as with {how_to_pair('fill', name, '0', table)}.",
        )
    faults.check()
    values = filled_by(rule, Numbers(np.full(len(sheet), np.nan), rows), numbers.__getitem__).values
    notes.warning(
        f"{sheet.origin}: filled {header} with {rule} in {counted(int(rows.sum()), 'row')}."
    )
    return sheet.with_cells_at(
        position, with_cells(sheet.columns[position], rows, pa.array(values))
    )
