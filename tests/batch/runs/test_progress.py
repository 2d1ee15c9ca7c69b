"""What a run says of how far it has come."""

import time

import pytest

from srd_batch import RunError, run
from srd_batch.engine import interface
from srd_batch.planner.effort import Work
from srd_batch.runs.progress import Meter
from tests.instances import small_study
from tests.processes import wait_until

LOOK_UPS, SEARCH = Work(10**6, 1.0), Work(10, 1.0, 10, 1.0)


def test_it_counts_time_and_learns_how_long_searches_take():
    (meter := Meter()).begin(1_000_090, LOOK_UPS + SEARCH * 9)
    meter.advance(LOOK_UPS, 1.0, False, SEARCH * 9)
    assert meter.share == pytest.approx(0.1)  # though nearly all the rows are done
    assert str(meter) == "1,000,000 of 1,000,090 scenarios"  # no search is known yet
    meter.advance(SEARCH, 11.0, True, SEARCH * 8)
    assert meter.share == pytest.approx(12 / 100)


def test_the_time_left_goes_by_the_pace_of_the_engine_at_work(monkeypatch):
    (meter := Meter()).begin(100, SEARCH * 10)
    meter.advance(SEARCH, 8.0, True, SEARCH * 9)  # in the process, and then Ray takes its time
    monkeypatch.setattr(time, "monotonic", lambda: 1000.0)
    meter.restart_clock()
    monkeypatch.setattr(time, "monotonic", lambda: 1008.0)
    meter.advance(SEARCH * 4, 32.0, True, SEARCH * 5)  # on four cores
    monkeypatch.setattr(time, "monotonic", lambda: 1011.0)
    assert str(meter) == "50 of 100 scenarios, about 7.0 s left"


def test_a_resumed_run_counts_what_was_there():
    (meter := Meter()).begin(100, SEARCH * 2)
    assert (meter.share, str(meter)) == (0.8, "80 of 100 scenarios")
    meter.advance(SEARCH, 5.0, True, SEARCH)
    assert meter.share == pytest.approx(0.9)


def test_a_pipe_gets_lines_while_a_task_is_silent(monkeypatch, capsys):
    printed = []

    def slow(*arguments, real=interface.run_task):
        def has_spoken():
            printed.extend(capsys.readouterr().err.splitlines())
            return printed.count("  0%  0 of 72 scenarios") > 2

        wait_until(has_spoken, 20)
        return real(*arguments)

    monkeypatch.setattr("srd_batch.runs.progress.LOG_EVERY_SECONDS", 0.01)
    monkeypatch.setattr(interface, "run_task", slow)
    run(small_study(), "out", inline=True, progress=True)
    assert capsys.readouterr().err.endswith("100%  72 of 72 scenarios\n")


def test_tasks_that_fail_are_no_progress_and_the_first_is_told_of(monkeypatch, capsys, caplog):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-6)
    monkeypatch.setattr(interface, "run_task", lambda *_: 1 / 0)
    with pytest.raises(RunError, match="kept failing"):
        run(small_study(), "out", inline=True, progress=True)
    assert capsys.readouterr().err.endswith("  0%  0 of 72 scenarios, 72 failed\n")
    assert caplog.text.count("ZeroDivisionError") == 1
