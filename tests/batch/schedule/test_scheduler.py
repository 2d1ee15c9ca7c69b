import os
import shutil
import signal
import sqlite3
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil
import pytest

from srd_batch import InputError, generate_tree, open_results, run
from srd_batch.schedule import service
from srd_batch.schedule.attempt import Ending
from srd_batch.schedule.history import History
from srd_batch.schedule.model import Schedule
from srd_batch.schedule.service import Scheduler
from tests.instances import DATA, PAPER, all_rows, part_stamps, slow_study, small_study, write_study
from tests.processes import background, cli, wait_until
from tests.scheduling import SERVERS

JOB = {"name": "job", "study": "study.json", "cron": "0 0 1 1 *", "out": "runs", "inline": True}
NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)


def schedule(*jobs):
    return Schedule.load(write_study({"jobs": [JOB | job for job in jobs]}, "schedule.json"))


def once(plan, now):
    log = []
    return Scheduler(plan, log.append, lambda: now).run(once=True), log


def firings(job=None):
    return History("schedule.history.sqlite").firings(job)[::-1]


@pytest.fixture
def in_process(monkeypatch):
    """For tests of the calendar: the real study runs, but without a process of its own."""

    def attempt(job, firing, *_):
        run(job.study, firing.folder, inline=True)
        return Ending("complete")

    monkeypatch.setattr(service, "attempt", attempt)
    write_study(small_study(outputs="results"))


def test_a_restarted_scheduler_resumes_and_does_not_fire_twice():
    write_study(slow_study(150))
    schedule({})
    with background("schedule", "run", "schedule.json") as scheduler:
        (part, *_) = wait_until(lambda: list(Path("runs").glob("*/results/*")))
        scheduler.kill()
    before = part_stamps(folder := part.parents[1])
    with background("schedule", "run", "schedule.json") as scheduler:
        wait_until(lambda: firings()[0].status == "complete")
        assert (
            "Another scheduler"
            in cli("schedule", "run", "schedule.json", "--once", status=2).stderr
        )
        scheduler.send_signal(signal.SIGTERM)
        log = scheduler.communicate()[1].splitlines()
    assert [line.split()[2].rstrip(":") for line in log] == [
        "started",
        "resuming",
        "complete",
        "stopped",
    ]
    assert scheduler.returncode == 0
    assert "firing" not in cli("schedule", "run", "schedule.json", "--once").stderr
    assert sorted(path.name for path in Path("runs").iterdir()) == [".trend", folder.name, "latest"]
    assert before.items() <= part_stamps("runs/latest").items()
    assert open_results("runs/latest").manifest.complete
    assert "complete" in cli("schedule", "history", "schedule.json").stdout
    assert cli("schedule", "next", "schedule.json").stdout.count("-01-01 00:00:00 UTC") == 3


@pytest.mark.skipif(sys.platform != "linux", reason="sends a signal by way of a thread's id")
@pytest.mark.parametrize("command", [("run", "schedule.json"), ("fire", "schedule.json", "job")])
def test_a_signal_stops_the_scheduler_whichever_thread_receives_it(command):
    write_study(slow_study(10**5))
    schedule({})
    with background("schedule", *command) as scheduler:
        process = psutil.Process(scheduler.pid)
        wait_until(lambda: list(Path().glob("runs/*/.lock")))
        os.kill(process.threads()[-1].id, signal.SIGTERM)
        scheduler.wait(60)
    assert [firing.status for firing in firings()] == ["interrupted"]


def test_the_service_keeps_firing_and_never_overlaps():
    write_study(small_study())
    schedule({"cron": "* * * * * *"})
    with background("schedule", "run", "schedule.json") as scheduler:
        wait_until(lambda: len(firings()) >= 3)
        scheduler.terminate()
        scheduler.wait()
    first, second, third, *_ = firings()
    assert (first.status, second.status) == ("complete", "complete")
    assert first.finished <= second.started and second.finished <= third.started


