"""Measures, units, floors and lowering in studies, queries and commands."""

import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from srd_batch import InputError, Study, Tree, read_tree, run, solve
from tests.instances import (
    HELSINKI,
    PAPER,
    QUESTIONS,
    all_rows,
    asking,
    fire_service,
    part_stamps,
    small_study,
    write_study,
)
from tests.processes import cli


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_row_is_what_solve_gives(name):
    study = Study(**asking(name))
    results, keys = run(study, "out", inline=True).results, QUESTIONS[name][0]
    trees = [results.tree(sample=sample) for sample in range(3)]
    assert trees[2].content_hash == study.tree(sample=2).content_hash != trees[1].content_hash
    plans = results.table("plans").to_pylist()
    for row in results.table().to_pylist():
        scenario = {key: row[key] for key in ("norm", "N", "K", "D")}
        found = solve(trees[row["sample"]], **scenario, **keys).to_dict()
        plan, found["sample"], found["percent"] = found.pop("plan"), row["sample"], row["percent"]
        assert found == {
            k: pytest.approx(x, rel=1e-12) if type(x) is float else x for k, x in row.items()
        }
        same = (
            x for x in plans if all(x[key] == row[key] for key in (*scenario, "sample", "percent"))
        )
        columns = ("edge", "parent", "new_w", "unit")
        assert sorted([*map(x.get, columns)] for x in same) == sorted(
            [*map(x.get, columns)] for x in plan
        )
    assert "budget" in cli("show", "out").stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shortest", "streets", "lower"])
def test_resuming_and_updating_keep_what_holds(name):
    run(asking(name), "out", inline=True)
    whole, before = all_rows("out"), part_stamps("out")
    next(Path("out/plans").glob("*.parquet")).unlink()
    run(asking(name), "out", inline=True)
    assert all_rows("out") == whole and len(before.items() - part_stamps("out").items()) == 1
    fewer = asking(name)
    fewer["grid"]["K"] = fewer["grid"]["K"][:1]
    assert run(fewer, "out", inline=True, update=True).computed == 0
    run(fewer, "fresh", inline=True)
    assert all_rows("out") == all_rows("fresh")


def test_another_question_is_another_study():
    run(small_study(), "out", inline=True)
    assert not run(small_study(measure="SRD", upgrade="edges"), "out", inline=True).changed
    with pytest.raises(InputError, match="measure: none → shortest"):
        run(small_study(measure="shortest"), "out", inline=True)
    done = run(small_study(measure="shortest"), "out", inline=True, update=True)
    assert done.computed == done.scenarios
    assert pq.read_table("out/results").column_names[-2:] == ["baseline_shortest", "shortest"]


def test_on_ray(cluster):
    run(asking("streets with detours"), "ray", address=cluster.address)
    run(asking("streets with detours"), "inline", inline=True)
    assert all_rows("ray") == all_rows("inline")


def test_a_street_costs_all_its_links_and_an_unnamed_edge_stands_alone():
    links = {"from": [*"rrab"], "to": [*"abbc"], "w": [1, 9, 1, 1], "c": [0.1, 0.2, 5, 7]}
    links |= {"u": [2, 10, 3, 4], "street": ["High", "High", "", ""]}
    asked = {"routes": "fixed", "root": "r", "upgrade": {"by": "Street"}}
    assert solve(links, "hamming", K=0.29, **asked).gain == 0
    assert solve(links, "hamming", K=0.3, **asked).plan["unit"].to_pylist() == ["High"]
    assert solve(links, "bottleneck", K=7, N="60%", **asked).N == 2
    assert solve(links, "bottleneck", K=7, **asked).plan["unit"].to_pylist() == ["High", "b", "c"]


def test_a_node_costs_what_its_own_file_says():
    nodes = [{"id": "r", "c": 5}, {"id": "a", "c": 2}, {"id": "b"}]
    links = [{"source": x, "target": y, "w": 1, "u": 3, "c": 1} for x, y in ("ra", "ab")]
    Path("tree.json").write_text(json.dumps({"directed": True, "nodes": nodes, "links": links}))
    study = {"trees": "tree.json", "upgrade": "nodes", "grid": {"norm": "hamming", "D": "100%"}}
    results = run(study, "out", inline=True).results
    assert results.table()["cost"].to_pylist() == [7]
    assert solve(results.tree(), "hamming", D="100%", upgrade="nodes").cost == 7


def test_a_lower_bound_is_read_only_where_weights_are_lowered():
    Path("both.csv").write_text("parent,child,w,u,l,c\nr,a,4,9,1,2\n")
    assert read_tree("both.csv").names.labels.keys() == {"l"}
    arrays = Tree.from_arrays(["r"], ["a"], w=4, l=1, c=2)
    for tree in ("both.csv", read_tree("both.csv"), arrays):
        assert solve(tree, K=2, direction="lower").srd == 3
    with pytest.raises(InputError, match="without a bound u"):
        solve(arrays, K=2)
    Path("bad.csv").write_text("parent,child,w,Lower (s),c\nr,a,4,5,2\nr,b,4,-1,2\n")
    with pytest.raises(InputError, match=r"(?s)l = 5 is above w = 4.*l = -1 is negative"):
        solve("bad.csv", K=2, direction="lower")
    with pytest.raises(InputError, match="give --direction lower"):
        solve("bad.csv", K=2)
    with pytest.raises(InputError, match=r"no column for l.*l=0.5\*w"):
        solve(PAPER, K=2, direction="lower")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"upgrade": "nodes"}, "Use bottleneck"),
        ({"upgrade": {"by": "street"}, "grid": {"norm": "l1", "K": 1}}, "Use hamming"),
        ({"upgrade": "street"}, "by: street"),
        ({"upgrade": {"by": "stret"}, "grid": {"norm": "hamming", "K": 1}}, "mean 'street'"),
        ({"measure": "shortest", "floor": 3}, "as the target D"),
        ({"measure": "shortest", "direction": "lower"}, "Leave out `measure: shortest`"),
        ({"floor": 3, "direction": "lower"}, "Leave out `floor`"),
        ({"floor": "3%"}, "must be a distance"),
        ({"measure": "shortst"}, "mean 'shortest'"),
        ({"direction": "lower", "trees": fire_service(routes="divert")}, "routes: fixed"),
    ],
)
def test_what_is_not_offered_is_refused_at_once(changes, message):
    study = write_study(small_study(trees=str(HELSINKI)) | changes)
    with pytest.raises(InputError, match=message):
        run(study, "out", inline=True)
    assert not Path("out").exists()


@pytest.mark.slow
def test_the_sentences_of_solve():
    def said(*flags):
        return cli("solve", HELSINKI, "--norm", "bottleneck", *flags).stdout

    assert "at most 2 streets takes the SRD" in said("--upgrade-by", "street", "-K", 500, "-N", 2)
    assert "lowers 1 node (" in said(
        *["--upgrade", "nodes", "-K", "1", "-N", "1", "--direction", "lower", "--fill", "l=0"]
    )
    assert "Reaching a shortest distance of 50" in said("--measure", "shortest", "-D", 50)
    assert "no plan exists for a budget of 0 with no destination nearer than 50" in said(
        "--floor", 50, "-K", 0
    )
