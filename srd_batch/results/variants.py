"""A run's networks and their variants: from names and filters to ids, and from rows back."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.study.model import choose_tree
from srd_batch.study.summaries import TreeSummary
from srd_batch.study.vary import Vary, columns, key_for, point_of, value_called
from srd_batch.wording import quoted


class Variants:
    """Without `vary` a network has one, whose id is its name."""

    def __init__(self, trees: Mapping[str, TreeSummary], vary: Vary) -> None:
        self._trees, self.vary = trees, vary
        self.schema = pa.schema([pa.field("tree", pa.string()), *columns(vary)])
        self.key: list[str] = self.schema.names
        """The columns that tell to which variant a row belongs."""

    @cached_property
    def of_network(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self._trees:
            found.setdefault(self.network(name), []).append(name)
        return found

    @cached_property
    def members(self) -> list[str]:
        """The networks, without their pool."""
        return [name for name, own in self.of_network.items() if not self._trees[own[0]].is_pool]

    def network(self, name: str) -> str:
        return self._trees[name].network_of(name)

    def cells(self, name: str) -> dict[str, Any]:
        varied = self._trees[name].varied
        return dict(zip(self.key, varied.cells if varied else [name], strict=True))

    def table(self, names: Iterable[str]) -> pa.Table:
        return pa.Table.from_pylist([*map(self.cells, names)], self.schema)

    def id_of(self, row: Mapping[str, Any]) -> str:
        return self._by_cells[tuple(row[column] for column in self.key)]

    @cached_property
    def _by_cells(self) -> dict[tuple[Any, ...], str]:
        return {tuple(self.cells(name).values()): name for name in self._trees}

    def varied_in(self, filters: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the filters that are about varied keys."""
        return {column: x for column, x in filters.items() if key_for(self.vary, column)}

    def choose(self, name: str | None, varied: Mapping[str, Any] | None = None) -> str:
        """The id of a network's variant with these values, and the first of each other key."""
        if name in self._trees and not varied:
            return str(name)
        point, name = point_of(self.vary, varied or {}), choose_tree(name, self.of_network)
        own = self.of_network[name]
        for one in (x for x in own if (about := self._trees[x].varied) and about.point == point):
            return one
        if varied:
            raise InputError(f"{quoted(name)} has no such variant.")
        return own[0]

    def matching(self, filters: Mapping[str, Any]) -> list[str]:
        """The ids that pass the filters by `tree` and by varied keys."""
        found = list(self._trees)
        if "tree" in filters:
            named = (str(name) for name in one_or_many(filters["tree"]))
            each = (
                [x] if x in self._trees else self.of_network[choose_tree(x, self.of_network)]
                for x in named
            )
            found = [name for own in each for name in own]
        for column, given in self.varied_in(filters).items():
            key = str(key_for(self.vary, column))
            wanted = {value_called(self.vary, key, value) for value in one_or_many(given)}
            found = [
                x for x in found if (own := self._trees[x].varied) and own.point[key] in wanted
            ]
        return found


def one_or_many(given: Any) -> list[Any]:
    """The values of a filter."""
    return list(given) if isinstance(given, list | tuple | set | range | np.ndarray) else [given]


def sql_names(columns: Iterable[str], table: str = "") -> str:
    """A varied column's name has only letters, digits and _, but may be a word of SQL."""
    return ", ".join(f'{table}{"." * bool(table)}"{column}"' for column in columns)


def sql_same(columns: Iterable[str], one: str, other: str) -> str:
    """A condition for a join in which null equals null."""
    return (
        " AND ".join(f'{one}."{x}" IS NOT DISTINCT FROM {other}."{x}"' for x in columns) or "true"
    )
