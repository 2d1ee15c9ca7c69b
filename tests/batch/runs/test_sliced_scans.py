"""A scan of all origins: cut into tasks, summed in order, and resumed."""

import io
import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

from srd_batch import RunError, Study, criticality, evaluate, run
from srd_batch.runs.intake import Intake
from srd_batch.runs.pending import PendingWork
from srd_batch.store.checked_files import read_checked
from srd_batch.store.verification import verify
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.core.model import evaluator
from srd_workers.folders import open_folder
from srd_workers.tasks.scanning import SliceTask
from tests.batch.runs.test_turns import on_cores
from tests.halting import halted
from tests.instances import all_rows, write_study
from tests.trip_oracle import read, trip_town

EVENTS = {"row": {"street": "row 2"}, "column": {"street": "col 1", "factor": 2}}
TABLES = ["criticality", "events"]


@pytest.fixture
def study(monkeypatch):
    """Each of its 7 origins is a slice, in each of 2 tables and 3 samples."""
    monkeypatch.setattr(evaluator, "SLICE_SECONDS", 1e-4)
    network = read(trip_town(0), closures=True, cutoff=60, events=EVENTS)
    noise = {"samples": 2, "w": {"lognormal": 0.2}, "demand": {"lognormal": 0.2}}
    return {"trees": {"town": network}, "outputs": TABLES, "uncertainty": noise}


def test_the_digits_are_the_same_on_any_number_of_cores_and_in_threads(study, monkeypatch):
    done = run(study, "one", inline=True)
    assert done.tasks >= 7 * 2 * 3 and not Path("one/.scans").exists()
    with done.results as results:
        network = study["trees"]["town"]
        for table, alone in zip(TABLES, (criticality(network), evaluate(network)), strict=True):
            assert results.table(table, sample=0)["gain"].equals(alone["gain"])
    on_cores(monkeypatch, 5)  # on which tasks end in any order
    run(study, "five", cpus=5)
    assert all_rows("five") == all_rows("one")


def test_no_slice_is_done_twice_wherever_the_run_is_killed(study, monkeypatch):
    done, copies, summand, take = [], [], SliceTask.run, Intake.take
    monkeypatch.setattr(SliceTask, "run", lambda *x: done.append(x) or summand(*x))

    def copying(intake, job, outcome):
        taken = take(intake, job, outcome)
        if len(done) in (3, 7, 20) and outcome.summand is not None:
            intake._save_small_things()
            copies.append((shutil.copytree("whole", f"killed {len(done)}"), len(done)))
        return taken

    with monkeypatch.context() as patched:
        patched.setattr(Intake, "take", copying)
        run(study, "whole", inline=True)
    assert (len(done), len(copies)) == (42, 3)
    for folder, before in copies:
        done.clear()
        run(study, folder, inline=True)
        assert len(done) == 42 - before and all_rows(folder) == all_rows("whole")
        assert verify(open_folder(folder), repair=False).complete


def test_a_slice_that_fails_leaves_no_rows_and_damaged_sums_are_not_used(study, monkeypatch):
    summand = SliceTask.run
    with monkeypatch.context() as patched, pytest.raises(RunError, match="`criticality` of 'town'"):
        patched.setattr(SliceTask, "run", lambda *x: 1 / 0 if x[0].place == 4 else summand(*x))
        run(study, "out", inline=True)
    assert not list(Path("out").glob("criticality/*"))
    Path("out/.scans").write_bytes(Path("out/.scans").read_bytes()[:-400] + bytes(400))
    run(study, "out", inline=True), run(study, "fresh", inline=True)
    assert all_rows("out") == all_rows("fresh")


def test_on_real_ray_a_real_kill_loses_only_the_slices_in_hand(cluster):
    case = trip_town(1, side=34, zones=2)
    Path("links.json").write_text(json.dumps(case["links"]))
    zones = sorted({link["from"] for link in case["links"]})
    source = {"path": "links.json", "trips": "all", "destinations": zones, "closures": True}
    source |= {"cutoff": 10_000, "leave_out": "50%"}
    study = write_study({"trees": source, "outputs": ["criticality"]})
    every, _ = PendingWork(CheckedTrees(Study.load(study)), open_folder("out")).remaining
    assert every >= 4
    command = ("run", study, "--out", "out", "--address", cluster.address)
    with halted(*command, files="out/.scans") as driver:
        driver.send_signal(signal.SIGKILL)
        assert driver.wait() == -signal.SIGKILL and not [*Path("out").glob("criticality/*")]
    (saved,) = np.load(io.BytesIO(read_checked(open_folder("out"), ".scans")))
    slices_done = int(saved.split()[1])
    assert 0 < run(study, "out", address=cluster.address).tasks <= every - slices_done < every
    ranked = criticality(source.pop("path"), **source)
    stored = all_rows("out")["criticality"]
    assert sorted(stored["gain"].to_pylist()) == sorted(ranked["gain"].to_pylist())
