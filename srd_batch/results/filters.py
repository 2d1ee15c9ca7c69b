"""A user's filters as a condition in SQL. Their values reach it only as parameters."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.amounts import (
    parse_amount,
    parse_limit,
    parse_norm,
    parse_protect,
    resolve_funds,
    resolve_limit,
)
from srd_batch.inputs.arguments.fills import as_number
from srd_batch.results.variants import Variants, one_or_many
from srd_batch.store.doubts import IN_DOUBT
from srd_batch.study.model import choose_tree
from srd_batch.study.summaries import TreeSummary
from srd_batch.study.vary import cell_of, value_called
from srd_batch.wording import quoted
from srd_workers.core.model.answers import STATUSES
from srd_workers.tables import TABLES


@dataclass(frozen=True)
class Where:
    sql: str
    parameters: dict[str, Any]


class Filters:
    def __init__(
        self,
        schemas: Mapping[str, pa.Schema],
        trees: Mapping[str, TreeSummary],
        variants: Variants,
        problem: str,
    ) -> None:
        """`problem` is what the run calls the question for a budget."""
        self._schemas, self._trees, self._variants = schemas, trees, variants
        self._words = {"problem": (problem, "min_cost"), "status": (*STATUSES, IN_DOUBT)}

    def where(self, table: str, filters: Mapping[str, Any], prefix: str) -> Where:
        """The condition that each column has the given value, or one of a list of them."""
        clauses, parameters = ["true"], dict[str, Any]()

        def bind(value: Any) -> str:
            parameters[name := f"{prefix}{len(parameters)}"] = value
            return f"${name}"

        for column, given in filters.items():
            self.check_column(table, column)
            tests = [self._test(table, column, one, bind) for one in one_or_many(given)]
            clauses.append(f"({' OR '.join(tests) or 'false'})")
        return Where(" AND ".join(clauses), parameters)

    def check_column(self, table: str, column: str) -> None:
        if column not in (names := self._schemas[table].names):
            raise InputError(f"{table} has no column {quoted(column)}. {suggestion(column, names)}")

    def _test(self, table: str, column: str, value: Any, bind: Any) -> str:
        value = value.item() if isinstance(value, np.generic) else value
        first = self._schemas[table].names[: len(self._variants.key)]
        if column == "N" and (limit := parse_limit(value)) and limit.percent:
            return self._in_each_network("N", lambda x: resolve_limit(limit, x.items), first, bind)
        if (
            column == "B"
            and not TABLES[table].hardens
            and (funds := parse_amount(value, "B")).percent
        ):
            return self._in_each_network(
                "B", lambda x: float(resolve_funds(funds, x.full_price)), first, bind
            )
        if column == "tree" and str(value) in self._trees:
            return self._are_cells(first, self._variants.cells(str(value)).values(), bind)
        if column in first[1:]:
            key = [*self._variants.vary][first.index(column) - 1]
            return self._are_cells(
                [column], [cell_of(key, value_called(self._variants.vary, key, value))], bind
            )
        if column == "N":
            value = resolve_limit(limit, 0)
        if value is None:
            return f'"{column}" IS NULL'
        if column in ("K", "D", "B"):
            value, percent = parse_amount(value, column)
            if percent and "percent" not in self._schemas[table].names:
                raise InputError(f"{table} has no percentages. Give {column} as a number.")
            if percent:
                return f'("{column}" IS NOT NULL AND percent = {bind(value)})'
        elif column == "protect":
            value = parse_protect(value)
        elif column == "norm":
            value = parse_norm(value).name
        elif column == "tree":
            value = choose_tree(str(value), self._variants.of_network)
        elif column in self._words and value not in self._words[column]:
            raise InputError(
                f"unknown {column} {quoted(value)}. {suggestion(value, self._words[column])}"
            )
        elif self._schemas[table].field(column).type == pa.string():
            value = str(value)
        elif (
            isinstance(value, str) and as_number(value) is None and self._is_numeric(table, column)
        ):
            own = f" For the varied key, give vary_{column}." * (f"vary_{column}" in first)
            raise InputError(f"{column} is a number in {table}, not {quoted(value)}.{own}")
        return f'"{column}" = {bind(value)}'

    def _is_numeric(self, table: str, column: str) -> bool:
        kind = self._schemas[table].field(column).type
        return bool(pa.types.is_floating(kind) or pa.types.is_integer(kind))

    def _are_cells(self, columns: Iterable[str], cells: Iterable[Any], bind: Any) -> str:
        pairs = zip(columns, cells, strict=True)
        tests = (f'"{x}" IS NULL' if cell is None else f'"{x}" = {bind(cell)}' for x, cell in pairs)
        return f"({' AND '.join(tests) or 'true'})"

    def _in_each_network(
        self, column: str, value_in: Callable[[TreeSummary], object], first: list[str], bind: Any
    ) -> str:
        """For an N or a B that is a percentage, and so another number in each network."""
        alike: dict[tuple[Any, ...], list[str]] = {}
        for name, tree in self._trees.items():
            network, *cells = self._variants.cells(name).values()
            alike.setdefault((value_in(tree), *cells), []).append(network)
        return " OR ".join(
            f"(tree IN (SELECT unnest({bind(networks)})) "
            f"AND {self._are_cells([column, *first[1:]], cells, bind)})"
            for cells, networks in alike.items()
        )
