"""Small fleets, and a way to hold one run's rows against another's."""

import csv
from pathlib import Path

import numpy as np
import pyarrow as pa

from srd_batch import open_results, run
from tests.instances import ROOT

FEEDERS = ROOT / "srd_batch" / "starter" / "fleet" / "feeders.csv"
AS_FEEDERS = {"split": "feeder", "columns": {"w": "length_km"}, "fill": {"u": "3*w", "c": "w"}}
GRID = {"norm": ["linf", "hamming"], "N": [1, 3], "K": ["30%", "100%"], "D": ["20%"]}
EVERY_TABLE = ["results", "frontier", "edges", "plans", "criticality"]


def write_rows(path, rows):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with Path(path).open("w", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0]])
        writer.writeheader()
        writer.writerows(rows)
    return str(path)


def fleet_rows(count=5, meshed=False, seed=1):
    """All use the same names for their nodes, and their rows are mixed."""
    random, rows = np.random.default_rng(seed), []
    for number in range(count):
        ends = [(random.integers(child), child) for child in range(1, 6 + number % 4)]
        ends += [(0, 5), (1, 4)] * meshed
        for place, (parent, child) in enumerate(ends):
            weight = round(random.uniform(1, 9), 2)
            rows.append(
                {"feeder": f"F{number}", "area": "AB"[number % 2], "kind": "xy"[place % 2]}
                | {"edge": f"F{number}-{place}", "parent": f"n{parent}", "child": f"n{child}"}
                | {"w": weight, "u": round(weight * random.uniform(1.5, 4), 2)}
                | {"c": int(random.integers(1, 6))}
                | ({} if meshed else {"demand": int(random.integers(1, 50))})
            )
    return [rows[i] for i in random.permutation(len(rows))]


def fleet(rows=None, **options):
    """The `networks` of a study."""
    path = write_rows("assets.csv", rows or fleet_rows())
    return {"f": {"path": path, "split": "feeder", **options}}


def ran(study, out="out", **flags):
    return open_results(run(study, out, inline=True, **flags))


def tables_of(results, without=(), **filters):
    """Sorted, and comparable between runs."""
    return {
        name: _plain(results.table(name, **_for(results, name, filters)), without)
        for name in results.database.tables
    }


def _for(results, table, filters):
    names = results.database.schemas[table].names
    return {f"vary_{k}" if f"vary_{k}" in names else k: x for k, x in filters.items()}


def _plain(table: pa.Table, without):
    is_own = "vary_trips" in table.column_names
    dropped = [f"vary_{x}" if is_own and x == "trips" else x for x in without]
    return table.drop_columns([x for x in dropped if x in table.column_names]).to_pylist()
