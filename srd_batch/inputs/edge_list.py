"""Give a sheet's cells their meaning, and check each row on its own."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells import as_text, is_blank, node_names
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.headers import assign_roles, find_column, role_of
from srd_batch.inputs.numbers import Numbers, parse_numbers
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import counted, notes, quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints

_NUMERIC = ("w", "u", "c", "demand")


@dataclass(frozen=True)
class EdgeList:
    """Edges that are not yet known to form a tree. `faults` holds what is wrong so far."""

    parent: pa.Array
    child: pa.Array
    numbers: dict[str, Floats]
    """w, u, c and perhaps demand, which is NaN where it is blank."""
    edge: pa.Array | None
    labels: dict[str, pa.Array]
    faults: Faults
    stated_roots: tuple[tuple[str, str], ...] = ()
    """The name and the place of each row that has a child but no parent."""
    whole: bool = True
    """False if a row had to be left out for a missing name."""

    def take(self, rows: Ints) -> "EdgeList":
        positions = number_column(rows)
        self.faults.keep(rows)
        return replace(
            self,
            parent=self.parent.take(positions),
            child=self.child.take(positions),
            numbers={role: values[rows] for role, values in self.numbers.items()},
            edge=None if self.edge is None else self.edge.take(positions),
            labels={name: values.take(positions) for name, values in self.labels.items()},
        )


def to_edge_list(sheet: Sheet, options: ReadOptions) -> EdgeList:
    origin, headers = sheet.origin, [header.strip() for header in sheet.headers]
    roles = assign_roles(
        headers, {**sheet.default_columns, **options.columns}, list(options.fill), origin
    )
    limits.check_edge_count(len(sheet.columns[0]) - 1, origin)
    faults = Faults(origin, sheet.place)
    parent, child = node_names(
        sheet.columns[roles["parent"]], sheet.columns[roles["child"]], faults
    )
    labels = _labels(headers, sheet.columns, set(roles.values()))
    edge = as_text(sheet.columns[roles["edge"]]) if "edge" in roles else None

    wanted = {role: sheet.columns[roles[role]] for role in _NUMERIC if role in roles}
    for rule in options.fill.values():
        if rule.column and role_of(rule.column) not in wanted:
            wanted[rule.column] = sheet.columns[find_column(rule.column, headers, origin)]
    numbers = parse_numbers(wanted, options.decimal, sheet.lone_point_is_decimal, faults)

    no_parent, no_child = is_blank(parent), is_blank(child)
    is_edge = ~(no_parent | no_child)
    root_rows, unnamed = _rows_without_names(no_parent, no_child, numbers, faults)
    _fill(numbers, options, is_edge, origin)
    _check_numbers(numbers, {r: headers[i] for r, i in roles.items()}, is_edge, faults)

    edges = EdgeList(
        parent,
        child,
        {role: numbers[role].values for role in _NUMERIC if role in numbers},
        edge,
        labels,
        faults,
        tuple((child[row].as_py(), sheet.place(row)) for row in root_rows[:5].tolist()),
        whole=not unnamed,
    )
    if not is_edge.any():
        faults.check()
        raise InputError(f"{origin}: there are no edges. Add one row per edge below the header.")
    return edges if is_edge.all() else edges.take(np.flatnonzero(is_edge))


def _labels(headers: list[str], columns: list[pa.Array], used: set[int]) -> dict[str, pa.Array]:
    labels: dict[str, pa.Array] = {}
    for position, (header, column) in enumerate(zip(headers, columns, strict=True)):
        row_numbers = re.fullmatch(r"Unnamed: 0|__index_level_\d+__", header)
        if position in used or row_numbers or (position == 0 and not header):
            continue
        text = as_text(column)
        if header or not is_blank(text).all():
            unique = header and header not in labels
            labels[header if unique else f"{header or 'column'} {position + 1}"] = text
    return labels


def _rows_without_names(
    no_parent: Flags, no_child: Flags, numbers: dict[str, Numbers], faults: Faults
) -> tuple[Ints, int]:
    """The rows that only name the root, and how many others are faulty. Empty rows are neither."""
    if not (no_parent.any() or no_child.any()):
        return np.arange(0), 0
    no_numbers = np.logical_and.reduce([column.blank for column in numbers.values()])
    weighted = np.logical_or.reduce([numbers[r].values > 0 for r in ("w", "u") if r in numbers])
    childless = np.flatnonzero(no_child & ~(no_parent & no_numbers))
    orphans = np.flatnonzero(no_parent & ~no_child & weighted)
    faults.add(
        childless,
        lambda _: "the child is missing",
        "Name both ends of each edge, and remove rows that are totals or notes.",
    )
    faults.add(
        orphans,
        lambda _: "the parent is missing, but the row has a weight",
        "Name the parent or, if this row only names the root, leave its w and u empty.",
    )
    return np.flatnonzero(no_parent & ~no_child & ~weighted), len(childless) + len(orphans)


def _fill(numbers: dict[str, Numbers], options: ReadOptions, is_edge: Flags, origin: str) -> None:
    for role, rule in options.fill.items():
        size = len(is_edge)
        values, blank = numbers.get(role) or (np.full(size, np.nan), np.ones(size, np.bool_))
        source = Numbers(np.ones(size), np.zeros(size, np.bool_))
        if rule.column:
            source = numbers.get(rule.column) or numbers[str(role_of(rule.column))]
        with np.errstate(over="ignore"):
            filled = np.where(blank, rule.factor * source.values, values)
        numbers[role] = Numbers(filled, blank & source.blank)
        if count := int((blank & is_edge).sum()):
            notes.warning(f"{origin}: filled {role} with {rule} in {counted(count, 'row')}.")


def _check_numbers(
    numbers: dict[str, Numbers], headers: dict[str, str], is_edge: Flags, faults: Faults
) -> None:
    def rule(broken: Flags, says: str, remedy: str) -> None:
        def describe(row: int) -> str:
            cells = {role: f"{column.values[row]:.15g}" for role, column in numbers.items()}
            return says.format_map(cells)

        if broken.any():
            faults.add(np.flatnonzero(broken & is_edge), describe, remedy)

    for role, example in (("w", ""), ("u", "u=3*w"), ("c", "c=1")):
        fill = f", or fill the gaps with a rule such as --fill {quoted(example)}" if example else ""
        column = f": {quoted(headers[role])} is empty" if headers.get(role, role) != role else ""
        says = f"{role} is missing{column}".replace("{", "{{").replace("}", "}}")
        rule(numbers[role].blank, says, f"Give each edge its {role}{fill}.")
    weight, upper, cost = (numbers[role].values for role in "wuc")
    rule(weight < 0, "w = {w} is negative", "A weight must be 0 or more.")
    rule(upper < weight, "u = {u} is below w = {w}", "The upper bound u must be w or more.")
    rule(cost <= 0, "c = {c} is not positive", "A cost must be more than 0.")
    if "demand" in numbers:
        negative = numbers["demand"].values < 0
        rule(negative, "demand = {demand} is negative", "A demand must be 0 or more.")
    for role in _NUMERIC:
        if role in numbers:
            values = numbers[role].values
            extreme = (values > 1e75) | ((values < 1e-75) & (values > 0))
            says = f"{role} = {{{role}}} is out of range"
            rule(extreme, says, "Use units in which numbers lie between 1e-75 and 1e75.")
