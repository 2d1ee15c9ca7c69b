"""A fleet from night to night: what is solved again, what is told, and what is kept."""

import json
import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from srd_batch import InputError, open_results, run, trend
from srd_batch.networks import split
from srd_batch.schedule import service
from srd_batch.schedule.attempt import Ending
from srd_batch.schedule.status import job_states
from tests.batch.schedule.test_scheduler import NOON, firings, once, schedule
from tests.fleets import EVERY_TABLE, GRID, fleet, fleet_rows, ran, tables_of
from tests.instances import FAULTS, write_study
from tests.processes import cli

NIGHTLY = {"cron": "0 2 * * *"}
NOISE = {"samples": 2, "w": {"lognormal": 0.1, "shared": "all"}}


def with_longer(name, factor, rows=None):
    return [x | {"u": x["u"] * factor} if x["feeder"] == name else x for x in rows or fleet_rows()]


def study_of(rows):
    return {"networks": fleet(rows), "grid": GRID, "outputs": EVERY_TABLE, "uncertainty": NOISE}


@pytest.fixture
def night(monkeypatch):
    """Fires a job on the next day, for these rows. Gives its run, and the job's state."""
    runs = []

    def attempt(job, firing, log, stopping, resumed, start_from):
        runs.append(run(job.study, firing.folder, inline=True, update=True, start_from=start_from))
        return Ending("complete")

    def fire(rows, **job):
        write_study({"networks": fleet(rows), "grid": GRID, "on_fault": "skip"})
        plan, now = schedule(NIGHTLY | job), NOON + timedelta(days=len(runs))
        assert once(plan, now)[0]
        return runs[-1], job_states(plan, now)[0]

    monkeypatch.setattr(service, "attempt", attempt)
    return fire


