"""The `protect` axis and the `defences` table."""

import json

import pyarrow.parquet as pq
import pyogrio
import pytest

from srd_batch import InputError, run, solve
from tests.instances import HELSINKI, NOISE, PAPER, QUESTIONS, all_rows, asking, small_study
from tests.processes import cli


def protecting(name, **grid):
    study = asking(name) if name else small_study(uncertainty={"samples": 2, **NOISE})
    norms = study["grid"].get("norm", ["linf", "bottleneck", "l1", "hamming"])
    return study | {
        "grid": {"norm": norms, "N": 2, "K": "40%", "D": ["8%", "99%"], "protect": [0, 2]} | grid
    }


@pytest.mark.parametrize("name", [None, "shortest", "streets", "nodes with detours"])
def test_each_row_and_defence_is_what_solve_gives(name):
    results = run(protecting(name), "out", inline=True).results
    keys, defences = QUESTIONS[name][0] if name else {}, results.table("defences").to_pylist()
    trees, column = (
        [results.tree(sample=i) for i in range(3)],
        "unit" if "upgrade" in keys else "edge",
    )
    for row in results.table().to_pylist():
        scenario = {key: row[key] for key in ("norm", "N", "K", "D", "protect")}
        found = solve(trees[row["sample"]], **scenario, **keys)
        assert (found.status, found.cost, found.gain) == (row["status"], row["cost"], row["gain"])
        same = (x for x in defences if all(x[key] == row[key] for key in (*scenario, "sample")))
        assert sorted(x[column] for x in same) == sorted(found.defence[column].to_pylist())
    assert {x["protect"] for x in defences} == {2}
    assert len(results.across_samples()) == len(results.table(sample=0))
    assert set(results.budget_for_gain(norm="bottleneck")["protect"].to_pylist()) == {0, 2}
    assert "the best defence" in cli("show", "out", "--all").stdout


def test_more_protection_computes_only_what_is_new(cluster):
    first = run(protecting(None), "out", inline=True)
    more = protecting(None, protect={"from": 0, "to": 2, "step": 1})
    assert run(more, "out", inline=True, update=True).computed == first.scenarios // 2
    run(more, "ray", address=cluster.address)
    assert all_rows("out") == all_rows("ray")
    assert run(protecting(None, protect=1), "out", inline=True, update=True).computed == 0
    assert set(pq.read_table("out/defences")["protect"].to_pylist()) == {1}
    assert json.loads(cli("diff", "out", "ray", "--json").stdout)["answers"]["moved"] == 0


def test_a_grid_without_the_axis_protects_nothing():
    grids = [{"norm": "linf", "K": [5, 9]}, {"norm": "linf", "K": 9, "protect": [0, 1]}]
    rows = run(small_study(grid=grids), "out", inline=True).results.table(columns=["protect", "K"])
    assert rows.to_pydict() == {"protect": [0, 0, 1], "K": [5, 9, 9]}
    run(small_study(grid=grids[0]), "plain", inline=True)
    assert "protect" not in pq.read_table("plain/results").column_names
    assert json.loads(cli("diff", "plain", "out", "--json").stdout)["answers"]["compared"] == 2


def test_a_protected_street_is_exported_with_its_links():
    results = run(protecting("streets"), "out", inline=True).results
    results.export_geo("defence.gpkg", "defences", norm="hamming", K="40%")
    layer = pyogrio.read_dataframe("defence.gpkg")
    streets = results.table("defences", norm="hamming", K="40%", sample=0)["unit"].to_pylist()
    assert set(layer["unit"]) == set(streets) and len(layer) > len(streets)


def test_any_plan_can_be_followed_through_the_samples():
    results = run(protecting(None), "out", inline=True).results
    series = {"norm": "hamming", "N": 2}
    own, other = results.plan_in_samples("40%", **series), solve(PAPER, "hamming", K=5, N=2)
    assert own["best"] == results.table(K="40%", protect=0, sample=[1, 2], **series)["srd"]
    for row in results.plan_in_samples("40%", other.plan, **series).to_pylist():
        tree = results.tree(sample=row["sample"])
        edge = [
            tree.to_arrow()["edge"].to_pylist().index(x) for x in other.plan["edge"].to_pylist()
        ]
        gain = (tree.leaves_below * (tree.u - tree.w))[edge].sum()
        assert (row["srd"], row["cost"]) == pytest.approx(
            (tree.baseline_srd + gain, tree.c[edge].sum())
        )
        assert row["regret"] == pytest.approx(row["best"] - row["srd"]) and not row["over_budget"]
    assert results.plan_across_samples("40%", **series)["p95"][0].as_py() == max(
        own["srd"].to_pylist()
    )
    with pytest.raises(InputError, match="does not"):
        results.plan_in_samples("40%", solve(HELSINKI, K=1, N=1).plan, **series)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"floor": 30}, "Leave out `floor`"),
        ({"direction": "lower"}, "defence against raising"),
        ({"grid": {"K": 1, "protect": "5%"}}, "whole number"),
        ({"grid": {"K": 1}, "outputs": "defences"}, "needs an axis"),
        ({"protect": 1}, "belongs under `grid`"),
    ],
)
def test_what_is_not_offered(changes, message):
    with pytest.raises(InputError, match=message):
        run(protecting(None) | changes, "out", inline=True)


def test_the_command_line():
    flags = ("solve", PAPER, "--norm", "bottleneck", "-N", 2, "--protect", 3)
    assert "3 edges protected" in cli(*flags, "-K", "100%").stdout
    found = json.loads(cli(*flags, "-D", 600, "--json").stdout)
    assert (found["status"], found["protect"], len(found["defence"])) == ("infeasible", 3, 3)
