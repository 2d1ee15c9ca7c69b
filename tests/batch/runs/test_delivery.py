"""Who writes a part: the worker where it sees the folder, and otherwise the driver."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from srd_batch import RunError, run
from srd_batch.engine import interface
from srd_batch.runs.intake import Intake
from srd_workers.folders import LocalFolder
from srd_workers.tasks.turn import TurnLimits
from tests.batch.runs.test_turns import with_turns_of
from tests.batch.test_resume import many_parts, same_as_fresh, sampled  # noqa: F401
from tests.instances import all_rows, blocks_of, part_stamps
from tests.s3 import s3_gateway


@pytest.fixture
def by_workers(monkeypatch):
    """For each part that is recorded, whether a worker had written it."""
    written = []

    def take(intake, job, outcome, real=Intake.take):
        if is_recorded := real(intake, job, outcome):
            written.extend(part.data is None for part in outcome.parts)
        return is_recorded

    monkeypatch.setattr(Intake, "take", take)
    return written


def test_workers_that_see_a_local_folder_write_to_it(cluster, by_workers):
    run(sampled(3), "out", address=cluster.address)
    run(sampled(5), "out", address=cluster.address, update=True)
    assert by_workers and all(by_workers) and same_as_fresh(sampled(5))
    assert not list(Path("out").rglob(".unfinished*"))


@pytest.mark.usefixtures("many_parts")
@pytest.mark.parametrize("seen", ["nothing", "another folder", "a copy", "read-only"])
def test_a_worker_that_does_not_see_it_sends_its_parts(seen, monkeypatch, by_workers):
    def elsewhere(task, *shared, real=interface.run_task):
        if seen == "a copy":
            shutil.copytree("out", "theirs", dirs_exist_ok=True)
        with monkeypatch.context() as patch:
            if seen == "read-only":
                patch.setattr(LocalFolder, "write_unfinished", lambda *_: Path().write_text(""))
            elif task.destination:
                task = replace(task, destination=task.destination._replace(address="theirs"))
            return real(task, *shared)

    if seen == "another folder":
        Path("theirs").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(interface, "run_task", elsewhere)
        run(sampled(6), "out", inline=True)
    assert len(by_workers) > 5 and not any(by_workers) and same_as_fresh(sampled(6))
    assert seen == "a copy" or not list(Path().glob("theirs/*"))


def test_a_task_that_outlives_its_run_or_runs_twice_changes_no_table(monkeypatch):
    calls = []

    def twice(*arguments, real=interface.run_task):
        calls.append(lambda: real(*arguments))
        return [calls[-1](), calls[-1]()][-1]

    with monkeypatch.context() as patch:
        patch.setattr(interface, "run_task", twice)
        run(sampled(2), "out", inline=True)
    before = part_stamps("out"), sorted(Path("out").rglob("*"))
    assert all(part.data is not None for part in calls[0]().parts)
    assert (part_stamps("out"), sorted(Path("out").rglob("*"))) == before
    assert same_as_fresh(sampled(2)) and not list(Path("out").glob(".unfinished*"))


def test_in_s3_a_try_that_died_leaves_no_rows_beside_those_of_its_retry(bucket, monkeypatch):
    tasks = []

    def retried(task, *shared, real=interface.run_task):
        if blocks_of(task) and not tasks:  # it gets through but dies unheard; the next try is cut
            tasks.append(real(replace(task, turn=TurnLimits()), *shared))
        return real(task, *shared)

    run(sampled(2), "whole", inline=True)
    with_turns_of(monkeypatch, 0)
    monkeypatch.setattr(interface, "run_task", retried)
    run(sampled(2), f"{bucket}/retried", inline=True)
    assert run(sampled(2), f"{bucket}/retried", inline=True).changed is False
    assert all_rows(f"{bucket}/retried") == all_rows("whole")


@pytest.mark.parametrize("on_ray", [False, True])
def test_parts_that_s3_refuses_stop_the_run_at_once(bucket, request, monkeypatch, on_ray):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-6)
    where = {"address": request.getfixturevalue("cluster").address} if on_ray else {"inline": True}
    refused = set()

    def no_parts(request):
        if request.command == "PUT" and ".parquet" in request.path:
            refused.add(request.path)
            return 403, "AccessDenied"
        return None

    with (
        s3_gateway(no_parts) as query,
        pytest.raises(RunError, match=r"cannot store.*403 AccessDenied.*Check the keys"),
    ):
        run(sampled(50), f"{bucket}/refused-{on_ray}{query}", **where)
    assert 0 < len(refused) <= 4
