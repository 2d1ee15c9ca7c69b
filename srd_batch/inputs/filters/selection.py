"""Which of a sheet's rows belong to the network, by `where`, and which are `raisable`."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.conditions import COMPARISONS, Condition
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import find_column, how_to_map
from srd_batch.inputs.cells.meanings import Meanings
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.speeds import in_one_unit
from srd_batch.inputs.cells.text import NO, YES, as_text, has_word, matching
from srd_batch.inputs.faults import Faults
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags

_STATUS_COLUMNS = (
    *("inservice", "status", "initialstatus", "brstatus", "state", "switchstate"),
    *("closed", "isclosed", "open", "isopen", "normallyopen", "enabled", "active", "isactive"),
)
_OFF = (*NO, "closed", "off", "inactive", "disabled", "out of service", "abandoned")
_NOT = ("un", "in", "im", "no")


def selected_rows(sheet: Sheet, where: Sequence[Condition]) -> Flags:
    kept = _some_meeting(sheet, where, "where")
    if not kept.all():
        notes.warning(
            f"{sheet.origin}: `where` keeps {kept.sum():,} of {counted(len(kept), 'row')}."
        )
    return kept


def raisable_rows(sheet: Sheet, options: ReadOptions) -> Flags:
    chosen = _some_meeting(sheet, options.raisable, "raisable")
    if options.raisable:
        notes.warning(
            f"{sheet.origin}: `raisable` chooses {chosen.sum():,} of {counted(len(chosen), 'row')}."
        )
    return chosen


def meeting(sheet: Sheet, conditions: Sequence[Condition], is_part: bool = False) -> Flags:
    """A value that no row has is taken for a slip, unless the sheet `is_part` of a larger one."""
    kept = np.ones(len(sheet), np.bool_)
    for condition in conditions if len(sheet) else ():
        is_comparison = condition.test in COMPARISONS
        kept &= _compared(sheet, condition) if is_comparison else _named(sheet, condition, is_part)
    return kept


def _some_meeting(sheet: Sheet, conditions: Sequence[Condition], key: str) -> Flags:
    if not (kept := meeting(sheet, conditions)).any() and len(sheet):
        raise InputError(f"{sheet.origin}: no row meets all the conditions of `{key}`.")
    return kept


def _named(sheet: Sheet, condition: Condition, is_part: bool) -> Flags:
    """The rows that have one of the values or, for `not`, none of them."""
    name, is_negated = condition.column, condition.test == "not"
    column = as_text(sheet.columns[find_column(name, sheet.headers, sheet.origin)])
    meanings = Meanings(column.unique().to_pylist())
    found = {*map(meanings.of, meanings.values)}
    wanted = {meanings.of(value): value for value in condition.values}
    absent = [value for meant, value in wanted.items() if meant not in found]
    if absent and not is_part:
        text = f"{sheet.origin}: no row has {some_of([*map(quoted, absent)])} in {quoted(name)}."
        cells = [x for x in meanings.values if meanings.of(x) not in wanted]
        if len(absent) == len(wanted) and not is_negated:
            near = get_close_matches(absent[0], cells, 1)
            raise InputError(
                f"{text} It has {_values(sheet, name)}."
                + "".join(f" Did you mean {quoted(x)}?" for x in near)
            )
        if slip := next(_slips(absent, cells), None):
            value, meant = map(quoted, slip)
            raise InputError(f"{text} Write {meant} for {value}, or leave it out.")
        notes.warning(text)
    return matching(column, lambda cell: meanings.within(cell).isdisjoint(wanted) == is_negated)


def _slips(values: list[str], cells: list[str]) -> Iterator[tuple[str, str]]:
    """A value and the cell that it may misspell. A1 and A2 are no slips, nor paved and unpaved."""
    for value in (x for x in values if not any(map(str.isdigit, x))):
        word = value.casefold()
        alike = {x.casefold(): x for x in cells if abs(len(x) - len(value)) <= 2}
        near = get_close_matches(word, alike, 1, 0.75)
        if near and not any(not_ + min(word, near[0], key=len) in (word, near[0]) for not_ in _NOT):
            yield value, alike[near[0]]


def _compared(sheet: Sheet, condition: Condition) -> Flags:
    """An empty cell meets no comparison, and one that is no number is a fault."""
    name, faults = condition.column, Faults(sheet.origin, sheet.place)
    column = sheet.columns[find_column(name, sheet.headers, sheet.origin)]
    column = in_one_unit(column, name, sheet.origin)
    numbers = parse_numbers({name: column}, sheet.notation, faults)[name]
    faults.check()
    if empty := int(numbers.blank.sum()):
        notes.warning(
            f"{sheet.origin}: {quoted(name)} is empty in {counted(empty, 'row')}, and that counts "
            f"as not {condition.test.replace('_', ' ')} {condition.limit:g}."
        )
    return np.asarray(COMPARISONS[condition.test](numbers.values, condition.limit))


def refuse_status_columns(sheet: Sheet, kept: Flags, options: ReadOptions) -> None:
    """Open is in use for a pipe and out of use for a switch, so only the user can say.

    A tree has no link to spare, and `state` may be a place, so those need a word such as `closed`.
    """
    settled = {plain(condition.column) for condition in (*options.where, *options.raisable)}
    doubts = []
    for header, column in zip(sheet.headers, sheet.columns, strict=True):
        if (name := plain(header)) in _STATUS_COLUMNS and name not in settled:
            cells = as_text(column.filter(kept))
            is_off = has_word(cells, YES if name in ("closed", "isclosed") else _OFF)
            if len(cells.unique()) > 1 and (is_off.any() or (options.routes and name != "state")):
                off = cells.filter(is_off).unique().to_pylist() if is_off.mean() <= 0.5 else []
                doubts.append((header, off))
    if doubts and "status" not in options.columns:
        header, off = max(doubts, key=lambda doubt: bool(doubt[1]))  # `none` would silence all
        raise AmbiguityError(
            f"{sheet.origin}: are links in use whatever their {quoted(header)} "
            f"({_values(sheet, header)})? To keep only some, give --where "
            f"{quoted(f'{header}=VALUE')} (in a study, `where: {{{header}: VALUE}}`). To use "
            f"them all, give {how_to_map('status', 'none')}.",
            {"where": {header: {"not": off}}} if off else {"columns": {"status": "none"}},
            f"A link with {'another' if off else 'any'} {quoted(header)} is in use.",
        )


def _values(sheet: Sheet, name: str) -> str:
    column = sheet.columns[find_column(name, sheet.headers, sheet.origin)]
    return some_of([quoted(cell) for cell in as_text(column).unique().to_pylist()])
