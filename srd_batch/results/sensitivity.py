"""How far the answers rest on what was assumed: the swings of `vary`, and Sobol's indices."""

from collections.abc import Iterator, Mapping
from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.results.database import Database
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.outcomes import Outcomes, chosen_outcomes
from srd_batch.results.variants import one_or_many, sql_names, sql_same
from srd_batch.study.vary import cell_of, point_of

_STANDARD_ERRORS = 1.96
"""On either side, for an interval of 95%."""
_LEAST_VARIANCE = 1e-24
"""As a share of the squared mean. Less is rounding."""


def swings(inputs: StoredInputs, filters: Mapping[str, Any]) -> pa.Table:
    """See `Results.swings`."""
    database, variants = inputs.database, inputs.database.variants
    if not variants.vary:
        raise InputError(
            "The study varies nothing. Give it a key such as `vary: {fill.u: [3*w, 5*w]}`, and run "
            "it with --update."
        )
    varied = variants.varied_in(filters)
    point = point_of(variants.vary, {key: one_or_many(x)[0] for key, x in varied.items()})
    others = {key: value for key, value in filters.items() if key not in varied}
    tables = [x for own in chosen_outcomes(inputs, others) for x in _swings(database, own, point)]
    return _widest_first(tables)


def _swings(database: Database, found: Outcomes, point: Mapping[str, str]) -> Iterator[pa.Table]:
    """An answer with no plan is the dearest of the costs, and the least of the gains."""
    columns = dict(zip(point, database.variants.key[1:], strict=True))
    cells = {column: cell_of(key, point[key]) for key, column in columns.items()}
    usual = database.where("trees", cells, prefix="usual")
    scenario = [f'first("{x}") FILTER ({usual.sql}) AS "{x}"' for x in found.scenario]
    for key, column in columns.items():
        rest = database.where("trees", {k: x for k, x in cells.items() if k != column}, "rest")
        called = f"""coalesce(regexp_replace("{column}"::TEXT, '\\.0$', ''), 'none')"""
        called = (
            called if database.variants.schema.field(column).type == pa.float64() else f'"{column}"'
        )
        yield database.query(
            f"""SELECT {", ".join(["tree", *scenario])}, measure, $input AS input,
                       max(value) FILTER ({usual.sql}) AS nominal,
                       nullif(nullif(min(size), 'inf'), '-inf') AS low,
                       nullif(nullif(max(size), 'inf'), '-inf') AS high,
                       first({called} ORDER BY size, {called}) AS low_at,
                       first({called} ORDER BY size DESC, {called}) AS high_at,
                       if(max(size) = min(size), 0, max(size) - min(size)) AS width
                FROM (SELECT *, coalesce(value, CASE measure WHEN 'cost' THEN 'inf'::DOUBLE
                                                ELSE '-inf'::DOUBLE END) AS size
                      FROM ({found.sql}) WHERE sample = 0 AND {rest.sql}) answers
                GROUP BY {sql_names(["tree", *found.asked, "measure"], "answers")}
                HAVING bool_or({usual.sql})""",
            found.where,
            input=key,
            **(usual.parameters | rest.parameters),
        )


def drivers(inputs: StoredInputs, filters: Mapping[str, Any]) -> pa.Table:
    """See `Results.drivers`."""
    database = inputs.database
    if not ((noise := database.study.noise) and noise.drivers):
        raise InputError(
            "The study lacks the samples for that. Add `drivers: true` to its `uncertainty`, and "
            "run it with --update."
        )
    quantities = [*noise.factors]
    tables = [_indices(database, x, quantities) for x in chosen_outcomes(inputs, filters)]
    return _widest_first(tables)


def _indices(database: Database, found: Outcomes, quantities: list[str]) -> pa.Table:
    """By the estimators of Saltelli (2010) for the first order, and of Jansen for the total.

    Each is a ratio of two means, whose standard error follows by the delta method.
    """
    key, count = [*database.variants.key, *found.scenario, "measure"], database.samples
    names, same = sql_names(key), [*key, "place"]

    def index(name: str, term: str) -> str:
        """With its interval."""
        ratio = f"(avg({term}) / avg(spread))"
        scatter = f"var_samp({term}) - 2 * {ratio} * covar_samp({term}, spread)"
        error = f"sqrt(greatest({scatter} + {ratio} ** 2 * var_samp(spread), 0) / {count})"
        is_known = (
            f"count({term} + spread) = {count} AND avg(spread) > {_LEAST_VARIANCE} * max(mean) ** 2"
        )
        sides = {"": 0, "_low": -_STANDARD_ERRORS, "_high": _STANDARD_ERRORS}
        return ", ".join(
            f"""CASE WHEN {is_known} THEN
                least(greatest({ratio} + {errors} * {error} / avg(spread), 0), 1) END
                AS {name}{end}"""
            for end, errors in sides.items()
        )

    return database.query(
        f"""WITH drawn AS (
                SELECT DISTINCT {names}, (sample - 1) // {count} AS block,
                       (sample - 1) % {count} AS place, value FROM ({found.sql}) WHERE sample > 0
            ), pairs AS (
                SELECT *, avg((a + b) / 2) OVER (PARTITION BY {names}) AS mean FROM (
                    SELECT {names}, place, max(value) FILTER (block = 0) AS a,
                           max(value) FILTER (block = 1) AS b
                    FROM drawn WHERE block < 2 GROUP BY ALL)
            ), terms AS (
                SELECT {sql_names(key, "pairs")}, block, mean,
                       ((a - mean) ** 2 + (b - mean) ** 2) / 2 AS spread,
                       (b - mean) * (value - a) AS alone, (value - a) ** 2 / 2 AS in_all
                FROM pairs JOIN drawn ON {sql_same(same, "pairs", "drawn")} WHERE block >= 2
            )
            SELECT {names}, $quantities[block - 1] AS input, {index("first_order", "alone")},
                   {index("total", "in_all")}, total AS width
            FROM terms GROUP BY {names}, block""",
        found.where,
        quantities=quantities,
    )


def _widest_first(tables: list[pa.Table]) -> pa.Table:
    """All the rows, by their keys and then by falling `width`, which is left out."""
    rows = pa.concat_tables(tables, promote_options="default")
    keys = rows.column_names[: rows.column_names.index("input")]
    order = [*((key, "ascending") for key in keys), ("width", "descending"), ("input", "ascending")]
    return rows.sort_by(order).drop_columns("width")
