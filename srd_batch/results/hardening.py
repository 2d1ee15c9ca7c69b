"""A run's budgets against the events: their plans, and how often each is chosen."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.networks.posed import Posed
from srd_batch.results.database import Database
from srd_batch.results.variants import sql_names
from srd_workers.core.arrays import Floats, Ints

_BUDGET = "percent IS NOT NULL AS is_percent, coalesce(percent, B) AS given"
"""What a budget has in common among samples and variants."""


class StoredPlan(NamedTuple):
    row: dict[str, Any]
    """Of `hardening`."""
    assets: Ints


def stored_plans(
    database: Database, tree: str, posed: Posed, filters: Mapping[str, Any]
) -> list[StoredPlan]:
    """For one variant as it was given, by rising budget."""
    where = database.where("hardening", {"tree": tree, "sample": 0, **filters})
    rows = database.rows(
        f"SELECT *, {_BUDGET} FROM hardening WHERE {where.sql} ORDER BY B, percent", where
    )
    assert posed.case.assets is not None
    naming = _register_assets(database, posed, posed.case.assets.exposed)
    found = database.query(
        f"""SELECT {_BUDGET}, list(asset ORDER BY asset) AS assets
            FROM (FROM hardened WHERE {where.sql}) JOIN assets USING ({naming}) GROUP BY ALL""",
        where,
    )
    budgets = zip(found["is_percent"].to_pylist(), found["given"].to_pylist(), strict=True)
    plans = dict(zip(budgets, (x.values.to_numpy() for x in found["assets"]), strict=True))
    return [StoredPlan(x, plans.get((x["is_percent"], x["given"]), np.arange(0))) for x in rows]


def shares_that_choose(
    database: Database,
    tree: str,
    posed: Posed,
    packages: Sequence[Ints],
    plans: Sequence[StoredPlan | None],
) -> Floats:
    """For each package: the share of the network's samples and variants in which it is hardened
    whole, at the budget of its plan. NaN for one that has no plan."""
    sizes, network = np.array([*map(len, packages)]), database.variants.network(tree)
    package = np.repeat(np.arange(len(packages)), sizes)
    budgets = {
        x: pa.array([plan and plan.row[x] for plan in plans], kind)
        for x, kind in (("is_percent", pa.bool_()), ("given", pa.float64()))
    }
    more = {
        "package": package,
        "size": sizes[package],
        **{k: x.take(package) for k, x in budgets.items()},
    }
    naming = _register_assets(database, posed, np.concatenate(packages), more)
    key, where = sql_names(database.variants.key), database.where("hardened", {"tree": network})
    found = database.query(
        f"""SELECT package, count(*) AS times FROM (
                SELECT package FROM (
                    SELECT {key}, sample, {naming}, {_BUDGET} FROM hardened
                    WHERE {where.sql} AND sample <= {database.samples:d}
                ) JOIN assets USING ({naming}, is_percent, given)
                GROUP BY package, size, {key}, sample HAVING count(*) >= size
            ) GROUP BY package""",
        where,
    )
    share = np.where([plan is None for plan in plans], np.nan, 0.0)
    count = len(database.variants.of_network[network]) * (database.samples + 1)
    share[found["package"].to_numpy()] = found["times"].to_numpy() / count
    return share


def _register_assets(
    database: Database, posed: Posed, asset: Ints, more: Mapping[str, Any] | None = None
) -> str:
    """Make them the view `assets`. Returns the columns that name one."""
    named = posed.asset_columns(asset)
    database.register("assets", pa.table({**named, "asset": asset, **(more or {})}))
    return ", ".join(named)
