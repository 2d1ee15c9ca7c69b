"""Studies in which traffic diverts: their rows, their tasks, and what is said of them."""

import json
import shutil
from pathlib import Path

import pytest

from srd_batch import Study, open_results, run, solve
from srd_batch.planner.workload import Workload
from srd_batch.runs import runner
from srd_batch.study.checked_trees import CheckedTrees
from tests.instances import (
    ALL_NORMS,
    DATA,
    NOISE,
    ROOT,
    all_rows,
    blocks_of,
    fire_service,
    percent,
    random_town,
    small_study,
)
from tests.processes import cli


def town_study(**changes):
    grid = {"norm": ALL_NORMS, "N": [2, "all"], "K": [0, "3%", "100%"], "D": ["5%", "60%"]}
    trees = {"town": random_town(5, side=4), "closing": random_town(6, side=3, closures=True)}
    study = small_study(trees=trees, grid=grid, uncertainty={"samples": 1, **NOISE})
    return study | {"outputs": ["results", "edges", "plans"]} | changes


def test_rows_and_plans_are_those_of_solve():
    study = Study(**town_study())
    results = run(study, inline=True).results
    assert not len(results.table("edges"))
    sources = {(name, n): results.tree(name, n) for name in study.trees for n in (0, 1)}
    assert sources["town", 1].content_hash == study.tree("town", 1).content_hash
    key, plans = ("tree", "sample", "norm", "N", "K", "D"), {}
    for row in results.table("plans").to_pylist():
        plans.setdefault(tuple(map(row.get, key)), {})[row["edge"]] = row["new_w"]
    for row in results.table().to_pylist():
        source = sources[row["tree"], row["sample"]]
        alone = solve(source, row["norm"], K=row["K"], D=row["D"], N=row["N"]).to_dict()
        assert row | {"sample": 0, "percent": None, "plan": alone["plan"]} == alone
        assert plans.get(tuple(map(row.get, key)), {}) == {
            x["edge"]: x["new_w"] for x in alone["plan"]
        }


def test_rows_are_the_same_on_ray_however_the_work_is_cut(cluster, monkeypatch):
    run(town_study(), "whole", inline=True)
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-3)
    assert run(town_study(), "cut", address=cluster.address).tasks > 100
    assert all_rows("cut") == all_rows("whole")
    assert len(list(Path("cut/results").iterdir())) < 5


def test_tasks_are_small_and_share_one_reduction():
    grid = {"norm": ALL_NORMS, "N": [10, 25], "K": percent(20)}
    study = Study(trees=fire_service(routes="divert"), grid=grid)
    jobs = [
        job for job in Workload(study, CheckedTrees(study).summaries).jobs() if blocks_of(job.task)
    ]
    assert max(job.work.scenarios for job in jobs) <= 10
    assert len({block.shared for job in jobs for block in blocks_of(job.task)} - {None}) == 1


def test_parallel_links_keep_apart_in_plans_and_queries():
    links = {"from": "r", "to": ["a", "a", "a"], "w": [1, 2, 9], "u": [5, 6, 9], "c": 1}
    Path("links.json").write_text(json.dumps(links | {"from": ["r"] * 3, "c": [1] * 3}))
    source = {"path": "links.json", "routes": "divert", "root": "r"}
    grid = {"norm": "bottleneck", "N": [1, 2], "K": 1}
    results = run(small_study(trees=source, grid=grid), "out", inline=True).results
    assert results.table()["srd"].to_pylist() == [2, 5]
    assert results.edge_frequency(1, N=2)["edge"].to_pylist() == ["r→a", "r→a #2"]
    assert results.budget_for_gain()["reachable_gain"].to_pylist() == [1, 4]
    (limits,) = results.limit_for_gain().to_pylist()
    assert (limits["reachable_gain"], limits["N_50"]) == (4, 2)
    assert "3 links, and traffic diverts" in cli("show", "out").stdout


def test_the_command_line():
    Path("links.csv").write_text("from,to,w\nr,a,1\nr,b,1\na,b,2\n")
    flags = [
        "--routes",
        "divert",
        "--root",
        "r",
        "--cutoff",
        50,
        "--fill",
        "u=inf",
        "--fill",
        "c=1",
    ]
    assert "cutoff  50 (3 links can be closed)" in cli("check", "links.csv", *flags).stdout
    printed = cli("solve", "links.csv", *flags, "--norm", "hamming", "-K", 1, "--json").stdout
    found = json.loads(printed, parse_constant=pytest.fail)
    assert (found["srd"], found["plan"][0]["new_w"]) == (51, "inf")


def test_an_output_folder_of_format_2_opens_whole():
    shutil.copytree(DATA / "format-2", "stored")
    results = open_results("stored/out")
    assert {t: len(results.table(t)) for t in results.database.tables} == {
        table: results.manifest.rows(table) for table in results.database.tables
    }
    assert results.table(K=1, sample=0)["srd"].to_pylist() == [13, 19]
    assert results.network("detours").distances() == {"a": 1, "b": 3}
    assert run("stored/study.yaml", "stored/out").mended
    assert open_results("stored/out").table(K=1, sample=0)["srd"].to_pylist() == [13, 19]
    assert run("stored/study.yaml", "stored/out").tasks == 0


def test_the_demo_ranks_closed_roads_and_is_long_enough_for_ray():
    study = Study.load(ROOT / "scenarios" / "closed-roads.yaml")
    assert study.traits.closures and "criticality" in study.outputs
    assert not runner._is_small(Workload(study, CheckedTrees(study).summaries).work)
    assert [*Study.load(ROOT / "scenarios" / "fire-station.yaml").trees] == [
        "detours",
        "fixed routes",
    ]
