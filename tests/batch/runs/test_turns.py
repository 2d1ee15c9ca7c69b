"""Tasks that hand back what is left: the same rows, few parts, and nothing searched twice."""

import random
import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest

from srd_batch import RunError, open_results, run
from srd_batch.engine.choice import EngineChoice
from srd_batch.engine.inline import InlineEngine
from srd_batch.runs.intake import Intake
from srd_batch.store.verification import verify
from srd_workers.folders import open_folder
from srd_workers.tasks.turn import TaskTurn
from tests.instances import (
    ALL_NORMS,
    HELSINKI,
    NOISE,
    all_rows,
    asking,
    percent,
    random_town,
    small_study,
)


def on_a_town(grid, outputs=("results", "plans"), **changes):
    town = {"town": random_town(3, side=4)}  # its lengths are whole, so that plans tie
    return small_study(trees=town, grid=grid, outputs=list(outputs), **changes)


STEPS = {"norm": "hamming", "N": 3, "K": [percent(11), {"from": 1, "to": 24, "count": 24}]}
STUDIES = {
    "one by one": lambda: on_a_town({"norm": "l1", "N": 2, "K": percent(25), "D": ["9%", "30%"]}),
    "steps": lambda: on_a_town(STEPS | {"D": percent(30)}),
    "frontier": lambda: on_a_town(
        STEPS | {"norm": ["hamming", "bottleneck"], "D": "20%"}, ["results", "frontier", "plans"]
    ),
    "frontier alone": lambda: on_a_town({"norm": "hamming", "N": [1, 3]}, ["frontier"]),
    "protected": lambda: on_a_town({"norm": "linf", "N": 2, "K": percent(3), "protect": [0, 1]}),
    "knapsacks": lambda: small_study(
        trees=str(HELSINKI),
        grid={"norm": ALL_NORMS, "N": [3, "all"], "K": ["0.01%", "1%", "9%"], "D": ["1%", "9%"]},
        uncertainty={"samples": 1, **NOISE},
        outputs=["results", "edges", "criticality"],
    ),
    "shortest": lambda: asking("shortest") | {"uncertainty": None},
}


class ManyCores(InlineEngine):
    """Takes jobs as a cluster would, and ends them in any order."""

    def __init__(self, cores):
        super().__init__()
        self.cores, self.launched, self.random, self.most = cores, [], random.Random(1), 0

    free_places = property(lambda self: 2 * self.cores - len(self.running))
    idle_cores = property(lambda self: self.cores - len(self.running))

    def _launch(self, number, slots):
        self.launched.append((number, slots))

    def _ended(self):
        self.most = max(self.most, len(self.launched))
        self._next = self.launched.pop(self.random.randrange(len(self.launched)))
        return super()._ended()


@pytest.fixture
def searches(monkeypatch):
    """Gets an entry for each search that begins."""
    begun = []

    def counted(turn, real=TaskTurn.begin_search):
        real(turn)
        begun.append(turn)

    monkeypatch.setattr(TaskTurn, "begin_search", counted)
    return begun


def with_turns_of(monkeypatch, seconds):
    """With 0, a task ends after one search or one series, and what it yields is stored at once."""
    for name in ("SEARCH_TURN_SECONDS", "LOOK_UP_TURN_SECONDS"):
        monkeypatch.setattr(f"srd_batch.runs.dispatch.{name}", seconds)
    monkeypatch.setattr("srd_workers.tasks.turn._TIMES_THE_SETUP", 0)


def on_cores(monkeypatch, cores):
    engine = ManyCores(cores)
    monkeypatch.setattr(EngineChoice, "open", lambda _: nullcontext(engine))
    return engine


def whole_run(monkeypatch, study):
    with_turns_of(monkeypatch, 1e9)
    rows = all_rows(run(study, "whole", inline=True).out)
    with_turns_of(monkeypatch, 0)
    return rows


@pytest.mark.parametrize("name", STUDIES)
def test_the_rows_are_the_same_however_the_work_is_cut(name, monkeypatch):
    expected = whole_run(monkeypatch, study := STUDIES[name]())
    for cores in (1, 6):
        engine = on_cores(monkeypatch, cores)
        done = run(study, f"on-{cores}", cpus=cores)
        assert all_rows(done.out) == expected and done.computed == done.scenarios
        assert all(len(done.manifest.parts_of(table)) <= 1 + 3 * (cores > 1) for table in expected)
        assert not verify(open_folder(done.out), repair=False).faults
        assert sorted(x.name for x in Path(done.out).glob(".*")) == [".lock", ".manifest-copy"]
    assert engine.most >= (2 if name == "frontier alone" else 4)


