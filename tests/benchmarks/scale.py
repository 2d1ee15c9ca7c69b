"""More cores, larger trees, and more trees."""

import itertools

import pytest

from srd_batch import Study, generate_tree, open_results, run, solve
from tests.benchmarks.measure import (
    SCENARIOS,
    Row,
    at_most,
    faster,
    medians,
    run_study,
    scratch,
    seconds,
    under,
)

_SAMPLES = 8000  # so that the run on 2 CPUs, too, lasts a minute


def _percent(count):
    return {"from": "0%", "to": "100%", "count": count}


def _digest(out):
    with open_results(out) as results:
        return results.sql("SELECT count(*), sum(hash(results)) FROM results").to_pylist()


def ensemble():
    study = Study.load(SCENARIOS / "ensemble.yaml").resolved()
    with scratch() as folder:
        given = run_study(study, folder / "given", watch_memory=True)
        study["uncertainty"]["samples"] = _SAMPLES
        one, two = (run_study(study, folder / f"{n}", "--cpus", n).seconds for n in (1, 2))
        assert _digest(folder / "1") == _digest(folder / "2")
    work = f"{_SAMPLES:,} samples of 50,000 edges on 2 CPUs"
    yield faster(work, seconds(two), f"`--cpus 1`: {seconds(one)}", one / two, 1.8)
    yield under("1,000 samples of 50,000 edges: the largest process", given.largest, 1e9)


def noise_by_name():
    """Beside it, the draws by the order of the rows, which stored folders keep."""
    study, fresh = Study.load(SCENARIOS / "ensemble.yaml"), itertools.count()
    with scratch() as folder:
        ours, beside = medians(
            lambda: run(study, folder / str(next(fresh)), cpus=2),
            lambda: run(study.drawing_in_turn(), folder / str(next(fresh)), cpus=2),
            rounds=3,
        )
    work = "1,000 samples of 50,000 edges, drawn by names"
    yield at_most(work, seconds(ours), f"by rows: {seconds(beside)}", ours / beside, 1.25)


def large_trees():
    grid = {"N": [100, "1%", "all"], "K": _percent(101), "D": _percent(101)}
    for shape in ("random", "path"):
        runs = []
        for edges in (10**6, 10**7):
            with scratch() as folder:
                tree = generate_tree(shape, edges, seed=1)
                tree.write(folder / "tree.csv")
                study = {"trees": "tree.csv", "grid": grid}
                runs.append(run_study(study, folder / "out", watch_memory=True))
                found = open_results(folder / "out").table(norm="linf", N=100, K="50%")["srd"]
                expected = solve(tree, "linf", K="50%", N=100, method="published").srd
                assert found.to_pylist() == [pytest.approx(expected, rel=1e-12)]
        small, large = runs
        work, ratio = f"CSV to results, 10,000,000 edges, {shape}", large.seconds / small.seconds
        beside = f"at 1,000,000: {seconds(small.seconds)}"
        yield at_most(work, seconds(large.seconds), beside, ratio, 13)
        yield under("The same: the largest process", large.largest, 6e9)


def small_trees():
    limits = [1, 5, 10, 25, "all"]
    with scratch() as folder:
        for seed in range(2000):
            generate_tree("random", 100, seed).write(folder / f"trees/{seed:04}.csv")
        many = {
            "trees": "trees/*.csv",
            "grid": {"N": limits, "K": _percent(500), "D": _percent(500)},
        }
        axis = _percent(500 * 2000)
        one = {"trees": "trees/0000.csv", "grid": {"N": limits, "K": axis, "D": axis}}
        ours, single = medians(
            lambda: run_study(many, folder / "many"),
            lambda: run_study(one, folder / "one"),
            rounds=3,
        )
        manifests = [open_results(folder / name).manifest for name in ("many", "one")]
    assert [manifest.rows("results") for manifest in manifests] == [20_000_000] * 2
    work = "2,000 CSV trees of 100 edges, 20,000,000 rows"
    yield at_most(work, seconds(ours), f"one such tree: {seconds(single)}", ours / single, 2)
    files, single_files = (len(manifest.parts_of("results")) for manifest in manifests)
    yield Row("The same: `results` files", f"{files}", f"one such tree: {single_files}", "", "")
