"""Kernels are compiled once, wherever that can be kept, and no time limit pays for it."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from srd_workers.core import clock
from srd_workers.core.model.deadline import Deadline

_KERNEL = """
from srd_workers.core.routing.compiling import entry

@entry
def twice(x):
    return 2 * x

print(twice(21))
"""
_TOLD = "takes some seconds to compile"


def notes_of(script, **environment):
    usual = {k: x for k, x in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, env=usual | environment
    )
    assert done.stdout == "42\n", done.stderr
    return done.stderr


@pytest.mark.slow
def test_it_is_kept_outside_the_installation_or_else_in_the_temporary_folder(tmp_path):
    (script := Path("installed/kernel.py")).parent.mkdir()
    script.write_text(_KERNEL)
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    assert _TOLD in (first := notes_of(script, **home)) and str(tmp_path / "cache") in first
    assert notes_of(script, **home) == ""
    assert [path.name for path in script.parent.iterdir()] == ["kernel.py"]

    homeless = {"XDG_CACHE_HOME": str(script / "no folder"), "TMPDIR": str(tmp_path)}
    assert f"{tmp_path}/srd-batch-" in notes_of(script, **homeless)
    assert notes_of(script, **homeless) == ""


def test_of_two_processes_only_one_compiles(tmp_path):
    Path("kernel.py").write_text(_KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": environment}
    both = [subprocess.Popen([sys.executable, "kernel.py"], **pipes) for _ in range(2)]
    printed, told = zip(*(process.communicate() for process in both), strict=True)
    assert printed == ("42\n", "42\n") and sum(_TOLD in text for text in told) == 1


def test_a_deadline_waits_while_the_clock_is_stopped(monkeypatch):
    moment = time.monotonic()
    monkeypatch.setattr(clock, "time", type("Time", (), {"monotonic": lambda: moment}))
    monkeypatch.setattr(clock, "_thread", type("Thread", (), {})())
    deadline = Deadline.after(1)
    with clock.stopped():
        moment += 100
    assert not deadline.has_passed
    moment += 2
    assert deadline.has_passed


def test_commands_that_need_no_kernel_do_not_import_numba():
    script = """
import sys
from srd_batch import solve
from tests.instances import FIRE_STATION, PLACES, ROADS
solve(ROADS, K="100%", N=3, root=FIRE_STATION, nodes=PLACES, routes="divert")
assert "numba" not in sys.modules
"""
    root = Path(__file__).parents[2]
    subprocess.run([sys.executable, "-c", script], check=True, cwd=root)
