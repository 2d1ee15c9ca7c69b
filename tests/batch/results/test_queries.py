import csv
import io
import math

import numpy as np
import pytest

from srd_batch import InputError, Study, Tree, frontier, open_results, run, solve
from tests.instances import ALL_NORMS, HELSINKI, NOISE, PAPER, percent, small_study

SAMPLES = 20
GRID = {"norm": ALL_NORMS, "N": [4, "all"], "K": [9, 100], "D": [460, 700, 2000]}
STUDY = Study(**small_study(grid=GRID, uncertainty={"samples": SAMPLES, **NOISE}))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(STUDY, tmp_path_factory.mktemp("it's [a] N=1 *"), inline=True).results


def test_filters(results):
    rows = results.table(columns=["N", "D"], sample=0, norm="L-inf", N=[4, "all"], D=460)
    assert rows.to_pylist() == [{"N": 4, "D": 460}, {"N": None, "D": 460}]
    assert results.table(N="20%") == results.table(N=4)
    assert len(results.table("edges", child="x' OR '1'='1")) == 0
    for filters, message in (
        ({"nrom": 1}, "mean 'norm'"),
        ({"tree": "x"}, "The study has no 'x'"),
        ({"status": "ok"}, "status"),
    ):
        with pytest.raises(InputError, match=message):
            results.table(**filters)


def test_across_samples_counts_an_infeasible_sample_as_the_dearest(results):
    rows = results.across_samples(norm="linf", N=4).to_pylist()
    assert len(rows) == 5
    for row in rows:
        scenario = results.table(norm="linf", N=4, K=row["K"], D=row["D"])
        nominal, *drawn = scenario[row["measure"]].to_pylist()
        feasible = sorted(value for value in drawn if value is not None)
        ranked = feasible + [None] * (SAMPLES - len(feasible))
        assert (row["nominal"], row["share_feasible"]) == (nominal, len(feasible) / SAMPLES)
        assert [row["p5"], row["median"], row["p95"]] == [ranked[0], ranked[9], ranked[18]]
        assert row["mean"] == (None if None in drawn else pytest.approx(np.mean(drawn)))
    (borderline,) = (row for row in rows if row["D"] == 700)
    assert borderline["p5"] is not None and borderline["p95"] is None


@pytest.mark.parametrize("norm", ALL_NORMS)
@pytest.mark.parametrize("limit", [4, None])
def test_edge_frequency(results, norm, limit):
    trees = [results.tree(sample=sample) for sample in range(1, SAMPLES + 1)]
    plans = [solve(tree, norm, K=9, N=limit).plan["edge"].to_pylist() for tree in trees]
    expected = {e: sum(e in plan for plan in plans) / SAMPLES for plan in plans for e in plan}
    rows = results.edge_frequency(9, norm=norm, N=limit).to_pylist()
    assert {row["edge"]: row["frequency"] for row in rows} == expected


def test_plans_of_a_search_are_known_only_on_the_grid(results):
    with pytest.raises(InputError, match=r"The nearest is 9\.0"):
        results.edge_frequency(10, norm="hamming", N=4)


def test_the_plan_for_a_target_is_followed_at_its_cost(tmp_path):
    grid = {"norm": "hamming", "N": 3, "D": [440, 460]}
    study = Study(**small_study(grid=grid, uncertainty={"samples": 3, **NOISE}))
    results = run(study, tmp_path, inline=True).results
    best = solve(results.tree(), "hamming", D=460, N=3)
    assert results.plan_in_samples(best.cost) == results.plan_in_samples(best.cost, best.plan)
    with pytest.raises(InputError, match="Add it to the grid's K"):
        results.plan_in_samples(best.cost + 1)


def test_a_sample_can_be_had_back(results):
    assert results.tree(sample=3).content_hash == STUDY.tree(sample=3).content_hash
    with pytest.raises(InputError, match="samples 0 to 20"):
        results.tree(sample=21)


@pytest.mark.parametrize("outputs", [["frontier"], ["results"]])
def test_the_budget_for_a_share_of_the_gain(outputs):
    grid = {"N": [0, 5, "all"], "K": percent(41)}
    results = run({"trees": str(HELSINKI), "grid": grid, "outputs": outputs}, inline=True).results
    rows = results.budget_for_gain().to_pylist()
    assert len(rows) == 6
    for row in rows:
        curve = frontier(HELSINKI, row["norm"], row["N"])
        reach = curve("100%") - curve(0)
        assert (row["reachable_gain"], row["exact"]) == (pytest.approx(reach), True)
        for share in (50, 90, 99):
            least = curve.inverse(curve(0) + reach * share / 100)
            assert row[f"K_{share}"] == row[f"K_{share}_above"] == pytest.approx(least, rel=1e-9)


def test_the_limit_for_a_share_of_the_gain():
    results = run(
        small_study(grid={"norm": "linf", "N": range(20), "K": [50, "100%"]}), inline=True
    ).results
    for row in [*results.limit_for_gain().to_pylist(), *results.limit_for_gain(K=50).to_pylist()]:
        gains = np.array([solve(PAPER, K=row.get("K", "100%"), N=n).gain for n in range(20)])
        for share in (50, 90, 99):
            assert row[f"N_{share}"] == np.argmax(gains >= gains[-1] * share / 100)


@pytest.mark.slow
def test_a_query_works_in_less_memory_than_its_rows_take():
    grid = {"norm": "linf", "K": percent(4000)}
    run(
        small_study(grid=grid, outputs="results", uncertainty={"samples": 500, **NOISE}),
        "out",
        inline=True,
    )
    with open_results("out", memory_limit="150MB") as results:
        assert math.fsum(results.across_samples()["samples"].to_pylist()) == 2_000_000


def test_an_export_holds_no_formula():
    names = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "plain"]
    tree = Tree.from_arrays(["r"] * 5, names, 1, 2, 1, labels={"=head": names[::-1]})
    results = run(
        small_study(trees={"=t": tree}, grid={"norm": "linf", "K": 1}), inline=True
    ).results
    file = io.BytesIO()
    assert results.export_csv(file, "plans") == 5
    rows = list(csv.DictReader(io.StringIO(file.getvalue().decode("utf-8-sig"))))
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in (*row, *row.values()))
    assert {(row["child"], row["'=head"], row["new_w"]) for row in rows} >= {
        ("'=1+1", "plain", "2")
    }
