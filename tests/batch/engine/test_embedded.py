"""The Ray that `run` starts for itself."""

import ipaddress
import os
import re
import signal
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import duckdb
import psutil
import pytest

from srd_batch import InputError, run
from srd_batch.engine.session import ray_session
from tests.halting import halted
from tests.instances import PAPER, ROOT, all_rows, part_stamps, slow_study, small_study, write_study
from tests.processes import cli, is_alive, wait_until


def addresses(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            for connection in process.net_connections():
                for end in filter(None, (connection.laddr, connection.raddr)):
                    address = ipaddress.ip_address(end.ip)
                    yield getattr(address, "ipv4_mapped", None) or address


@pytest.mark.slow
def test_the_demo_study_runs_quietly_through_ray():
    done = cli("run", ROOT / "scenarios" / "helsinki.yaml", "--cpus", 2)
    assert all("scenarios" in line for line in done.stderr.splitlines()), done.stderr
    assert "Output: out/helsinki" in done.stdout
    counts = duckdb.sql(
        "SELECT count(*) FROM 'out/helsinki/results/*.parquet' GROUP BY norm, problem"
    ).fetchall()
    assert len(counts) == 4 and sum(count for (count,) in counts) >= 100_000


@pytest.mark.slow
def test_a_driver_that_is_killed_leaves_no_process_and_resumes(tmp_path, monkeypatch):
    (temporary := tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    command = ("run", write_study(slow_study(50)), "--out", "out")
    for ending in (signal.SIGKILL, signal.SIGTERM):
        before = part_stamps("out")
        with halted(*command, files="out/*/*.parquet", count=len(before) + 2) as driver:
            family = psutil.Process(driver.pid).children(recursive=True)
            used = set(addresses([psutil.Process(driver.pid), *family]))
            if ending == signal.SIGKILL:
                assert "another run is writing" in cli(*command, status=2).stderr
            driver.send_signal(ending)
            driver.send_signal(signal.SIGCONT)
            assert driver.wait() == (1 if ending == signal.SIGTERM else -9)
        assert len(family) > 3 and used and all(address.is_loopback for address in used)
        wait_until(lambda: not any(map(is_alive, family)), 20)  # noqa: B023
        assert before.items() < part_stamps("out").items()
        assert "INCOMPLETE" in cli("show", "out", status=1).stdout
        assert not [*temporary.glob("srd-log-*")]
    before = part_stamps("out")
    assert "were there already" in cli(*command, "--cpus", 2).stdout
    assert before.items() < part_stamps("out").items()
    run(slow_study(50), "inline", inline=True)
    assert all_rows("out") == all_rows("inline")


def test_ray_is_started_with_private_settings_whatever_the_environment(tmp_path):
    (tmp_path / ".aws").mkdir()
    (tmp_path / ".aws/config").write_text("[default]")
    seen = {}

    def look(command, *, env=None, real=subprocess.Popen, **options):
        if "srd_batch.ray_driver" not in command:
            return real(command, env=env, **options)
        home = Path(env["HOME"])  # under a broken guard, no Ray may start
        seen.update(
            env,
            files=[(home / n).read_text() for n in ("ray_bootstrap_config.yaml", ".aws/config")],
        )
        raise InterruptedError

    given = {
        "HOME": str(tmp_path),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
        "RAY_ADDRESS": "local",
    }
    with patch.dict(os.environ, given, clear=True), patch.object(subprocess, "Popen", look):
        with pytest.raises(InterruptedError), ray_session(None, 1):
            pass
        assert dict(os.environ) == given
    assert seen["files"] == ["{}", "[default]"] and "RAY_ADDRESS" not in seen
    assert seen["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] == seen["RAY_USAGE_STATS_ENABLED"] == "0"
    assert [path.name for path in tmp_path.iterdir()] == [".aws"]
    assert not Path(seen["HOME"]).exists()


@pytest.mark.slow
def test_two_runs_in_overlapping_threads_with_a_long_tmpdir(tmp_path, monkeypatch):
    (long := tmp_path / ("t" * 60)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setattr(tempfile, "tempdir", None)
    with ThreadPoolExecutor(2) as threads:
        done = list(threads.map(lambda out: run(small_study(), out, cpus=1), "ab"))
    assert [x.scenarios for x in done] == [72, 72] and all_rows("a") == all_rows("b")
    assert not list(long.iterdir())


def test_windows_is_told_to_run_inline(monkeypatch):
    monkeypatch.setattr(
        "srd_batch.engine.choice.sys", SimpleNamespace(platform="win32", modules={})
    )
    with pytest.raises(InputError, match=r"On Windows.*--inline"):
        run(slow_study(1000))
    assert run(small_study()).was_small


def test_a_small_study_runs_in_the_process_and_says_so(monkeypatch):
    monkeypatch.setattr("srd_batch.engine.session.ray_session", None)
    assert "in this process" in run(small_study(), "small").summary()
    assert "in this process" not in run(small_study(), "told", inline=True).summary()
    for chosen in ({"study": slow_study(1000)}, {"study": small_study(), "cpus": 1}):
        with pytest.raises(TypeError, match="not callable"):
            run(**chosen)
    monkeypatch.setenv("RAY_ADDRESS", "local")
    with pytest.raises(TypeError, match="not callable"):
        run(small_study(), "asked")


@pytest.mark.parametrize("threshold", ["_MANY_TREES", "_MANY_BYTES"])
def test_ray_starts_before_a_long_check(threshold, monkeypatch):
    monkeypatch.setattr(f"srd_batch.runs.runner.{threshold}", 1)
    monkeypatch.setattr("srd_batch.engine.session.ray_session", lambda *_: 1 / 0)
    monkeypatch.setattr("srd_batch.runs.runner.CheckedTrees", None)
    with pytest.raises(ZeroDivisionError):
        run(small_study(), "out")


@pytest.mark.slow
def test_a_ray_that_started_early_ends_if_a_tree_is_faulty(monkeypatch):
    monkeypatch.setattr("srd_batch.runs.runner._MANY_TREES", 2)
    before = set(psutil.Process().children(recursive=True))
    study = small_study(trees=[str(PAPER), "bad.csv"])
    Path("bad.csv").write_text("parent,child,w,u,c\nr,a,2,1,1\n")
    with pytest.raises(InputError, match="below w"):
        run(study, "out", cpus=1)
    wait_until(
        lambda: not any(map(is_alive, set(psutil.Process().children(recursive=True)) - before)), 20
    )
    Path("bad.csv").write_text("parent,child,w,u,c\nr,a,1,2,1\n")
    assert not Path("out").exists() and run(study, "out", cpus=1).tasks


def test_the_source_keeps_to_public_parts():
    files = [*ROOT.glob("srd_batch/**/*.py"), *ROOT.glob("workers/**/*.py")]
    private = re.compile(r"\bray\._|unittest|_temp_dir")
    assert [file.name for file in files if private.search(file.read_text())] == []
