"""Where more edges, or units, stop mattering: for the tree as given, whatever the grid is."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.results.inputs import StoredInputs
from srd_batch.results.saturation import SHARES
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series, matching_series
from srd_workers.core.model.answers import TIME_LIMIT, Answers
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.norms import BOTTLENECK
from srd_workers.core.model.terms import Terms

_ALMOST = 1 - TARGET_TOLERANCE
_COLUMNS = [
    ("reachable_gain", pa.float64()),
    *((f"N_{share}", pa.int64()) for share in SHARES),
    ("exact", pa.bool_()),
]


def limit_for_gain(
    inputs: StoredInputs, filters: dict[str, Any], search_time: SearchTime
) -> pa.Table:
    """See `Results.limit_for_gain`."""
    variants = inputs.database.variants
    keys = [(field.name, field.type) for field in variants.schema]
    if "K" in filters:
        keys += [("norm", pa.string())]
        own = (
            inputs.database.schemas["results"].field(x)
            for x in (inputs.database.study.defence, "K")
            if x
        )
        keys += [(field.name, field.type) for field in own]
        rows = list(_at_budgets(inputs, dict(filters), search_time))
    else:
        trees = dict.fromkeys(series.tree for series in matching_series(inputs, filters))
        every = (Series(inputs, tree, BOTTLENECK.name, None) for tree in trees)
        rows = [variants.cells(x.tree) | _with_budget_to_spare(x, search_time) for x in every]
    return pa.Table.from_pylist(rows, pa.schema(keys + _COLUMNS))


def _at_budgets(
    inputs: StoredInputs, filters: dict[str, Any], search_time: SearchTime
) -> Iterator[dict[str, Any]]:
    given = filters.pop("K")
    # Of each tree, norm and protect the last series stays, which has the largest N or no limit.
    largest = {(x.tree, x.norm, x.protect): x for x in matching_series(inputs, filters)}
    for series in largest.values():
        for budget in sorted({*map(series.budget, [given] if np.isscalar(given) else given)}):
            key = series.filters | {"K": budget}
            yield key | _by_bisection(series, budget, search_time)


def _with_budget_to_spare(series: Series, search_time: SearchTime) -> dict[str, Any]:
    if not isinstance(items := series.case.items, Terms):
        return _by_bisection(series, BOTTLENECK.full_budget(items), search_time)
    reach = np.append(0.0, np.cumsum(np.sort(items.full_gain)[::-1]))
    limits = {f"N_{x}": int(reach.searchsorted(reach[-1] * x / 100 * _ALMOST)) for x in SHARES}
    return {"reachable_gain": float(reach[-1]), **limits, "exact": True}


def _by_bisection(series: Series, budget: float, search_time: SearchTime) -> dict[str, Any]:
    @cache
    def best(limit: int | None) -> Answers:
        return search_time.solver(replace(series, limit=limit)).for_budgets(np.array([budget]))

    most = best(series.limit)
    row: dict[str, Any] = {"exact": bool(most.status[0] < TIME_LIMIT)}
    if np.isnan(most.gain[0]):
        return row
    high = int(most.size[0])
    for share in reversed(SHARES):
        low, needed = 0, most.gain[0] * share / 100 * _ALMOST
        while low < high:  # small limits are the quicker to search, so they come first
            middle = min((low + high) // 2, 2 * low + 1)
            if (found := best(middle)).gain[0] >= needed:
                high = int(found.size[0])
            else:
                low = middle + 1
                if found.status[0] >= TIME_LIMIT and found.bound is not None:
                    row["exact"] &= bool(series.case.items.gain_at(found.bound[0]) < needed)
        row[f"N_{share}"] = high
    return row | {"reachable_gain": float(most.gain[0])}
