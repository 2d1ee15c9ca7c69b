"""`diff`."""

import json
from pathlib import Path

import pytest

from srd_batch import open_results, run
from srd_batch.results.comparison import compare
from tests.instances import percent, small_study
from tests.processes import cli

TREE = "parent,child,w,u,c,street\nr,a,1,{},1,Quay\nr,b,1,6,1,Mill Lane\n"


def run_with(upper, out, **changes):
    Path("tree.csv").write_text(TREE.format(upper))
    grid = {"norm": "bottleneck", "N": [1, "all"], "K": [0, "100%"], "D": 9}
    run(small_study(trees="tree.csv", grid=grid) | changes, out, inline=True)


def test_what_moved():
    run_with(11, "a")
    run_with(3, "b", grid={"norm": "bottleneck", "N": [1, "all"], "K": [0, 7, "100%"], "D": 9})
    found = json.loads(cli("diff", "a", "b", "--json").stdout)
    assert found["inputs"] == ["tree changed: 'tree'", "grid.K: [0, 100%] → [0, 7, 100%]"]
    assert [(row["u"], row["w"], row["added"]) for row in found["edges_changed"]] == [(1, 0, 0)]
    answers = found["answers"]
    assert [answers[k] for k in ("compared", "moved", "status_changed", "only_after")] == [
        6,
        3,
        1,
        2,
    ]
    moved = [(row["N"], row["before"], row["after"]) for row in answers["moved_most"]]
    assert moved == [(1, 1, None), (None, 17, 9), (1, 12, 7)]
    entered, left = (
        [(x["edge"], x["times"]) for x in found["plans"][k]] for k in ("entered", "left")
    )
    assert (entered, left) == ([("b", 1)], [("a", 2)])
    printed = cli("diff", "a", "b").stdout
    assert all(part in printed for part in ("3 of 6 answers moved", "infeasible", "-41.7%", "Quay"))


def test_equal_runs_and_missing_tables():
    run_with(11, "a")
    run_with(3, "edges", outputs="edges")
    assert "0 of 6 answers moved.\n\nNo edge entered" in cli("diff", "a", "a").stdout
    printed = cli("diff", "a", "edges").stdout
    assert "both studies need `results`" in printed and "Mill Lane" in printed


@pytest.mark.slow
def test_runs_larger_than_the_memory_that_it_may_use():
    for seed, out in enumerate("ab"):
        trees, grid = {"t": {"generate": {"edges": 50, "seed": seed}}}, {"K": percent(10**6)}
        run({"trees": trees, "grid": grid}, out, inline=True)
    with open_results("a", memory_limit="100MB") as one, open_results("b") as other:
        assert compare(one.inputs, other.inputs)["answers"]["moved"] == 2 * 10**6
