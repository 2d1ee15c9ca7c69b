"""The 20,000,000-row sweep, beside what it would take by other means."""

import numpy as np
import pyarrow.parquet as pq
import pytest

from srd_batch import Study, open_results
from tests.benchmarks.measure import (
    COMMAND,
    SCENARIOS,
    at_most,
    command,
    empty_ray,
    faster,
    medians,
    own_ray,
    run_study,
    scratch,
    seconds,
    timed,
    under,
)
from tests.benchmarks.per_scenario import PerScenario

STUDY = SCENARIOS / "large-sweep.yaml"
ROWS = 20_000_000


def whole_run():
    with scratch() as folder:
        out = folder / "out"
        run_study(STUDY, out)
        rows = pq.read_table(out / "results")
        assert len(rows) == ROWS
        ours, ray_time, writing = medians(
            lambda: run_study(STUDY, out),
            empty_ray,
            lambda: pq.write_table(rows, folder / "plain.parquet"),
        )
        with open_results(out) as results:
            sample = results.sql("FROM results USING SAMPLE 4000 ROWS (reservoir, 1)").to_pylist()
    beside = f"an empty Ray, {seconds(ray_time)}, and pyarrow's write, {seconds(writing)}"
    work = "The whole `run` command, 50,000 edges, 20,000,000 rows"
    yield at_most(work, seconds(ours), beside, ours / (ray_time + writing), 0.75)

    solver = PerScenario(Study.load(STUDY).tree().edges)
    expected = [row["srd"] if row["D"] is None else row["cost"] for row in sample]
    for name, baseline in (("tuned NumPy", _in_a_loop), ("one Ray task", _on_ray)):
        taken, answers = baseline(solver, sample)
        assert answers == pytest.approx(np.array(expected, float), rel=1e-9, nan_ok=True)
        rate, theirs = ROWS / ours, len(sample) / taken
        beside = f"{name} per scenario: {theirs:,.0f}/s"
        yield faster("The same sweep", f"{rate:,.0f} scenarios/s", beside, rate / theirs, 500)


def _answer(solver, row):
    if row["D"] is None:
        return solver.max_srd(row["norm"], row["N"], row["K"])
    return solver.min_cost(row["norm"], row["N"], row["D"])


def _in_a_loop(solver, sample):
    return timed(lambda: [_answer(solver, row) for row in sample])


def _on_ray(solver, sample):
    """With the arrays in the object store, the workers warm, and Ray's start not counted."""
    from tests.benchmarks import per_scenario, sweep

    with own_ray() as ray:
        for module in (per_scenario, sweep):
            ray.cloudpickle.register_pickle_by_value(module)
        task, shared = ray.remote(_answer), ray.put(solver)
        ray.get([task.remote(shared, row) for row in sample[:200]])
        return timed(lambda: ray.get([task.remote(shared, row) for row in sample]))


def memory():
    larger = Study.load(STUDY).resolved()
    for axis in "KD":
        larger["grid"][0][axis][0]["count"] *= 10
    with scratch() as folder:
        small = run_study(STUDY, folder / "out", watch_memory=True)
        large = run_study(larger, folder / "out", watch_memory=True)
        assert open_results(folder / "out").manifest.rows("results") == 10 * ROWS
    assert large.worker_peak > 0 and large.child_peak > 0
    ours, beside = (run.driver_peak + run.child_peak for run in (large, small))
    work, earlier = (
        "Peak driver memory at 200,000,000 rows",
        f"at 20,000,000: {beside / 1e6:,.0f} MB",
    )
    yield at_most(work, f"{ours / 1e6:,.0f} MB", earlier, ours / beside, 1.2)
    yield under("The same: the driver", ours, 1e9)
    yield under("The same: the largest worker", large.worker_peak, 1e9)


def reading_memory():
    with scratch() as folder:
        out, file = folder / "out", folder / "rows.csv"
        run_study(STUDY, out)
        export = command(COMMAND, "show", out, "--csv", file, watch_memory=True)
        with file.open("rb") as lines:
            assert sum(1 for _ in lines) == ROWS + 1
        comparison = command(COMMAND, "diff", out, out, watch_memory=True)
    yield under("`show --csv`, 20,000,000 rows", export.driver_peak, 1e9)
    yield under("`diff`, 20,000,000 rows on each side", comparison.driver_peak, 1e9)
