"""What tables of power lines mean, as pandapower and MATPOWER write them."""

import re
from dataclasses import replace

import numpy as np

from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES, plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import matching, with_value
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.roles import Roles
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags

_MOST_CIRCUITS = 100


def as_power_lines(
    sheet: Sheet, kept: Flags, roles: Roles, options: ReadOptions
) -> tuple[Sheet, Flags]:
    """If its rows join buses. `kept` says which rows count, before and after."""
    if not options.routes or plain(sheet.headers[roles["parent"]]) not in ("frombus", "fbus"):
        return sheet, kept
    if sheet.directed is None and options.undirected is None and not roles.keys() & DIRECTION_ROLES:
        notes.warning(f"{sheet.origin}: lines between buses carry both ways.")
        sheet = replace(sheet, directed=False)
    if not options.has_lengths and "w" in roles:
        sheet = _without_limits(sheet, roles["w"])
    if "parallel" in (names := [*map(plain, sheet.headers)]) and "parallel" not in options.columns:
        return _with_each_circuit(sheet, kept, names.index("parallel"))
    return sheet, kept


def _without_limits(sheet: Sheet, position: int) -> Sheet:
    header, column = sheet.headers[position], sheet.columns[position]
    if not re.fullmatch("rate[abc]", plain(header)):
        return sheet
    is_free = matching(column, lambda cell: bool(re.fullmatch(r"0+([.,]0*)?", cell)))
    if not is_free.any():
        return sheet
    notes.warning(
        f"{sheet.origin}: as in MATPOWER, a {quoted(header)} of 0 is no limit "
        f"({counted(int(is_free.sum()), 'row')})."
    )
    return sheet.with_cells_at(position, with_value(column, is_free, np.inf))


def _with_each_circuit(sheet: Sheet, kept: Flags, position: int) -> tuple[Sheet, Flags]:
    faults, column = Faults(sheet.origin, sheet.place), {"parallel": sheet.columns[position]}
    count, is_empty = parse_numbers(column, sheet.notation, faults)["parallel"]
    count = np.where(is_empty | ~kept, 1, count)
    faults.add(
        np.flatnonzero((count < 1) | (count > _MOST_CIRCUITS) | (count > np.floor(count))),
        lambda row: f"parallel = {count[row]:g} is no number of circuits",
        f"It is from 1 to {_MOST_CIRCUITS}. To ignore the column, give --column parallel=none.",
    )
    faults.check()
    if (count == 1).all():
        return sheet, kept
    limits.check_edge_count(int(count.sum()), sheet.origin)
    notes.warning(f"{sheet.origin}: 'parallel' counts circuits, and each is a link of its own.")
    row = np.repeat(np.arange(len(sheet)), count.astype(np.int64))
    return sheet.take(row), kept[row]
