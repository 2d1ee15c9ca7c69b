"""`--update` loses nothing, and computes only what is new."""

import shutil
import tempfile
from pathlib import Path

import duckdb
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from srd_batch import RunError, Study, open_results, run
from srd_batch.engine import interface
from srd_workers.folders import LocalFolder
from tests.batch.test_resume import same_as_fresh, sampled
from tests.instances import (
    DATA,
    NOISE,
    PAPER,
    all_rows,
    blocks_of,
    fire_service,
    part_stamps,
    small_study,
    write_study,
)
from tests.processes import cli
from tests.s3 import free_port


def study_with(**grid):
    return small_study(
        grid={"norm": ["linf", "hamming"], "N": [2, 4], "K": [5, 20, 60], "D": 460} | grid
    )


def update(study):
    return run(study, "out", inline=True, update=True)


def read_directly():
    scenarios = "count(DISTINCT (tree, sample, norm, N, K, D, percent))"
    sql = f"SELECT count(*), {scenarios} FROM 'out/results/*.parquet'"
    return duckdb.sql(sql).fetchall()[0] if list(Path("out").glob("results/*")) else (0, 0)


@pytest.mark.parametrize(
    ("grid", "new"),
    [
        ({"K": [5, 20, 30, 60]}, 4),
        ({"N": [2, 3, 4]}, 8),
        ({"norm": ["linf", "hamming", "l1"]}, 8),
        ({"K": {"from": 0, "to": 60, "step": 5}}, 40),
        ({"K": [5, 20, 60, "5%"], "D": [460, 500]}, 8),
    ],
    ids=str,
)
def test_a_longer_grid_computes_only_its_new_scenarios(grid, new):
    update(study_with())
    before = part_stamps("out")
    done = update(study_with(**grid))
    assert (done.computed, done.set_aside) == (new, {})
    assert before.items() < part_stamps("out").items() and same_as_fresh(study_with(**grid))


def test_another_table_leaves_the_results_as_they_are():
    first = update(study_with() | {"outputs": "results"})
    before = part_stamps("out")
    assert update(study_with()).manifest.parts_of("results") == first.manifest.parts_of("results")
    assert before.items() < part_stamps("out").items() and same_as_fresh(study_with())


def test_a_typo_sets_rows_aside_and_going_back_computes_nothing():
    update(study_with())
    original, typo = all_rows("out"), study_with(K=[5, 21, 61])
    plans = sum(budget in (20, 60) for budget in original["plans"]["K"].to_pylist())
    aside = f"8 rows of results, {plans} rows of plans"
    assert aside in cli("plan", write_study(typo), "--out", "out").stdout
    done = update(typo)
    assert done.computed == 8 and aside in done.summary() and same_as_fresh(typo)
    assert update(study_with()).computed == 0 and all_rows("out") == original
    update(study_with(K=1))
    update(study_with(K=2))
    assert update(study_with()).computed == 12  # only one generation is kept


@pytest.mark.slow
def test_an_update_that_cannot_start_or_finish_leaves_the_old_results(monkeypatch):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-6)  # no task has two samples
    update(sampled(2))
    original, changed = all_rows("out"), sampled(3, grid={"K": [1, 2]})
    with pytest.raises(RunError, match="No Ray cluster"):
        run(changed, "out", update=True, address=f"127.0.0.1:{free_port()}")
    assert all_rows("out") == original

    def failing(task, *shared, real=interface.run_task):
        assert all_rows("out") == original and read_directly()[0] == len(original["results"])
        if any(3 in block.samples for block in blocks_of(task)):
            raise MemoryError
        return real(task, *shared)

    with monkeypatch.context() as patch, pytest.raises(RunError, match="MemoryError"):
        patch.setattr(interface, "run_task", failing)
        update(changed)
    assert all_rows("out") == original and run(sampled(2), "out").tasks == 0
    assert update(changed).computed == 4 and same_as_fresh(changed)


class Crash(BaseException):
    pass


def crashes(study, allowed):
    """Whether an update needs more than so many writes and moves. None happens after those."""
    steps = [0] * allowed

    def crashing(real):
        def step(*arguments):
            if not steps:
                raise Crash
            steps.pop()
            real(*arguments)

        return step

    try:
        with pytest.MonkeyPatch.context() as patch:
            for name in ("write", "move"):
                patch.setattr(LocalFolder, name, crashing(getattr(LocalFolder, name)))
            update(study)
    except Crash:
        return True
    return False


