"""The numbers of an edge list: parsed, and filled where they are missing."""

import numpy as np

from srd_batch.inputs.arguments.column_names import plain, role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import EXAMPLE_FILLS, find_column, unclear_column
from srd_batch.inputs.cells.numbers import Numbers, parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.speeds import in_one_unit, without_zeros
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.filters.rules import filled_by, in_order
from srd_batch.inputs.links.roles import Roles
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags

_NUMERIC = ("w", "u", "l", "c", "demand")


class Values:
    def __init__(self, sheet: Sheet, roles: Roles, options: ReadOptions, faults: Faults) -> None:
        self._sheet, self._options = sheet, options
        self._roles = {role: roles[role] for role in _NUMERIC if role in roles}
        self._rules = {role: rule.among(sheet.headers) for role, rule in options.fill.items()}
        positions = dict(self._roles)
        if options.closures:  # whatever its cells hold, unless a rule uses them
            positions.pop(options.direction.bound, None)
        self._keys: dict[str, str] = {}
        """What the rules call a column → its key in `given`."""
        for name in (name for rule in self._rules.values() for name in rule.columns):
            self._keys[name] = role = self._role_called(name) or name
            if role not in _NUMERIC:
                positions[name] = find_column(name, sheet.headers, sheet.origin)
            elif role in self._roles:
                positions[role] = self._roles[role]
        columns = {key: sheet.columns[i] for key, i in positions.items()}
        divisors = {x.text for rule in self._rules.values() for x in rule.factors if x.sign == "/"}
        for key in (key for key in positions if key not in _NUMERIC):
            header = sheet.headers[positions[key]]
            column = without_zeros(columns[key], header) if key in divisors else columns[key]
            columns[key] = in_one_unit(column, header, sheet.origin)
        self.given = parse_numbers(columns, sheet.notation, faults)

    def _role_called(self, name: str) -> str | None:
        """The role that a name in a rule stands for, unless it is some other column."""
        known = {*self._roles, *self._rules}
        if name.lower() in known:
            return name.lower()
        headers = [plain(header) for header in self._sheet.headers]
        if plain(name) not in headers and role_of(name) in known:
            return role_of(name)
        position = find_column(name, self._sheet.headers, self._sheet.origin)
        return next((role for role, i in self._roles.items() if i == position), None)

    def weighted(self) -> Flags:
        """The rows that state a w or a u above 0, or what a w is made of."""
        used = [self._keys[name] for name in self._rules["w"].columns] if "w" in self._rules else []
        stated = [self.given[key].values > 0 for key in ("w", "u", "l", *used) if key in self.given]
        return self._any(stated)

    def stated(self) -> Flags:
        """The rows that have any number."""
        return self._any([~column.blank for column in self.given.values()])

    def _any(self, masks: list[Flags]) -> Flags:
        found: Flags = np.logical_or.reduce([np.zeros(len(self._sheet), np.bool_), *masks])
        return found

    @property
    def has_costs(self) -> bool:
        return "c" in self._roles or "c" in self._rules

    def filled(self, is_edge: Flags, is_raisable: Flags) -> dict[str, Numbers]:
        """w, u or l, c and perhaps demand."""
        origin, size = self._sheet.origin, len(is_edge)
        nothing = Numbers(np.full(size, np.nan), np.ones(size, np.bool_))
        numbers = dict.fromkeys(self._rules, nothing) | self.given
        needs = {role: {self._keys[n] for n in rule.columns} for role, rule in self._rules.items()}
        for role in in_order(needs):
            rule, gaps = self._rules[role], int((numbers[role].blank & is_edge).sum())
            numbers[role] = filled_by(rule, numbers[role], lambda name: numbers[self._keys[name]])
            if gaps:
                notes.warning(f"{origin}: filled {role} with {rule} in {counted(gaps, 'row')}.")
            elif is_edge.any():
                self._on_idle_rule(role)
        never_blank, bound = np.zeros(size, np.bool_), self._options.direction.bound
        if not self.has_costs:
            numbers["c"] = Numbers(np.ones(size), never_blank)
        if self._options.closures or bound not in numbers:
            closed = self._options.measure.closed_weight
            numbers[bound] = Numbers(np.full(size, closed), never_blank)
        if not is_raisable.all():
            values = np.where(is_raisable, numbers[bound].values, numbers["w"].values)
            numbers[bound] = Numbers(values, numbers[bound].blank & is_raisable)
        return {role: numbers[role] for role in _NUMERIC if role in numbers}

    def _on_idle_rule(self, role: str) -> None:
        """A column such as `cost` may have been taken for what the rule was meant to give."""
        origin, header = self._sheet.origin, self._header(role)
        said = f"{role}={self._rules[role]} fills nothing, since every row has a {quoted(header)}."
        if plain(header) != role and role not in self._options.columns:
            raise unclear_column(origin, f"{said} Is that column {role}?", role, "none", header)
        notes.warning(f"{origin}: {said}")

    def when_missing(self, role: str) -> tuple[str, str]:
        """What to say of a row that has no value for the role, and the remedy."""
        used = self._rules[role].columns if role in self._rules else []
        own = [self._header(role)] * (self._header(role) != role)
        gappy = [x for x in used if self._keys[x] not in _NUMERIC and self.given[x].blank.any()]
        cause = f": {' or '.join(map(quoted, gappy or own))} is empty" * bool(gappy or own)
        if gappy:
            remedy = f"Give the empty cells a value, with --fill {quoted(f'{gappy[0]}=VALUE')}."
        else:
            is_capacity = role == "w" and not self._options.has_lengths
            example = quoted(f"{role}={1000 if is_capacity else EXAMPLE_FILLS[role]}")
            remedy = f"Give each edge its {role}, or fill the gaps with a rule such as --fill "
            remedy += f"{example}."
        return f"{role} is missing{cause}", remedy

    def _header(self, role: str) -> str:
        return self._sheet.headers[self._roles[role]] if role in self._roles else role
