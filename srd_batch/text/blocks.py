"""What a text is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from srd_workers.core.arrays import Ints


class Note(str):
    """A sentence in small print. What it has between backticks is to be typed."""

    __slots__ = ()


class Spot(NamedTuple):
    """Where a row of a table lies: on some links, or at a node."""

    links: Ints | None = None
    node: int | None = None
    protect: float | None = None
    """The size of the defence that a map has to show for it."""


@dataclass(frozen=True)
class Table:
    """A column whose heading is in lower case holds words. Any other holds figures."""

    columns: Mapping[str, Sequence[str]]
    spots: Sequence[Spot] = ()
    """One for each row, or none."""
    is_ranked: bool = False
    """Whether a map shows the rows by their numbers."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def rows(self, most: int | None = None) -> list[dict[str, str]]:
        cells = zip(*(column[:most] for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]


Block = str | Table
"""One that is empty is not shown."""


class Section(NamedTuple):
    heading: str
    """The question that it answers."""
    blocks: Sequence[Block]

    def then(self, *more: Block) -> "Section":
        """With more, before the small print that it ends with."""
        return Section(self.heading, [*self.blocks[:-1], *more, *self.blocks[-1:]])
