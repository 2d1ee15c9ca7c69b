"""One number for each network, variant and sample, by which those can be held against each other.

It is a scenario's gain or cost, the expected loss, or the gain of the worst event or link.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import Amount, resolve_funds, resolve_limit
from srd_batch.results.database import Database
from srd_batch.results.events import expected_loss
from srd_batch.results.filters import Where
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.variants import sql_names, sql_same
from srd_batch.study.grid import Grid
from srd_batch.study.summaries import TreeSummary
from srd_batch.wording import quoted
from srd_workers.tables.results import RESULTS

SCENARIO, LOSS, EVENT, ALONE = "scenario", "expected_loss", "worst_event", "worst_alone"
ASKED = ("norm", "asked_limit", "protect", "problem", "given", "is_percent")
"""What a scenario has in common among networks and variants, in which a percentage differs."""


@dataclass(frozen=True)
class Outcomes:
    """`sql` gives a variant's key, `sample`, the `scenario`, `measure`, `value` and `gain`.

    A value is null for a scenario that has no plan. Those of scenarios also have `ASKED`.
    """

    kind: str
    sql: str
    where: Where
    scenario: tuple[str, ...] = ()
    """Its columns, as `results` has them."""

    @property
    def asked(self) -> tuple[str, ...]:
        return ASKED if self.scenario else ()


def kinds_of(database: Database) -> list[str]:
    """Those that the run has, the most telling first."""
    found = [SCENARIO] * bool(database.has_results and database.manifest.scenarios)
    if "events" in database.tables:
        is_likely = database.rows("SELECT 1 FROM events WHERE probability IS NOT NULL LIMIT 1")
        found.append(LOSS if is_likely else EVENT)
    return found + [ALONE] * ("criticality" in database.tables)


def chosen_kind(database: Database, measure: str | None) -> str:
    if not (kinds := kinds_of(database)):
        raise InputError(f"{database.folder} has no answers to compare. {RESULTS.how_to_get}")
    if measure and measure not in kinds:
        raise InputError(f"The run has no {quoted(measure)}. Choose from: {', '.join(kinds)}.")
    return measure or kinds[0]


def chosen_outcomes(inputs: StoredInputs, filters: Mapping[str, Any]) -> list[Outcomes]:
    """The scenarios and the expected loss or, if the run has neither, what else it has."""
    database, filters = inputs.database, dict(filters)
    kinds = [chosen_kind(database, measure := filters.pop("measure", None))]
    if not (measure or filters.keys() - {*database.variants.key}):
        kinds = [kind for kind in kinds_of(database) if kind in (SCENARIO, LOSS)] or kinds
    return [outcomes(inputs, kind, filters) for kind in kinds]


def outcomes(inputs: StoredInputs, kind: str, filters: Mapping[str, Any]) -> Outcomes:
    database = inputs.database
    if kind == SCENARIO:
        return _of_scenarios(database, filters)
    key = f"{sql_names(database.variants.key)}, sample, '{kind}' AS measure"
    table = "criticality" if kind == ALONE else "events"
    where = database.where(table, filters)
    if kind == LOSS:
        names = [*database.variants.key, "sample", "expected_loss"]
        losses = expected_loss(inputs, filters, in_parts=False).select(range(len(names)))
        database.register("losses", losses.rename_columns(names))
        sql = f"SELECT {key}, expected_loss AS value, value AS gain FROM losses"
        return Outcomes(kind, sql, Where("true", {}))
    worst = f"SELECT {key}, max(gain) AS value FROM {table} WHERE {where.sql} GROUP BY ALL"
    return Outcomes(kind, f"SELECT *, value AS gain FROM ({worst})", where)


def _of_scenarios(database: Database, filters: Mapping[str, Any]) -> Outcomes:
    where, key = database.where(RESULTS.name, filters), database.variants.key
    scenario = (*database.series_key[len(key) :], "problem", "K", "D", "percent")
    rows, limit = f"(FROM results WHERE {where.sql}) own", "coalesce(N, -1)::DOUBLE"
    protect = f"own.{database.protect}" if database.study.defence else "0"
    if _register_asked(database, "N", Grid.limits, lambda x, tree: resolve_limit(x, tree.items)):
        rows, limit = (
            f"{rows} JOIN asked_N ON {sql_same([*key, 'N'], 'own', 'asked_N')}",
            "asked_N.asked",
        )
    if _register_asked(
        database, "B", Grid.protections, lambda x, tree: resolve_funds(x, tree.full_price)
    ):
        rows, protect = (
            f"{rows} JOIN asked_B ON {sql_same([*key, 'B'], 'own', 'asked_B')}",
            "asked_B.asked",
        )
    as_asked = f"{protect} AS protect," * (database.study.defence != "protect")
    sql = f"""
        SELECT {sql_names([*key, "sample", *scenario], "own")},
               {as_asked} {limit} AS asked_limit,
               coalesce(percent, K, D) AS given, percent IS NOT NULL AS is_percent, gain,
               CASE problem WHEN 'min_cost' THEN 'cost' ELSE 'gain' END AS measure,
               CASE problem WHEN 'min_cost' THEN cost ELSE gain END AS value
        FROM {rows}"""
    return Outcomes(SCENARIO, sql, where, scenario)


def limit_code(limit: Amount | None) -> float:
    """An N or a B as it was asked: itself, -1 for no limit, and below that for a percentage."""
    return -1.0 if limit is None else -2 - limit.value if limit.percent else limit.value


def _register_asked(
    database: Database,
    column: str,
    values: Callable[[Grid], Iterable[Amount | None]],
    resolved: Callable[[Any, TreeSummary], float | None],
) -> bool:
    """If some value is a percentage: what each that was asked comes to in each variant."""
    asked = {value for grid in database.study.scenario_grids for value in values(grid)}
    if not any(value and value.percent for value in asked):
        return False
    rows = [
        database.variants.cells(name) | {column: resolved(x, tree), "asked": limit_code(x)}
        for name, tree in database.manifest.trees.items()
        for x in asked
    ]
    own = database.schemas[RESULTS.name].field(column)
    schema = pa.schema([*database.variants.schema, own, ("asked", pa.float64())])
    database.register(f"asked_{column}", pa.Table.from_pylist(rows, schema))
    return True