def test_idle_cores_scout_ahead_for_one_series_that_shares_its_searches(monkeypatch, searches):
    study = on_a_town({"norm": "hamming", "N": 4, "K": {"from": 1, "to": 30, "count": 30}})
    expected, needed = whole_run(monkeypatch, study), len(searches)
    engine, by_main = on_cores(monkeypatch, 4), []

    def take(intake, job, outcome, real=Intake.take):
        by_main.append(bool(job.task.parts))
        return real(intake, job, outcome)

    monkeypatch.setattr(Intake, "take", take)
    assert all_rows(run(study, "out", cpus=4).out) == expected
    assert engine.most == 4 and needed > 8 and sum(by_main) <= needed / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["one by one", "steps", "frontier"])
def test_killed_after_any_turn_a_run_resumes_without_searching_twice(name, monkeypatch, searches):
    expected = whole_run(monkeypatch, study := STUDIES[name]())
    needed, kept = len(searches), []

    def keep_a_copy(intake):
        intake._save_small_things()
        kept.append((shutil.copytree("out", f"killed-{len(kept)}"), len(searches) - needed))

    with monkeypatch.context() as patch:
        patch.setattr(Intake, "save_if_due", keep_a_copy)
        run(study, "out", inline=True)
    assert len(kept) > 10
    with_turns_of(monkeypatch, 1e9)
    for folder, before in kept[1 :: len(kept) // 4]:
        stored = len(open_results(folder, allow_incomplete=True).table())
        searches.clear()
        done = run(study, folder, inline=True)
        assert all_rows(folder) == expected and done.computed == done.scenarios - stored
        assert len(searches) <= max(needed - before, 1)


def test_kept_searches_of_another_study_or_with_a_flipped_bit_are_not_used(monkeypatch, searches):
    study = on_a_town(STEPS | {"K": STEPS["K"][1]})
    expected, needed = whole_run(monkeypatch, study), len(searches)

    def stop_soon(intake):
        if len(intake.searches) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Intake, "save_if_due", stop_soon)
        run(study, "stopped", inline=True)
    text = Path("stopped/.searches").read_bytes()
    for changes, kept, saved in (
        ({}, text, 3),
        ({"time_limit": 99}, text, 0),
        ({}, text.replace(b"false", b"true", 1), 0),
    ):
        shutil.rmtree("out", ignore_errors=True)
        Path(shutil.copytree("stopped", "out"), ".searches").write_bytes(kept)
        searches.clear()
        assert all_rows(run(study | changes, "out", inline=True, update=True).out) == expected
        assert len(searches) == needed - saved and not Path("out/.searches").exists()


def test_gathered_rows_without_a_proof_are_kept_until_there_is_more_time(monkeypatch):
    with_turns_of(monkeypatch, 0)
    study = on_a_town({"norm": "l1", "N": 2, "K": percent(6)}, time_limit=1e-9)
    unproved = run(study, "out", inline=True).manifest.statuses["time_limit"]
    assert unproved > 1
    assert run(study | {"name": "renamed"}, "out", inline=True, update=True).computed == 0
    assert run(study | {"time_limit": 9}, "out", inline=True, update=True).computed == unproved


def test_a_part_that_is_full_is_closed_and_another_begun(monkeypatch):
    expected = whole_run(monkeypatch, study := STUDIES["one by one"]())
    monkeypatch.setattr("srd_batch.runs.gathering.FULL_BYTES", 50_000)
    assert 1 < len(run(study, "out", inline=True).manifest.parts_of("results")) < 10
    assert all_rows("out") == expected


@pytest.mark.parametrize("cores", [1, 2, 3])
def test_a_later_run_never_writes_over_a_gathered_part(monkeypatch, cores):
    def study(*budgets):
        return on_a_town({"norm": "hamming", "N": 2, "K": budgets}, ["results", "frontier"])

    for seed, budgets in enumerate([(3, 4, 5, 6), (3, 4, 5, 6, 7, 8), range(3, 12)]):
        on_cores(monkeypatch, cores).random.seed(seed)
        shutil.rmtree("out/frontier", ignore_errors=True)
        done = run(study(*budgets), "out", cpus=cores, update=True)
        assert done.results.table()["K"].to_pylist() == [*budgets]


def test_a_run_that_lost_rows_is_not_complete_and_an_update_keeps_the_old_ones(monkeypatch):
    before = all_rows(run(small_study(), "out", inline=True).out)
    with monkeypatch.context() as patch, pytest.raises(RunError, match="0 rows for 2 scenarios"):
        patch.setattr(Intake, "take", lambda *_: True)
        run(small_study(grid={"K": 1.5}), "out", inline=True, update=True)
    assert all_rows("out") == before


@pytest.mark.parametrize("table", ["results", "plans", "frontier"])
def test_a_lost_table_comes_back_with_the_same_rows_beside_a_frontier(monkeypatch, table):
    grid = {"norm": ["hamming", "bottleneck"], "N": 3, "K": percent(14), "D": percent(20)}
    expected = whole_run(monkeypatch, study := on_a_town(grid, ["results", "frontier", "plans"]))
    shutil.rmtree(f"whole/{table}")
    on_cores(monkeypatch, 3)
    assert all_rows(run(study, "whole", cpus=3).out) == expected
