"""What links cost to harden and to repair, and how often and how long each fails by itself.

A column called `h` may well mean something else. So a fault in it is told only when it is used.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import PRICE_ROLES, plain, without_unit
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import find_column, mapped_roles
from srd_batch.inputs.cells.numbers import Numbers, parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, flags, is_text
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.filters.defaults import is_rule
from srd_batch.inputs.filters.rules import filled_by, in_order
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Floats, Ints

UNREADABLE = -np.inf
USUAL = {"h": 1.0, "repair": 0.0, "probability": np.nan, "days": 1.0}
"""With no column and no rule."""


@dataclass(frozen=True)
class Prices:
    numbers: Mapping[str, Floats] = field(default_factory=dict)
    """For each role that is given. NaN stands for an empty cell."""
    fault: str = ""
    """Why those could not be read at all."""

    def take(self, rows: Ints) -> "Prices":
        return replace(self, numbers={role: x[rows] for role, x in self.numbers.items()})

    @classmethod
    def joined(cls, every: Sequence["Prices"], sizes: Sequence[int]) -> "Prices":
        """A network that lacks a column of the others has that empty."""
        pairs = [*zip(every, sizes, strict=True)]
        numbers = {
            role: np.concatenate([x.numbers.get(role, np.full(n, np.nan)) for x, n in pairs])
            for role in PRICE_ROLES
            if any(role in x.numbers for x in every)
        }
        return cls(numbers, next((x.fault for x in every if x.fault), ""))

    def with_numbers(self, role: str, values: Floats) -> "Prices":
        return replace(self, numbers={**self.numbers, role: values})

    def of(self, role: str, links: int) -> Floats:
        return self.numbers[role] if role in self.numbers else np.full(links, USUAL[role])


def read_prices(
    sheet: Sheet,
    row: Ints,
    roles: Mapping[str, int],
    filled: Mapping[str, Floats],
    options: ReadOptions,
) -> Prices:
    """For the links that come from these rows, and have the `filled` numbers for their `roles`."""
    own = _columns(sheet, roles, options)
    rules = {
        role: rule.among(sheet.headers)
        for role, rule in options.price_rules.items()
        if role not in own or is_rule(role, sheet, options)
    }
    if not (own or rules):
        return Prices()
    numbers = {role: Numbers(values, np.isnan(values)) for role, values in filled.items()}
    used = {name for rule in rules.values() for name in rule.columns} - {*numbers, *own, *rules}
    positions = own | {name: find_column(name, sheet.headers, sheet.origin) for name in used}
    try:
        numbers = (
            _parsed(sheet.take(row), positions | {x: roles[x] for x in roles.keys() & filled})
            | numbers
        )
    except InputError as error:
        return Prices({role: np.full(len(row), UNREADABLE) for role in (*own, *rules)}, str(error))
    nothing = Numbers(np.full(len(row), np.nan), np.ones(len(row), np.bool_))
    numbers = dict.fromkeys(rules, nothing) | numbers
    for role in in_order({role: {*rule.columns} for role, rule in rules.items()}):
        gaps = counted(int(numbers[role].blank.sum()), "row")
        numbers[role] = filled_by(rules[role], numbers[role], numbers.__getitem__)
        notes.warning(f"{sheet.origin}: filled {role} with {rules[role]} in {gaps}.")
    found = ((role, numbers[role]) for role in PRICE_ROLES if role in own or role in rules)
    return Prices({k: np.where(np.isnan(x) & ~blank, UNREADABLE, x) for k, (x, blank) in found})


def _columns(sheet: Sheet, roles: Mapping[str, int], options: ReadOptions) -> dict[str, int]:
    mapped = {**options.columns, **(options.of_events if options.fails_each else {})}
    spare = [(i, x) for i, x in enumerate(sheet.headers) if i not in roles.values()]
    usual = {
        name(header): i
        for name in (without_unit, plain)
        for i, header in spare[::-1]
        if name(header) in PRICE_ROLES and name(header) not in mapped
    }
    return usual | mapped_roles(sheet.headers, mapped, PRICE_ROLES, sheet.origin)


def _parsed(sheet: Sheet, positions: Mapping[str, int]) -> dict[str, Numbers]:
    """All together, since one may tell the decimal mark of another."""
    columns: dict[str, pa.Array] = {name: sheet.columns[i] for name, i in positions.items()}
    if "probability" not in columns:
        return parse_numbers(columns, sheet.notation, Faults(sheet.origin, sheet.place))
    header = sheet.headers[positions["probability"]]
    columns["probability"], whole = without_percent(columns["probability"], header)
    numbers = parse_numbers(columns, sheet.notation, Faults(sheet.origin, sheet.place))
    values, blank = numbers["probability"]
    return numbers | {"probability": Numbers(values / whole, blank)}


def without_percent(cells: pa.Array, header: str) -> tuple[pa.Array, Floats]:
    """And what stands for 1 in each cell."""
    is_percent = np.full(len(cells), "%" in header)
    if is_text(cells):
        is_percent |= flags(pc.ends_with(as_text(cells), "%"))
        cells = pc.utf8_rtrim(as_text(cells), "% ")
    return cells, np.where(is_percent, 100.0, 1.0)