def test_a_run_takes_what_holds_from_an_earlier_one_and_then_stands_alone(monkeypatch):
    first = run(study_of(fleet_rows()), "a", inline=True)
    study, built, build = study_of(with_longer("F2", 2)), [], split.build_source
    monkeypatch.setattr(split, "build_source", lambda *x: built.append(x) or build(*x))
    second = run(study, "b", inline=True, start_from="a")
    assert (second.computed, len(built)) == (first.scenarios // 5, 1)
    assert tables_of(open_results("a")) == tables_of(first.results)
    shutil.rmtree("a")
    assert tables_of(open_results("b")) == tables_of(ran(study, "fresh"))
    assert not Path("b/.previous").exists() and not run(study, "b").changed


@pytest.mark.parametrize("harm", ["part", "manifest", "folder"])
def test_a_damaged_earlier_run_only_costs_time(harm):
    run(study := study_of(fleet_rows()), "a", inline=True)
    if harm == "folder":
        shutil.rmtree("a")
    else:
        file = next(Path("a").glob("results/*" if harm == "part" else "manifest.json"))
        file.write_bytes(file.read_bytes()[::-1])
    assert tables_of(ran(study, "b", start_from="a")) == tables_of(ran(study, "fresh"))


def test_in_s3(bucket):
    run(study_of(fleet_rows()), f"{bucket}/fleet-a", inline=True)
    study = study_of(with_longer("F2", 2))
    done = run(study, f"{bucket}/fleet-b", inline=True, start_from=f"{bucket}/fleet-a")
    assert done.computed == done.scenarios // 5
    assert tables_of(done.results) == tables_of(ran(study, "fresh"))


def test_the_trend_outlives_the_folders(night):
    computed = [night(with_longer("F4", x), keep=1)[0].computed for x in (1, 1, 30)]
    assert computed == [60, 0, 12] and [x.removed for x in firings()] == [True, True, False]
    rows = [row for row in trend("runs").to_pylist() if row["tree"] == "f/F4"]
    assert [row["due"] for row in rows] == [firing.due for firing in firings()]
    assert rows[0]["gain"] == rows[1]["gain"] < rows[2]["gain"]
    assert rows[2]["rank"] == 1 < rows[0]["rank"]
    assert json.loads(cli("trend", "runs", "--json").stdout)["trend"] == trend("runs").to_pylist()
    assert "3 firings" in cli("trend", "runs").stdout
    with pytest.raises(InputError, match="no complete firing"):
        trend("elsewhere")


def test_a_firing_of_an_earlier_release_joins_the_trend_before_it_is_removed(night):
    night(fleet_rows())
    shutil.rmtree("runs/.trend")
    night(fleet_rows(), keep=1)
    assert firings()[0].removed and len(trend("runs")) == 2 * 5


def test_the_hook_runs_when_a_headline_has_moved_by_so_much(night):
    job = {"change": "50%", "on_change": ["sh", "-c", 'echo "$SRD_CHANGED $SRD_CHANGES" >> told']}
    for factor in (1, 1.01, 9, 9):
        assert night(with_longer("F4", factor), **job)[1]["state"] == "ok"
    (line,) = Path("told").read_text().splitlines()
    assert line.startswith("1 f/F4: ") and line.endswith("→ 1")


def test_a_network_that_is_set_aside_is_a_warning_and_its_last_run_is_kept(night):
    night(fleet_rows(), keep=1)
    for _ in range(2):
        state = night(with_longer("F1", 0), keep=1)[1]
        assert state["state"] == "warning" and "is set aside: 'f/F1'" in state["last"]["message"]
    assert [x.removed for x in firings()] == [False, True, False]
    assert night(fleet_rows(), keep=1)[1]["state"] == "ok"
    assert [x.removed for x in firings()] == [True, True, True, False]


@pytest.mark.slow
def test_files_that_have_vanished_are_a_warning_with_their_names():
    shutil.copytree(FAULTS / "fleets" / "vanish", "v")
    path = Path("v/sched.yaml")
    path.write_text(path.read_text().replace("inline: true", "inline: true, keep: 1"))
    cli("schedule", "fire", path, "n")
    for name in ("f2", "f3"):
        Path(f"v/t/{name}.csv").unlink()
    cli("schedule", "fire", path, "n")
    printed = cli("schedule", "status", path, status=1).stdout
    assert "warning" in printed and "2 trees are gone since the last firing: 'f2', 'f3'" in printed
    assert len([*Path("v/runs").glob("2*/manifest.json")]) == 2
    assert "(2 were there already)" in max(Path("v").glob("*.logs/n/*.log")).read_text()


def test_a_network_is_held_against_the_last_firing_that_had_it(night):
    job = {"on_change": ["sh", "-c", 'echo "$SRD_CHANGES" >> told']}
    two_faulty = with_longer("F3", 0, with_longer("F2", 0))
    for rows in (fleet_rows(), two_faulty, two_faulty):
        night(rows, **job)
    state = night([x for x in with_longer("F2", 30) if x["feeder"] != "F3"], **job)[1]
    assert "is gone since the last firing: 'f/F3'" in state["last"]["message"]
    assert Path("told").read_text().startswith("f/F2: ")
    assert len(trend("runs")) == 5 + 3 + 3 + 4


def test_another_measure_is_another_headline():
    for day, measure in ((1, "srd"), (2, "shortest")):
        study = {"networks": fleet(), "grid": {"norm": "linf", "N": 1}, "measure": measure}
        run(study, f"runs/2027-01-0{day}T02-00-00Z", inline=True)
    usual, other = trend("runs")["headline"].unique().to_pylist()
    assert (usual, other) == ("norm = linf, N = 1, K = 100%", f"{usual}, measure=shortest")


def test_a_fault_in_recording_the_trend_holds_up_no_later_firing(night, monkeypatch):
    monkeypatch.setattr(service, "news_of", lambda *_: 1 / 0)
    monkeypatch.setattr(service, "record_of", lambda *_, **__: 1 / 0)
    for _ in range(2):
        night(fleet_rows(), keep=1)
    assert [x.status for x in firings()] == ["complete"] * 2
    assert "it is not in the trend: division by zero" in firings()[0].message
