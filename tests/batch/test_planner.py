from itertools import islice

import pytest

from srd_batch import InputError, Study, run
from srd_batch.planner.workload import Workload
from srd_batch.study.checked_trees import CheckedTrees
from tests.instances import (
    ALL_NORMS,
    HELSINKI,
    NOISE,
    PAPER,
    ROOT,
    all_rows,
    blocks_of,
    percent,
    small_study,
)


def plan_of(**keys):
    study = Study(**keys)
    return Workload(study, CheckedTrees(study).summaries)


def test_rows_do_not_depend_on_how_the_work_is_cut(monkeypatch):
    trees = {"paper": str(PAPER), "made": {"generate": {"edges": 1500}}}
    grid = {"norm": ALL_NORMS, "N": [2, 9], "K": [3, 40, "5%", "90%"], "D": ["1%", "9%", "30%"]}
    study = small_study(trees=trees, grid=grid, uncertainty={"samples": 1, **NOISE})
    whole = run(study, "whole", inline=True)
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-6)
    monkeypatch.setattr("srd_batch.planner.bundles.TASK_SECONDS", 1e-6)
    cut = run(study, "cut", inline=True)
    assert cut.tasks > 20 * whole.tasks
    assert all_rows("cut") == all_rows("whole")


def test_a_scenario_that_is_asked_twice_counts_once():
    grids = [
        {
            "norm": ["linf", "L-inf"],
            "N": [2, "10%", 2],
            "K": [1, 1.0, {"from": 0, "to": 2, "step": 1}],
        },
        {"norm": "linf", "N": [2, 3], "K": [2, 5], "D": 460},
    ]
    rows = run(small_study(grid=grids), inline=True).results.sql("SELECT N, K, D FROM results")
    expected = [(2, K, None) for K in (0, 1, 2, 5)] + [(3, K, None) for K in (2, 5)]
    expected += [(2, None, 460), (3, None, 460)]  # 10% of 19 edges is 2
    assert sorted(zip(*rows.to_pydict().values(), strict=True), key=str) == sorted(
        expected, key=str
    )


def test_ten_billion_scenarios_are_planned_lazily_and_more_are_refused():
    axis = {"from": 0, "to": 1, "count": 10**9}
    plan = plan_of(trees=PAPER, grid={"N": [1, 2, 3, 4, 5], "K": axis})
    assert plan.work.scenarios == 10**10
    assert [job.work.scenarios > 10**6 for job in islice(plan.jobs(), 1, 3)] == [True, True]
    with pytest.raises(InputError, match="12,000,000,000 scenarios; the limit"):
        plan_of(trees=PAPER, grid={"N": [1, 2, 3, 4, 5, 6], "K": axis})


def test_a_large_sweep_shares_one_ranking_per_norm():
    study = Study.load(ROOT / "scenarios" / "large-sweep.yaml")
    jobs = [
        job for job in Workload(study, CheckedTrees(study).summaries).jobs() if blocks_of(job.task)
    ]
    assert sum(job.work.scenarios for job in jobs) == 20_000_000
    assert len({job.task.shared for job in jobs}) == 2 < len(jobs) < 20


def test_small_trees_share_tasks():
    trees = {f"t{i}": {"generate": {"edges": 100, "seed": i}} for i in range(500)}
    jobs = plan_of(trees=trees, grid={"N": [1, 5], "K": percent(100)}).jobs()
    assert [[*job.task.parts] for job in jobs] == [["trees"], ["results"]]


def test_searches_get_far_smaller_tasks_than_look_ups():
    def largest_task(norm):
        grid = {"norm": norm, "N": 50, "K": percent(10**5)}
        return max(
            job.work.scenarios
            for job in plan_of(trees={"generate": {"edges": 500}}, grid=grid).jobs()
        )

    assert largest_task("hamming") <= 250 and largest_task("linf") == 10**5


def test_a_task_declares_more_memory_for_a_larger_tree():
    small, large = (
        next(plan_of(trees={"generate": {"edges": edges}}, grid={"K": 1}).jobs()).memory
        for edges in (10, 10**6)
    )
    assert large > small + 10**8


def test_the_size_of_a_knapsacks_frontier_is_foreseen():
    tree = {"path": str(HELSINKI), "columns": {"c": None}, "fill": {"c": "10*w"}}
    study = {"trees": {"by length": tree}, "grid": {"norm": "hamming"}, "outputs": "frontier"}
    assert 1 / 3 < plan_of(**study).work.size / run(study, "out", inline=True).manifest.size < 3
