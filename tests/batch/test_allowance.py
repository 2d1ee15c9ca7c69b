"""The cores and memory that a job or a container was given."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from srd_batch import allowance as module
from srd_batch.allowance import Allowance, allowance
from srd_batch.engine.cluster import RayEngine

GB = 10**9


@pytest.fixture
def machine(monkeypatch):
    """Of 64 cores. Returns a function that sets its control groups."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(module, "_OWN_GROUPS", Path("own"))
    monkeypatch.setattr(module, "_ALL_GROUPS", Path("groups"))
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)

    def with_groups(own, files):
        Path("own").write_text(own)
        for name, text in files.items():
            Path("groups", name).parent.mkdir(parents=True, exist_ok=True)
            Path("groups", name).write_text(f"{text}\n")

    return with_groups


@pytest.mark.parametrize(
    ("own", "files", "expected"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, (64, None)),
        ("0::/", {"cpu.max": "50000 100000", "memory.max": GB}, (1, GB)),
        (
            "0::/jobs/7/step",
            {"jobs/7/cpu.max": "450000 100000", "jobs/7/memory.max": GB, "jobs/memory.max": 2 * GB},
            (4, GB),
        ),
        (
            "4:memory:/job\n2:cpu,cpuacct:/job",
            {
                "cpu,cpuacct/job/cpu.cfs_quota_us": 300000,
                "cpu,cpuacct/job/cpu.cfs_period_us": 100000,
                "cpu,cpuacct/cpu.cfs_quota_us": -1,
                "cpu,cpuacct/cpu.cfs_period_us": 100000,
                "memory/job/memory.limit_in_bytes": 2**63 - 4096,
            },
            (3, None),
        ),
    ],
)
def test_the_tightest_control_group_counts(machine, own, files, expected):
    machine(own, files)
    assert allowance() == expected


@pytest.mark.parametrize("memory", [{"MEM_PER_NODE": "900"}, {"MEM_PER_CPU": "300"}])
def test_slurm_counts_even_where_it_enforces_nothing(machine, monkeypatch, memory):
    for name, value in (memory | {"CPUS_ON_NODE": "3"}).items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert allowance() == (3, 900 * 2**20)


def test_little_memory_means_fewer_workers():
    assert [Allowance(8, x).workers for x in (None, 16 * GB, 2 * GB, GB // 2)] == [8, 8, 3, 1]


@pytest.mark.skipif(sys.platform != "linux", reason="sets the affinity")
def test_an_embedded_ray_has_only_the_cores_of_its_affinity():
    program = """
import os
from srd_batch.engine.session import ray_session

os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
with ray_session(None, None) as call:
    print(call("cpus"))
"""
    environment = os.environ | {"SLURM_MEM_PER_NODE": "2000"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert int(printed) == 1


def test_tasks_wait_until_their_memory_fits_and_one_always_runs():
    started = []

    def call(method, *arguments):
        if method == "exchange":
            started.append([number for number, *_ in arguments[0]])
            return [(started[-1][0], None)] if started[-1] else [(1, None)], 8
        return 8

    engine = RayEngine(call, memory=3 * GB)
    for number, memory in enumerate([GB, GB, 5 * GB, GB]):
        engine.running[number] = SimpleNamespace(memory=memory, task=None)
        engine._launch(number, [])
    while engine.running:
        engine.wait()
    assert started == [[0, 1], [], [2], [3]]
