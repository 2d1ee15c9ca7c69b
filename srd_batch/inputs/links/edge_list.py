"""Give a sheet's cells their meaning: names, numbers and labels."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import MISSING, as_text, is_blank, node_names, truth
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.filters.selection import raisable_rows
from srd_batch.inputs.links.prices import Prices
from srd_batch.inputs.links.roles import Roles, describe_roles
from srd_batch.inputs.links.root_rows import sort_rows
from srd_batch.inputs.links.values import Values
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints

_NEVER_MEANT = ("nan", "NaN", "<NA>", "NULL", "\\N")
"""How programs write a label that is missing."""


@dataclass(frozen=True)
class EdgeList:
    """Edges that are not yet known to form a tree. `faults` holds what is wrong so far."""

    parent: pa.Array
    child: pa.Array
    numbers: dict[str, Floats]
    """w, u or l, c and perhaps demand, which is NaN where it is blank."""
    blank: dict[str, Flags]
    """For each of those, the rows that have none. Other rows are NaN only if they are faulty."""
    when_missing: dict[str, tuple[str, str]]
    """For w, u or l, and c: what to say of a row that has none, and the remedy."""
    row: Ints
    """The sheet's row that each comes from."""
    edge: pa.Array | None
    labels: dict[str, pa.Array]
    faults: Faults
    roles: dict[str, str]
    """Where each role's values come from, in words."""
    both_ways: Flags
    stated_roots: tuple[tuple[str, str], ...] = ()
    """The name and the place of each row that has a child but no parent."""
    whole: bool = True
    """False if a row had to be left out for a missing name."""
    is_turned: Flags | None = None
    """Whether it runs from its row's child to its parent, as the file says that it does."""
    geometry: pa.Array | None = None
    end_places: np.ndarray | None = None
    """Where each link starts and ends, as x + iy, if its nodes are known to lie there."""
    is_own_end: Flags | None = None
    """If links were cut: whether each one's tail and head are ends of its row, rather than cuts."""
    is_destination: Flags | None = None
    """Whether each row's child is one, if the file says so."""
    has_costs: bool = True
    """False if every c is 1 for lack of any."""
    has_lengths: bool = True
    """False if its weights are capacities, which each piece of a link has in full."""
    prices: Prices = field(default_factory=Prices)

    def take(self, rows: Ints) -> "EdgeList":
        positions = number_column(rows)
        self.faults.keep(rows)
        return replace(
            self,
            parent=self.parent.take(positions),
            child=self.child.take(positions),
            numbers={role: values[rows] for role, values in self.numbers.items()},
            blank={role: blank[rows] for role, blank in self.blank.items()},
            prices=self.prices.take(rows),
            row=self.row[rows],
            is_turned=None if self.is_turned is None else self.is_turned[rows],
            edge=None if self.edge is None else self.edge.take(positions),
            labels={name: values.take(positions) for name, values in self.labels.items()},
            both_ways=self.both_ways[rows],
            geometry=None if self.geometry is None else self.geometry.take(positions),
            end_places=None if self.end_places is None else self.end_places[rows],
            is_own_end=None if self.is_own_end is None else self.is_own_end[rows],
            is_destination=None if self.is_destination is None else self.is_destination[rows],
        )


def to_edge_list(sheet: Sheet, rows: Ints, roles: Roles, options: ReadOptions) -> EdgeList:
    """These of the sheet's rows, with their numbers filled but not yet checked."""
    sheet = sheet if len(rows) == len(sheet) else sheet.take(rows)
    limits.check_edge_count(len(sheet) - 1, sheet.origin)
    faults = Faults(sheet.origin, sheet.place)
    parent, child = node_names(
        sheet.columns[roles["parent"]], sheet.columns[roles["child"]], faults
    )
    labels = carried_labels(sheet, {i for role, i in roles.items() if role not in DIRECTION_ROLES})
    edge = as_text(sheet.columns[roles["edge"]]) if "edge" in roles else None

    values = Values(sheet, roles, options, faults)
    parent, is_edge, root_rows, unnamed = sort_rows(parent, child, values, options, faults)
    child = child if child.type == parent.type else as_text(child)
    numbers = values.filled(is_edge, raisable_rows(sheet, options))
    marked = sheet.columns[roles["is_destination"]] if "is_destination" in roles else None
    edges = EdgeList(
        parent=parent,
        child=child,
        numbers={role: column.values for role, column in numbers.items()},
        blank={role: column.blank for role, column in numbers.items()},
        when_missing={role: values.when_missing(role) for role in options.numbers},
        row=rows,
        edge=edge,
        labels=labels,
        faults=faults,
        roles=describe_roles(sheet, roles, options),
        both_ways=np.zeros(len(sheet), np.bool_),
        stated_roots=tuple((child[i].as_py(), sheet.place(i)) for i in root_rows[:5].tolist()),
        whole=not unnamed,
        geometry=sheet.geometry,
        end_places=sheet.end_places,
        is_destination=None if marked is None else truth(marked)[0],
        has_costs=values.has_costs,
        has_lengths=options.has_lengths,
    )
    return edges if is_edge.all() else edges.take(np.flatnonzero(is_edge))


def carried_labels(sheet: Sheet, used: set[int]) -> dict[str, pa.Array]:
    labels: dict[str, pa.Array] = {}
    for position, (header, column) in enumerate(zip(sheet.headers, sheet.columns, strict=True)):
        row_numbers = re.fullmatch(r"Unnamed: 0|__index_level_\d+__", header)
        if position in used or row_numbers or (position == 0 and not header):
            continue
        text = _without_placeholders(as_text(column), header)
        if header or not is_blank(text).all():
            unique = header and header not in labels
            labels[header if unique else f"{header or 'column'} {position + 1}"] = text
    return labels


def _without_placeholders(text: pa.Array, header: str) -> pa.Array:
    """As a kind or a country, `None` and `NA` may be meant. As a name they are not."""
    words = [*_NEVER_MEANT, *(MISSING if re.search("(?i)name|street|road", header) else ())]
    is_empty = pc.is_in(text, pa.array(words, text.type))
    return pc.if_else(is_empty, "", text) if pc.any(is_empty).as_py() else text
