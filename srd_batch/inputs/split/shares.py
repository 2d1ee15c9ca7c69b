"""Which rows of a further table are of which network of a `split`."""

from collections import defaultdict
from collections.abc import Sequence, Set
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.spellings import folded
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.tables import LinkRows
from srd_batch.wording import counted, quoted
from srd_workers.core.arrays import Ints


class Shares(NamedTuple):
    rows: dict[str, Ints]
    """By the value that a network has in the column of the split."""
    strays: Ints
    """The rows that are of no network."""

    @classmethod
    def of(cls, networks: Sequence[Set[str]]) -> "Shares":
        """From the networks of each row."""
        shares: dict[str, list[int]] = defaultdict(list)
        for row, own in enumerate(networks):
            for value in own:
                shares[value].append(row)
        strays = np.flatnonzero([not own for own in networks])
        return cls({value: np.array(rows) for value, rows in shares.items()}, strays)


def about_strays(rows: Sheet, amount: str = "") -> str:
    return (
        f"{rows.origin}: no network has what is named in {counted(len(rows), 'row')}{amount}, as "
        f"in {rows.place(0)}. Check the spelling, or leave those out with a `where` for that table."
    )


class Owners:
    """The networks that a name stands for, in any case. Rows that `where` drops count too."""

    def __init__(self, links: LinkRows, header: str, values: pa.Array) -> None:
        """Each row of the links has one of the `values`, in the column with this `header`."""
        self._links, self.header, self._values = links, header, values

    def called(self, value: str) -> str:
        """In a message."""
        return f"{self.header} {quoted(value)}"

    def stated_in(self, sheet: Sheet) -> list[set[str]] | None:
        """For each row, if the sheet has the column of the split. The exact spelling goes first."""
        if (names := sheet.column_called(self.header)) is None:
            return None
        every = self._values.unique()
        exact, alike = set(every.to_pylist()), defaultdict(set)
        for key, value in zip(folded(every).to_pylist(), every.to_pylist(), strict=True):
            alike[key].add(value)
        pairs = zip(as_text(names).to_pylist(), folded(names).to_pylist(), strict=True)
        return [{name} if name in exact else alike[key] for name, key in pairs]

    def of_nodes(self, names: pa.Array) -> list[set[str]]:
        return [self._by_node.get(key, set()) for key in folded(names).to_pylist()]

    def is_node(self, name: str) -> bool:
        return bool(self.of_nodes(pa.array([name], pa.large_string()))[0])

    def among(self, names: tuple[str, ...], value: str) -> tuple[str, ...]:
        """All but those that only other networks have. With none left, all: that is a fault."""
        pairs = zip(names, self.of_nodes(pa.array(names, pa.large_string())), strict=True)
        return tuple(name for name, own in pairs if value in own or not own) or names

    @cached_property
    def _by_node(self) -> dict[str, set[str]]:
        sheet, roles, values = self._links.sheet, self._links.roles, self._values.to_pylist()
        owners: dict[str, set[str]] = defaultdict(set)
        for column in (sheet.columns[roles[x]] for x in ("parent", "child")):
            for key, value in zip(folded(column).to_pylist(), values, strict=True):
                owners[key].add(value)
        return {key: own for key, own in owners.items() if key}
