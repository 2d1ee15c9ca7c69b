"""A table as its file has it, before any meaning is given to its cells."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.inputs.arguments.column_names import plain
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints

MIXED = pa.struct([("text", pa.large_string()), ("number", pa.float64())])
"""A column of cells with types of their own. `number` is null for text, and NaN for a date
or a spreadsheet's error."""


class ErrorCell(str):
    """What a spreadsheet shows for a formula that failed, and where: "#REF! in B4"."""


class NumberCell(str):
    """Text that its file declares to be a number, with a decimal point."""


class Notation(NamedTuple):
    """What is known of a file's decimal mark before its numbers are looked at."""

    mark: str | None = None
    """By its format, or by the user's word for this very file."""
    trusts_point: bool = True
    """Whether 1.234 may be taken as a decimal with no other number to confirm it."""
    usual: str | None = None
    """The user's word for the source as a whole. It counts if the file itself leaves a doubt."""
    table: str = ""
    """The key under which the file has options of its own, such as `trips`."""


@dataclass(frozen=True)
class Sheet:
    origin: str
    headers: list[str]
    columns: list[pa.Array]
    place: Callable[[int], str]
    """Where a row stands in the file, in the file's own terms: "line 12"."""
    notation: Notation = field(default_factory=Notation)
    default_columns: Mapping[str, str] = field(default_factory=dict)
    first_through_node: int = 0
    """In a network, routes may not pass through nodes with a lower number."""
    zones: int = 0
    """The nodes numbered from 1 up to this are where trips start and end."""
    directed: bool | None = None
    """What the file says of all its links."""
    nodes: "Sheet | None" = None
    """A table of nodes that the same file holds."""
    crs: str | None = None
    geometry: pa.Array | None = None
    """Each row's, as WKB, once it has been taken out of the columns."""
    end_places: np.ndarray | None = None
    """Where each row's line starts and ends, as x + iy, if the format lays that down."""
    length_unit: str = ""
    """That of its column `length`, if it is known."""
    capacity: str = ""
    """The header of the capacities, if the format lays that down."""
    use_groups: Mapping[str, list[str]] = field(default_factory=dict)
    """Names that stand for several uses, such as `auto` for cars and trucks."""
    named_by_place: bool = False
    """Whether no columns name the nodes, so that those are where the lines meet."""

    def __post_init__(self) -> None:
        self.headers[:] = [header.strip() for header in self.headers]

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def with_column(self, header: str, column: pa.Array) -> "Sheet":
        return replace(self, headers=[*self.headers, header], columns=[*self.columns, column])

    def with_cells_at(self, position: int, column: pa.Array) -> "Sheet":
        columns = [column if i == position else x for i, x in enumerate(self.columns)]
        return replace(self, columns=columns)

    def column_called(self, name: str) -> pa.Array | None:
        pairs = zip(self.headers, self.columns, strict=True)
        return next((column for header, column in pairs if plain(header) == plain(name)), None)

    def without(self, name: str | None) -> "Sheet":
        kept = [i for i, x in enumerate(self.headers) if name is None or plain(x) != plain(name)]
        headers, columns = [self.headers[i] for i in kept], [self.columns[i] for i in kept]
        return replace(self, headers=headers, columns=columns)

    def take(self, rows: Ints) -> "Sheet":
        positions, place = number_column(rows), self.place
        return replace(
            self,
            columns=[column.take(positions) for column in self.columns],
            place=lambda row: place(int(rows[row])),
            geometry=None if self.geometry is None else self.geometry.take(positions),
            end_places=None if self.end_places is None else self.end_places[rows],
        )


def cell_column(cells: Sequence[Any]) -> pa.Array:
    """A column from Python values of any types."""
    pairs = [_cell(cell) for cell in cells]
    text = pa.array([text for text, _ in pairs], pa.large_string())
    numbers = pa.array([number for _, number in pairs], pa.float64())
    if numbers.null_count == len(numbers):
        return text
    return pa.StructArray.from_arrays([text, numbers], fields=list(MIXED))


def cell_text(cell: Any) -> str:
    return _cell(cell)[0]


def _cell(cell: Any) -> tuple[str, float | None]:
    if cell is None or cell != cell:  # NaN is how pandas and NumPy say "empty"
        return "", None
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else str(cell), cell
    if isinstance(cell, NumberCell):
        with suppress(ValueError):
            return _cell(None) if math.isnan(float(cell)) else (str(cell), float(cell))
    if isinstance(cell, date | time | timedelta | ErrorCell):
        return str(cell), float("nan")
    return str(cell).encode(errors="replace").decode(), None
