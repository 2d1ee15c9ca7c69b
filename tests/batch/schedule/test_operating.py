"""What an operator meets: copies, restarts, damage, and being told."""

import json
import shutil
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from srd_batch import InputError, open_results
from srd_batch.engine.jobs import AwayError, Jobs
from srd_batch.schedule import attempt
from srd_batch.schedule.history import History
from srd_batch.schedule.model import Schedule
from srd_batch.schedule.service import Scheduler
from srd_batch.schedule.status import job_states
from srd_batch.store.lock import lock_file
from tests.batch.schedule.test_scheduler import NOON, firings, in_process, once, schedule  # noqa: F401
from tests.instances import fire_service, small_study, write_study
from tests.processes import cli

HOUR = timedelta(hours=1)
HOURLY = {"cron": "0 * * * *"}
TELL = ["sh", "-c", 'echo "$SRD_JOB $SRD_STATUS $SRD_OUT $SRD_REPORT $SRD_MESSAGE" >> told.txt']


@pytest.mark.usefixtures("in_process")
def test_a_copy_of_a_schedule_never_touches_the_original(tmp_path, tmp_path_factory):
    once(schedule(HOURLY | {"keep": 1}), NOON)
    copy = shutil.copytree(tmp_path, tmp_path_factory.mktemp("copy") / "all", symlinks=True)
    assert once(Schedule.load(copy / "schedule.json"), NOON + HOUR)[0]
    assert open_results("runs/latest").manifest.complete
    assert sorted(path.name for path in (copy / "runs").iterdir()) == [
        ".trend",
        "2026-06-01T13-00-00Z",
        "latest",
    ]


@pytest.mark.usefixtures("in_process")
def test_a_damaged_old_firing_fails_no_later_one_and_is_not_counted_as_kept():
    plan = schedule(HOURLY | {"keep": 2})
    for hours in range(4):
        assert once(plan, NOON + hours * HOUR)[0]
        if hours == 1:
            Path("runs/latest/manifest.json").write_text("{")
        assert [f.removed for f in firings()] == [hours == 3 and i < 2 for i in range(hours + 1)]


@pytest.mark.usefixtures("in_process")
def test_without_links_latest_is_a_text_file(monkeypatch):
    def refused(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "symlink_to", refused)
    for hours in (0, 1):
        once(schedule(HOURLY), NOON + hours * HOUR)
    assert open_results("runs/latest").database.folder.address.endswith("T13-00-00Z")


def test_a_failure_reaches_someone_and_fire_finishes_it():
    schedule({"on_failure": TELL, "on_success": TELL, "report": True})
    assert "overdue" in cli("schedule", "status", "schedule.json", status=1).stdout
    cli("schedule", "run", "schedule.json", "--once", status=1)
    (state,) = json.loads(cli("schedule", "status", "schedule.json", "--json", status=1).stdout)[
        "jobs"
    ]
    assert state["state"] == "failed" and "no such file" in Path(state["last"]["log"]).read_text()

    write_study(small_study())
    cli("schedule", "fire", "schedule.json", "job")
    (firing,) = firings()
    failed, complete = Path("told.txt").read_text().splitlines()
    assert failed.startswith(f"job failed {firing.folder}") and "no such file" in failed
    assert complete == f"job complete {firing.folder} {firing.folder}/report.html "
    assert Path("runs/latest/report.html").exists()
    assert " ok " in cli("schedule", "status", "schedule.json").stdout
    assert "Did you mean 'job'" in cli("schedule", "fire", "schedule.json", "jbo", status=2).stderr


@pytest.mark.usefixtures("in_process")
def test_fire_runs_now_but_never_beside_the_service():
    plan, log = schedule(HOURLY | {"on_success": ["no-such-program"]}), []
    scheduler = Scheduler(plan, log.append, lambda: NOON)
    assert scheduler.fire(plan.jobs[0]) and scheduler.fire(plan.jobs[0])
    assert [f.due[11:] for f in firings()] == ["12:00:00Z", "12:00:01Z"]
    assert any("on_success failed" in line for line in log)
    with lock_file(History(plan.history).lock_of("job"), ""):
        with pytest.raises(InputError, match="firing already"):
            scheduler.fire(plan.jobs[0])
        assert once(plan, NOON + HOUR)[0] and len(firings()) == 2
    later = [NOON + HOUR + timedelta(minutes=minutes) for minutes in (1, 3)]
    assert [job_states(plan, now)[0]["state"] for now in later] == ["warning", "overdue"]
    with pytest.raises(InputError, match="as a list"):
        schedule({"on_failure": "mail me"})


@pytest.mark.usefixtures("in_process")
def test_rows_without_a_proof_and_a_failing_hook_are_told_of():
    tell = ["sh", "-c", 'echo "$SRD_STATUS $SRD_UNPROVED $SRD_MESSAGE" >> told.txt']
    plan = schedule(HOURLY | {"on_success": [*tell[:2], f"{tell[2]}; exit 3"], "on_failure": tell})
    grid = {"norm": "bottleneck", "N": 3, "K": [2, "100%"]}
    write_study({"trees": fire_service(routes="divert"), "grid": grid, "time_limit": 1e-9})
    assert once(plan, datetime.now(UTC))[0]
    unproved = f"complete 2 {firings()[0].folder}, but 2 scenarios ended without a proof"
    both = f"{unproved}; on_success ended with exit status 3"
    assert Path("told.txt").read_text().splitlines() == [unproved, both]
    printed = cli("schedule", "status", "schedule.json", status=1).stdout
    assert " warning " in printed and both.removeprefix("complete 2 ") in printed


def test_a_restart_while_the_jobs_api_is_away_finds_the_job_again(cluster, tmp_path, monkeypatch):
    write_study(small_study())
    plan, now = schedule({"address": cluster.url, "inline": False, "retries": 2}), datetime.now(UTC)
    assert once(plan, now)[0]
    (firing,), submitted = firings(), len(Jobs(cluster.url).all())
    firing.status, firing.finished = "running", None  # as after kill -9
    History(plan.history).save(firing)
    Path("study.json").unlink()  # so that it could not be submitted again
    back = threading.Event()

    def away(address):
        if not back.is_set():
            raise AwayError("No answer.")
        return Jobs(address)

    monkeypatch.setattr(attempt, "Jobs", away)
    with monkeypatch.context() as patch:
        patch.setattr(attempt, "PATIENCE_SECONDS", 0)
        once(plan, now)
    assert [(f.status, f.failures) for f in firings()] == [("interrupted", 0)]
    threading.Timer(0.5, back.set).start()
    assert once(plan, now)[0]
    assert [(f.status, f.failures) for f in firings()] == [("complete", 0)]
    assert len(Jobs(cluster.url).all()) == submitted
