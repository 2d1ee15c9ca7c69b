"""Searches that take far longer than their estimate, in real processes and by the real clock."""

import json
import signal
from contextlib import suppress
from itertools import count as counter
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from srd_batch import open_results, run
from srd_batch.allowance import allowance
from srd_batch.engine.choice import EngineChoice
from srd_batch.planner.effort import Work
from srd_batch.runs import dispatch
from srd_batch.runs.pending import PendingWork
from tests.batch.engine.test_cluster import FREEZES, spoil_joining
from tests.batch.runs.test_turns import on_cores
from tests.batch.schedule.test_scheduler import NOON, firings, once, schedule
from tests.instances import PAPER, all_rows, hard_study, small_study, write_study
from tests.processes import background, cli, wait_until


def endless(count, time_limit=1):
    """Each scenario runs until its time limit, on any machine."""
    study = hard_study(count=count) | {"time_limit": time_limit}
    return study | {
        "grid": study["grid"] | {"N": 25, "K": {"from": 900, "to": 999, "count": count}}
    }


def is_at_work(process):
    with suppress(psutil.Error):
        return "ray::run_remotely" in " ".join(process.cmdline())
    return False


def stored_rows():
    is_begun = any(Path("out").glob("results/*.parquet"))
    return len(open_results("out", allow_incomplete=True).table()) if is_begun else 0


@pytest.mark.slow
@pytest.mark.skipif(allowance().workers < 2, reason="with one core it stays in the process")
def test_a_study_that_proves_long_moves_to_ray_and_keeps_its_rows_when_stopped():
    command = ("run", write_study(endless(30)), "--out", "out")
    assert "roughly 1.5 s" in cli("plan", *command[1:]).stdout
    with background(*command) as driver:
        family = psutil.Process(driver.pid).children
        wait_until(lambda: any(map(is_at_work, family(recursive=True))) and stored_rows() > 2)
        driver.send_signal(signal.SIGKILL)
    kept = stored_rows()
    with background(*command, "--inline") as driver:
        wait_until(lambda: stored_rows() > kept)
        driver.send_signal(signal.SIGINT)
        assert "of 30 scenarios" in driver.communicate()[1]
    assert f"done     {stored_rows()} scenarios" in cli("plan", *command[1:]).stdout
    assert len(list(Path("out/results").iterdir())) == 2


def test_a_search_that_holds_up_the_move_is_broken_off_and_changes_nothing(monkeypatch):
    study = hard_study(side=8, count=4)
    expected = all_rows(run(study, "whole", inline=True).out)
    monkeypatch.setattr(EngineChoice, "has_more_cores", True)
    monkeypatch.setattr(dispatch, "SEARCH_TURN_SECONDS", 1e9)
    looks = counter()  # the time is up in the middle of the first search
    monkeypatch.setattr(dispatch, "clock", SimpleNamespace(read=lambda: 2e9 * (next(looks) > 5)))
    engine = on_cores(monkeypatch, 4)
    done = run(study, "out")
    assert engine.most > 1 and not done.was_small and all_rows("out") == expected


def test_work_that_ends_while_ray_starts_does_not_wait_for_it(monkeypatch):
    monkeypatch.setattr(EngineChoice, "has_more_cores", True)
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-4)
    monkeypatch.setattr(dispatch, "SEARCH_TURN_SECONDS", 0)
    monkeypatch.setattr(dispatch, "LONGEST_IN_PROCESS_SECONDS", 0)
    never_joins = spoil_joining(monkeypatch, FREEZES)
    done = run(small_study(), "out")
    assert done.was_small and done.manifest.complete and not never_joins


@pytest.mark.parametrize(("count", "has_more_cores"), [(1, True), (3, False)])
def test_it_stays_where_more_cores_are_of_no_use(monkeypatch, count, has_more_cores):
    monkeypatch.setattr(EngineChoice, "has_more_cores", has_more_cores)
    monkeypatch.setattr(EngineChoice, "open", None)
    monkeypatch.setattr(dispatch, "SEARCH_TURN_SECONDS", 0)
    monkeypatch.setattr(dispatch, "LONGEST_IN_PROCESS_SECONDS", 0)
    study = hard_study(side=6)
    study["grid"]["K"] = [200, 300, 400][:count]
    assert run(study, "out").was_small


@pytest.mark.slow
def test_a_scheduled_job_with_a_short_timeout_finishes_over_its_retries():
    write_study(endless(8, time_limit=0.5))
    assert once(schedule({"timeout": "4s", "retries": 20}), NOON)[0]
    assert firings()[0].failures > 0 and len(open_results("runs/latest").table()) == 8


def test_a_reader_keeps_its_rows_when_the_run_replaces_a_growing_part():
    for out, count in (("out", 3), ("later", 300)):
        run({"trees": str(PAPER), "grid": {"norm": "l1", "K": [*range(count)]}}, out, inline=True)
    (part,), (grown,) = (Path(out, "results").iterdir() for out in ("out", "later"))
    manifest = json.loads((path := Path("out/manifest.json")).read_text())
    del manifest["parts"][f"results/{part.name}"]
    path.write_text(json.dumps(manifest | {"complete": False}))
    with open_results("out", allow_incomplete=True) as results:
        grown.replace(part)
        assert results.table()["K"].to_pylist() == [0, 1, 2]


def test_look_ups_that_end_before_ray_would_be_up_stay_in_the_process(monkeypatch):
    monkeypatch.setattr(EngineChoice, "open", None)
    monkeypatch.setattr(PendingWork, "work_left", Work(seconds=3.5))
    assert run(small_study(), "out").was_small
