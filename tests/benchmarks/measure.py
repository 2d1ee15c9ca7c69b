"""Clocks, memory gauges, and a row of the table."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from srd_batch.engine.privacy import private_environment

COMMAND = str(Path(sys.executable).parent / "srd-batch")
SCENARIOS = Path(__file__).parents[2] / "scenarios"


class Row(NamedTuple):
    work: str
    ours: str
    beside: str
    ratio: str
    target: str
    met: bool | None = None


def at_most(work, ours, beside, ratio, target):
    return Row(work, ours, beside, f"{ratio:.2f} ×", f"at most {target} ×", ratio <= target)


def faster(work, ours, beside, ratio, target):
    shown = f"{ratio:,.0f}" if ratio > 10 else f"{ratio:.2f}"
    return Row(work, ours, beside, f"{shown} × as fast", f"{target:,} × as fast", ratio >= target)


def under(work, used, limit):
    return Row(work, f"{used / 1e6:,.0f} MB", "", "", f"under {limit / 1e9:.0f} GB", used < limit)


def seconds(value):
    return f"{value:.2f} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def progress(what, figures):
    """A line for whoever waits. `figures` maps names to text."""
    listed = "; ".join(f"{name}: {text}" for name, text in figures.items())
    print(f"  {what} – {listed}", file=sys.stderr, flush=True)


def timed(action):
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def medians(*actions, rounds=5):
    """The median time of each action. They take turns, so that a slow spell hits them all."""
    times = [[timed(action)[0] for action in actions] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory(prefix="bench-") as folder:
        yield Path(folder)


class Finished(NamedTuple):
    seconds: float
    driver_peak: int = 0
    worker_peak: int = 0
    """Peak resident bytes, shared pages included."""
    child_peak: int = 0
    """Of the driver's child, which talks to Ray."""

    @property
    def largest(self):
        return max(self.driver_peak, self.worker_peak, self.child_peak)


def command(*arguments, watch_memory=False, environment=None, watch_every=0.1):
    """Watching takes processor time, so where the time counts too, do it seldom."""
    start, peaks, titles = time.perf_counter(), {}, defaultdict(set)
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            list(map(str, arguments)), stdout=log, stderr=log, env=environment
        )
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):
                driver = psutil.Process(process.pid)
                for each in (driver, *driver.children(recursive=True)):
                    status = Path(f"/proc/{each.pid}/status").read_text()
                    peaks[each.pid] = int(status.split("VmHWM:")[1].split()[0]) * 1024
                    titles[" ".join(each.cmdline())].add(each.pid)
            with suppress(subprocess.TimeoutExpired):
                process.wait(watch_every)
        process.wait()
        taken = time.perf_counter() - start
        log.seek(0)
        assert process.returncode == 0, log.read().decode()
    worker, child = (
        max((peaks[pid] for x, pids in titles.items() if mark in x for pid in pids), default=0)
        for mark in ("ray::run_remotely", "-m srd_batch.ray_driver")
    )
    return Finished(taken, peaks.get(process.pid, 0), worker, child)


def run_study(study, out, *flags, watch_memory=False):
    """The whole `run` command, into a fresh folder."""
    if isinstance(study, dict):
        out.with_suffix(".json").write_text(json.dumps(study))
        study = out.with_suffix(".json")
    shutil.rmtree(out, ignore_errors=True)
    return command(COMMAND, "run", study, "--out", out, *flags, watch_memory=watch_memory)


@contextmanager
def own_ray():
    """A Ray in this process. `__main__` has set the environment that keeps it on loopback."""
    assert os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] == "0"
    import ray

    ray.init("local", include_dashboard=False, log_to_driver=False)
    try:
        yield ray
    finally:
        ray.shutdown()


def empty_ray():
    """Start and stop Ray in a new process, with the settings of an embedded run."""
    code = "import ray; ray.init('local', include_dashboard=False, log_to_driver=False)\n"
    code += "ray.shutdown()"
    with scratch() as home:
        environment = os.environ | private_environment(home)
        return command(sys.executable, "-c", code, environment=environment)
