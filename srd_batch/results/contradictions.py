"""Hold a run's rows against each other: no plan may beat what another row has proved.

A row's plan is also a plan for every larger budget, lower target and larger N. Against a defence
that holds only for proved rows, and only at their own K and N.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.results.database import Database
from srd_batch.results.variants import sql_names
from srd_batch.wording import limit_name, number, quoted
from srd_workers.core.arrays import Ints
from srd_workers.core.model.funds import axis_name, restored
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.question import Question
from srd_workers.tables.results import RESULTS

_MARGIN = 10
"""A plan has to be better by so many times what `optimal` and the targets' tolerance allow."""
_CLEARLY, _LAST_DIGIT = 0.99, 1e-15
_NO_LIMIT, _NO_PLAN = 2**62, -1
_MANY_ROWS = 2_000_000
"""Of more, only the norms that took searches are checked. The others were read off one curve."""


def unchecked_norms(database: Database) -> list[str]:
    if database.manifest.rows(RESULTS.name) <= _MANY_ROWS:
        return []
    asked = dict.fromkeys(norm for grid in database.study.scenario_grids for norm in grid.norm)
    return [norm for norm in asked if norm not in database.manifest.norms_without_curves]


def contradictions(database: Database) -> Iterator[str]:
    """A sentence for each row that is `optimal` or `infeasible`, and that another row refutes."""
    if not database.has_results:
        return
    level, protect = database.level, database.protect
    size = "units_upgraded" if database.question.has_units else "edges_upgraded"
    checked = [norm for norm in NORMS if norm not in unchecked_norms(database)]
    where = database.where(RESULTS.name, {"norm": checked})
    source, tree = f"results WHERE {where.sql}", sql_names(database.variants.key)
    sql = f"""
        SELECT dense_rank() OVER (ORDER BY {tree}, sample, norm, {protect}::DOUBLE) AS series,
               coalesce(N, {_NO_LIMIT}) AS N, K, D, gain, cost, baseline_{level} AS baseline,
               bound IS NULL AS is_proved, norm IN (SELECT unnest($stepwise)) AS is_stepwise,
               CASE WHEN {protect} > 0 THEN coalesce(K, cost) ELSE cost END AS plan_cost,
               CASE WHEN {protect} = 0 OR D IS NULL THEN gain
                    ELSE least(gain, D - baseline_{level}) END AS plan_gain,
               CASE WHEN {protect} = 0 THEN {size} WHEN is_proved THEN coalesce(N, {_NO_LIMIT})
               END AS plan_size
        FROM {source} ORDER BY series
    """
    keys = f"SELECT DISTINCT {tree}, sample, norm, {protect} AS protect FROM {source} ORDER BY ALL"
    series = database.query(keys, where)
    parameters = where.parameters | {"stepwise": [x.name for x in NORMS.values() if x.stepwise]}
    with database.in_little_memory():
        for place, table in enumerate(_by_series(database.stream(sql, parameters))):
            rows = {name: table[name].to_numpy() for name in table.column_names}
            for row, witness in _refuted(rows, database.question):
                (own,) = series.slice(place, 1).to_pylist()
                yield _sentence(own | {"tree": database.variants.id_of(own)}, rows, row, witness)


def _by_series(batches: pa.RecordBatchReader) -> Iterator[pa.Table]:
    pieces: list[pa.RecordBatch] = []
    for batch in batches:
        starts = np.unique(batch["series"].to_numpy(), return_index=True)[1].tolist()
        for start, stop in zip(starts, [*starts[1:], len(batch)], strict=True):
            if pieces and pieces[0]["series"][0] != batch["series"][start]:
                yield pa.Table.from_batches(pieces)
                pieces = []
            pieces.append(batch[start:stop])
    yield from [pa.Table.from_batches(pieces)] if pieces else ()


def _refuted(rows: dict[str, Any], question: Question) -> Iterator[tuple[int, int]]:
    """Pairs of a proved row and one that beats it, among those of one tree, sample and norm."""
    sign, has_floor = question.direction.sign, question.floor is not None
    cost, gain, size = rows["plan_cost"], rows["plan_gain"], rows["plan_size"]
    scale = np.fmax(rows["baseline"], np.fmax(rows["D"], rows["baseline"] + sign * rows["gain"]))
    tolerance, gap = TARGET_TOLERANCE * scale, _MARGIN * PROVED_GAP
    is_budget, needed = np.isnan(rows["D"]), sign * (rows["D"] - rows["baseline"])
    more = np.nan_to_num(rows["gain"] * (1 + gap) + _MARGIN * tolerance, nan=-np.inf)
    paid = np.nextafter(np.nan_to_num(rows["cost"], nan=np.inf), -1)
    # To beat a row, a plan must gain more than the first of a pair for at most the second. One that
    # meets a target only just must be clearly cheaper, since a flat curve magnifies rounding.
    tests = [
        (
            np.where(is_budget, more, needed + _MARGIN * tolerance),
            np.where(is_budget, rows["K"], paid * (1 - gap)),
        ),
        (needed - _LAST_DIGIT * scale, paid * np.where(rows["is_stepwise"], 1 - gap, _CLEARLY)),
    ]

    best: Ints = np.arange(0)  # the plans that no cheaper one equals, by rising cost
    before = -1
    for limit in np.unique(rows["N"]).tolist():
        best = np.append(best, np.flatnonzero((size > before) & (size <= limit) & (cost >= 0)))
        best, before = best[np.argsort(cost[best], kind="stable")], limit
        best = best[np.diff(np.maximum.accumulate(gain[best]), prepend=-np.inf) > 0]
        claims = np.flatnonzero((rows["N"] == limit) & rows["is_proved"])
        # With no floor, to do nothing is a plan too. It meets any target that needs no gain.
        is_met = (needed[claims] <= 0) & (rows["cost"][claims] != 0) & (not has_floor)
        beaten = dict.fromkeys(claims[is_met].tolist(), _NO_PLAN)
        for wanted, allowed in tests if len(best) else ():
            at = cost[best].searchsorted(allowed[claims], side="right") - 1
            hit = (at >= 0) & (gain[best[at]] > wanted[claims])
            beaten |= zip(claims[hit].tolist(), best[at[hit]].tolist(), strict=True)
        yield from sorted(beaten.items())


def _sentence(series: dict[str, Any], rows: dict[str, Any], row: int, witness: int) -> str:
    def asked(i: int) -> str:
        key, limit = "K" if np.isnan(rows["D"][i]) else "D", int(rows["N"][i])
        named = limit_name(None if limit == _NO_LIMIT else limit)
        return f"N = {named}, {key} = {number(rows[key][i], 10)}"

    def plan(i: int) -> str:
        return f"gains {number(rows['gain'][i], 10)} for {number(rows['cost'][i], 10)}"

    where = f"{quoted(series['tree'])}, sample {series['sample']}, {series['norm']}"
    where += f", {axis_name(restored(series['protect']))} = {series['protect']}" * bool(
        series["protect"]
    )
    claim = "infeasible" if np.isnan(rows["gain"][row]) else f"optimal and {plan(row)}"
    refutation = "that target is met already"
    if witness != _NO_PLAN:
        refutation = f"the row for {asked(witness)} {plan(witness)}"
    return f"{where}, {asked(row)} is called {claim}, but {refutation}."