@pytest.mark.slow
def test_failing_and_slow_jobs_do_not_stop_the_others():
    write_study(small_study())
    write_study(slow_study(10**5), "slow.json")
    broken = {"name": "broken", "study": "absent.yaml", "out": "a", "retries": 1}
    slow = {"name": "slow", "study": "slow.json", "out": "b", "timeout": 2}
    well, log = once(schedule(broken, slow, {}), NOON)
    assert not well and all("\n" not in line for line in log)
    (broken,), (slow,), (sound,) = map(firings, ("broken", "slow", "job"))
    assert (broken.status, broken.failures, "no such file" in broken.message) == ("failed", 2, True)
    assert (slow.status, slow.message) == ("failed", "timed out after 2.0 s")
    assert sound.status == "complete"
    assert [path.parent.name for path in Path().glob("*/latest")] == ["runs"]


def test_a_job_on_a_cluster_with_output_in_s3(cluster, bucket):
    write_study(small_study())
    plan = schedule({"address": cluster.url, "inline": False, "out": f"{bucket}/nightly"})
    assert once(plan, NOON)[0]
    run(small_study(), "inline", inline=True)
    assert all_rows(f"{bucket}/nightly/latest") == all_rows("inline")


@pytest.mark.parametrize("where", ["local", pytest.param("s3", marks=SERVERS)])
def test_missed_firings_collapse_inputs_are_reread_and_old_runs_go(in_process, where, request):
    root = f"{request.getfixturevalue('bucket')}/kept" if where == "s3" else "runs"
    write_study(small_study(trees="tree.csv", outputs="results"))
    plan = schedule({"cron": "0 * * * *", "keep": 2, "out": root})
    for edges, hours in enumerate((0, 0.5, 30.5, 29, 31, 32), 1):  # the clock is once set back
        generate_tree("star", edges).write("tree.csv")
        assert once(plan, NOON + timedelta(hours=hours))[0]
        if where == "local" and hours == 0:
            Path("runs/latest/notes.txt").write_text("mine")
    assert [(f.due[8:13], f.removed) for f in firings()] == [
        ("01T12", 1),
        ("02T18", 1),
        ("02T19", 0),
        ("02T20", 0),
    ]
    assert len(open_results(f"{root}/latest").tree()) == 6
    with pytest.raises(InputError, match="no manifest"):
        open_results(firings()[1].folder)
    if where == "local":
        assert [path.name for path in Path(firings()[0].folder).iterdir()] == ["notes.txt"]
        assert not Path(firings()[1].folder).exists()


@pytest.mark.parametrize(
    ("day", "cron", "expected"),
    [
        ("2026-03-29", "30 3 * * *", ["01:00"]),  # 03:30 does not exist: right after the change
        ("2026-10-25", "30 3 * * *", ["00:30"]),  # 03:30 comes twice: the first time
        ("2026-10-25", "30 * * * *", ["00:30", "01:30", "02:30"]),
    ],
)
def test_summer_time(in_process, day, cron, expected):
    plan = schedule({"cron": cron, "timezone": "Europe/Helsinki"})
    midnight = datetime.fromisoformat(day).replace(tzinfo=UTC)
    for minutes in range(0, 180, 10):  # a new scheduler each time, as after a restart
        once(plan, midnight + timedelta(minutes=minutes))
    assert [f.due[11:16] for f in firings() if f.due.startswith(day)] == expected


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([{"cron": "61 * * * *"}], "jobs.cron: .* not a cron expression"),
        ([{"timezone": "Helsinki"}], "Did you mean 'Europe/Helsinki'"),
        ([{"retry": 1}], "Did you mean 'retries'"),
        ([{"keep": 0}], "keep"),
        ([{}, {"name": "other"}], "two jobs have the `out`"),
    ],
)
def test_faults(jobs, message):
    with pytest.raises(InputError, match=message):
        schedule(*jobs)


def test_a_history_of_format_1_opens_and_a_later_one_is_refused():
    shutil.copy(DATA / "format-1" / "schedule.history.sqlite", ".")
    assert [(f.job, f.due, f.status) for f in firings()] == [
        ("job", "2026-01-01T00:00:00Z", "complete")
    ]
    write_study(small_study(trees=str(PAPER)))
    assert once(schedule({}), NOON)[0] and len(firings()) == 1
    sqlite3.connect("schedule.history.sqlite").execute("PRAGMA user_version = 2").close()
    with pytest.raises(InputError, match="format version 2"):
        firings()
