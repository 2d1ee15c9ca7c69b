"""Many networks from one table: the run, reading it, the next night, and a sensitivity study."""

import json
import math
import shutil
import statistics
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from srd_batch import open_results
from srd_batch.wording import counted
from tests.benchmarks.measure import (
    COMMAND,
    SCENARIOS,
    Row,
    at_most,
    command,
    faster,
    medians,
    run_study,
    scratch,
    seconds,
    under,
)
from tests.fleets import AS_FEEDERS, FEEDERS
from tests.instances import ROOT

_SCAN = """import duckdb, sys
duckdb.sql("SELECT max(COLUMNS(*)) FROM read_parquet(?)", params=[sys.argv[1]]).fetchall()"""


def _percent(count):
    return {"from": f"{100 / count}%", "to": "100%", "count": count}


def _grid(goals=50):
    """Two norms, five limits, and so many budgets and targets."""
    return {"N": [1, 2, 3, 5, "all"], "K": _percent(goals), "D": _percent(goals)}


def write_fleet(path, count, changed=False):
    """Copies of the 249 feeders, each with lengths of its own. One in 100 may be `changed`."""
    feeders = pyarrow.csv.read_csv(FEEDERS)
    code = feeders["feeder"].combine_chunks().dictionary_encode().indices.to_numpy()
    rows = [np.flatnonzero(code == i % (code.max() + 1)) for i in range(count)]
    own, table = np.repeat(np.arange(count), [*map(len, rows)]), feeders.take(np.concatenate(rows))
    length = table["length_km"].to_numpy() * np.random.default_rng(1).uniform(0.5, 1.5, len(table))
    length = np.round(length * np.where(changed & (own % 100 == 50), 1.5, 1), 4)
    for name, cells in (("feeder", [f"F{i:05}" for i in own]), ("length_km", length)):
        table = table.set_column(table.column_names.index(name), name, pa.array(cells))
    pyarrow.csv.write_csv(table, path)
    return len(table)


def _fleet_study(path):
    return {"networks": {"f": {"path": str(path), **AS_FEEDERS}}, "grid": _grid()}


def many_networks():
    yield from (Row(*row[:4], "") for row in _run_and_read(1_000))
    yield from _run_and_read(10_000)


def _run_and_read(count):
    with scratch() as folder:
        edges = write_fleet(folder / "fleet.csv", count)
        fleet, out = _fleet_study(folder / "fleet.csv"), folder / "fleet"
        one = {"trees": {"generate": {"edges": edges, "seed": 1}}, "grid": _grid(50 * count)}
        ours, single = medians(
            lambda: run_study(fleet, out), lambda: run_study(one, folder / "one"), rounds=3
        )
        peak = run_study(fleet, out, watch_memory=True).largest
        rows = [open_results(x).manifest.rows("results") for x in (out, folder / "one")]
        assert rows == [1000 * count] * 2
        work = f"`run`, {count:,} networks from one table, {rows[0]:,} rows"
        beside = f"one tree with as many edges and rows: {seconds(single)}"
        yield at_most(work, seconds(ours), beside, ours / single, 4)
        yield under("The same: the largest process", peak, 2e9)
        yield from _reading(out)


def _reading(out):
    """The floor is five scans, and the start-up of the same command on three networks."""
    write_fleet(few := out.with_name("few.csv"), 3)
    run_study(_fleet_study(few), small := out.with_name("few"))
    scan, python = medians(
        lambda: command(sys.executable, "-c", _SCAN, out / "results" / "*.parquet"),
        lambda: command(sys.executable, "-c", "import duckdb"),
    )
    for name, *flags in (["show"], ["show", "--table", "league"], ["report"]):
        ours, start_up = medians(
            *(lambda x=x, n=name, f=flags: command(COMMAND, n, x, *f) for x in (out, small))
        )
        beside = f"DuckDB's scan: {seconds(scan - python)}; start-up: {seconds(start_up)}"
        work = f"`{' '.join([name, *flags])}` on that"
        yield at_most(work, seconds(ours), beside, (ours - start_up) / (scan - python), 5)


def firings():
    with scratch() as folder:
        study, schedule = folder / "study.json", folder / "schedule.json"
        job = {"name": "nightly", "study": study.name, "cron": "@daily", "out": "runs"}
        study.write_text(json.dumps(_fleet_study(folder / "fleet.csv")))
        schedule.write_text(json.dumps({"jobs": [job]}))

        def fire(changed):
            write_fleet(folder / "fleet.csv", 10_000, changed)
            return command(COMMAND, "schedule", "fire", schedule, "nightly").seconds

        times = []
        for _ in range(3):
            shutil.rmtree(folder / "runs", ignore_errors=True)
            times.append([fire(changed) for changed in (False, True)])
        run_study(study, folder / "fresh")
        latest = max((folder / "runs").glob("2*"))
        assert open_results(latest).league() == open_results(folder / "fresh").league()
    first, second = map(statistics.median, zip(*times, strict=True))
    work = "A firing of 10,000 networks, of which 100 have changed"
    yield at_most(work, seconds(second), f"the first: {seconds(first)}", second / first, 0.2)


def beside_salib():
    """The lead grows with the grid: one frontier answers all budgets, where `solve` answers one."""
    noise = {x: {"lognormal": 0.2, "shared": "all"} for x in ("w", "room", "c", "demand")}
    norms, limits = ["linf", "bottleneck"], [5, 10, 25]
    for grid in (
        {"norm": norms, "N": limits, "K": np.geomspace(1, 20, 50).round(2).tolist()},
        {"norm": norms, "N": limits, "K": np.geomspace(1, 20, 10).round(2).tolist()},
        {"norm": ["linf"], "N": [10], "K": [1.5]},
    ):
        study = {"trees": str(SCENARIOS / "helsinki.csv"), "grid": grid}
        study["uncertainty"] = noise | {"samples": 512, "drivers": True}
        with scratch() as folder:
            ours, theirs = _both_ways(study, folder)
        count = math.prod(map(len, grid.values()))
        work = f"Sobol's indices of 4 factors, {counted(count, 'scenario')}"
        row = faster(work, seconds(ours), f"SALib: {seconds(theirs)}", theirs / ours, 10)
        yield row if count > 1 else Row(*row[:4], "")


def _both_ways(study, folder):
    """Each from the study to its indices, which must agree within their intervals."""
    out, python = folder / "out", ROOT / ".venv-salib" / "bin" / "python"

    def ours():
        run_study(study, out)
        command(COMMAND, "show", out, "--table", "drivers", "--csv", folder / "x.csv", "--force")

    peer = python, "-P", Path(__file__).with_name("salib.py"), folder / "out.json", folder / "peer"
    times = *medians(ours, rounds=3), command(*peer).seconds
    own = {
        (x["norm"], x["N"], x["K"], x["input"]): x for x in open_results(out).drivers().to_pylist()
    }
    for *key, total, error in json.loads((folder / "peer").read_text()):
        row = own.pop(tuple(key))
        assert abs(row["total"] - total) <= 2 * (error + row["total_high"] - row["total"]) + 1e-9
    assert not own
    return times