@pytest.mark.slow
def test_crashes_at_any_step_of_an_update_lose_nothing_and_show_no_row_twice():
    old, new = study_with(norm="linf"), study_with(norm="linf", K=[5, 7])
    run(new, "fresh", inline=True)
    update(study_with(norm="linf", K=99))
    update(old)
    shutil.copytree("out", "start")
    either = [all_rows("out"), all_rows("fresh")]
    for allowed in range(100):
        shutil.rmtree("out")
        shutil.copytree("start", "out")
        if not crashes(new, allowed):
            break
        for again in (0, 2):  # the run that resumes it is killed too
            crashes(new, again)
            rows, different = read_directly()
            assert rows == different and all_rows("out") in either
        assert update(new).computed <= 2 and all_rows("out") == either[1]
        assert update(old).computed == 0 and all_rows("out") == either[0]
    assert 10 < allowed < 99


@pytest.mark.slow
@pytest.mark.parametrize("disk", ["/dev/shm", "."])
def test_a_table_may_be_a_link_to_another_place(disk):
    if not Path(disk).is_dir():
        pytest.skip(f"there is no {disk}")
    old, new = study_with(K=1), study_with(K=[1, 2], N=3)
    update(old)
    with tempfile.TemporaryDirectory(dir=disk) as elsewhere:
        Path("out/results").symlink_to(Path(shutil.move("out/results", elsewhere)).absolute())
        for study in (new, old, new | {"outputs": "edges"}, new):
            update(study)
            assert same_as_fresh(study)
        next(Path("out/results").iterdir()).unlink()
        assert update(new).tasks == 1 and same_as_fresh(new)
        assert Path("out/results").is_symlink() and len([*Path("out/results").iterdir()]) == 1


def test_more_time_goes_only_to_the_unproved_scenarios():
    grid = {"norm": "bottleneck", "N": [3, "all"], "K": [0, 2, "100%"]}
    study = small_study(trees=fire_service(routes="divert"), grid=grid, outputs="results")
    unproved = update(study | {"time_limit": 1e-9}).manifest.statuses["time_limit"]
    assert unproved == 2 and update(study | {"time_limit": 1e-10}).computed == 0
    # An unproved answer and its plan must come from one search.
    study["outputs"] = ["results", "plans"]
    assert update(study | {"time_limit": 1e-9}).set_aside == {"results": unproved}
    done = update(study)
    assert (done.computed, dict(done.manifest.statuses)) == (unproved, {"optimal": 6})
    assert same_as_fresh(study)


def without_ties(out):
    """All rows, but of the equally cheap plans that reach 460 under hamming, only the cost."""
    tables = {name: table.to_pylist() for name, table in all_rows(out).items()}
    tied = [x for x in tables["results"] if (x["norm"], x["D"]) == ("hamming", 460)]
    assert tied and all(row["srd"] >= 460 for row in tied)
    for name in ("results", "plans"):
        tables[name] = [x for x in tables[name] if (x["norm"], x["D"]) != ("hamming", 460)]
    return tables, [(row["sample"], row["N"], row["status"], row["cost"]) for row in tied]


def test_a_folder_of_format_1_is_extended_without_redoing_it():
    shutil.copytree(DATA / "format-1", "stored")
    shutil.copytree("stored/out", "out")
    keys, before = Study.load("stored/study.yaml").resolved(), open_results("out").manifest
    for budget in (123, 124):  # the second time, the old parts' recipes come from the manifest
        keys["grid"][0]["K"].append(budget)
        scenarios = open_results("out").manifest.scenarios
        done = update(keys)
        assert done.computed == done.scenarios - scenarios
        run(Study(**keys).drawing_in_turn(), f"fresh-{budget}", inline=True)
        assert without_ties("out") == without_ties(f"fresh-{budget}")
    assert {*before.parts} < {*done.manifest.parts} and done.manifest.format_version == 2
    assert all(part.sha256 for part in done.manifest.parts.values())


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.fixed_dictionaries(
            {
                "trees": st.sampled_from(
                    [{"a": str(PAPER)}, {"a": str(PAPER), "b": {"generate": {"edges": 9}}}]
                ),
                "grid": st.fixed_dictionaries(
                    {
                        "norm": st.sampled_from(["linf", ["linf", "bottleneck"]]),
                        "N": st.sampled_from([1, [1, 2], ["10%", "all"]]),
                        "K": st.sampled_from(
                            [
                                [1, 4],
                                {"from": 0, "to": 9, "step": 2},
                                {"from": 1, "to": 8, "step": 2, "scale": "log"},
                                "4%",
                            ]
                        ),
                    }
                ),
                "uncertainty": st.sampled_from(
                    [
                        None,
                        {"samples": 1, **NOISE},
                        {"samples": 3, **NOISE},
                        {"samples": 2, **NOISE, "seed": 5},
                    ]
                ),
                "outputs": st.sampled_from(
                    ["results", ["plans", "edges"], ["results", "plans", "frontier"]]
                ),
            }
        ),
        min_size=3,
        max_size=4,
    )
)
def test_any_series_of_updates_ends_as_a_fresh_run_would(studies):
    shutil.rmtree("out", ignore_errors=True)
    for study in studies:
        update(study)
    assert same_as_fresh(studies[-1])
