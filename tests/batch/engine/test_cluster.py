"""Tasks on a real Ray cluster."""

import os
import shutil
import socket
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import ray
from ray.cluster_utils import Cluster

from srd_batch import InputError, RunError, open_results, run
from srd_batch.ray_driver import tasks as engine
from srd_batch.runs.intake import Intake
from srd_workers.release import WORKER_PACKAGE, WORKER_RELEASE, release_of
from tests.instances import (
    ALL_NORMS,
    HELSINKI,
    NOISE,
    PAPER,
    all_rows,
    blocks_of,
    slow_study,
    small_study,
    write_study,
)
from tests.processes import cli
from tests.s3 import free_port

ray.cloudpickle.register_pickle_by_value(sys.modules[__name__])


@pytest.fixture
def connected(cluster):
    ray.init(cluster.address, log_to_driver=False)
    yield
    ray.shutdown()


def test_ray_and_inline_give_the_same_rows_and_workers_write_to_s3(cluster, bucket, monkeypatch):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 0.05)
    grid = {"norm": ALL_NORMS, "N": [3, 20], "K": ["1%", "30%"], "D": ["9%", "20%", "99%"]}
    study = small_study(
        trees=[str(PAPER), str(HELSINKI)], grid=grid, uncertainty={"samples": 1, **NOISE}
    )
    run(study, "inline", inline=True)
    run(study, "ray", address=cluster.address)
    assert all_rows("ray") == all_rows("inline")

    def take(intake, job, outcome, real=Intake.take):
        assert all((part.data is not None) == job.searches for part in outcome.parts)
        return real(intake, job, outcome)

    monkeypatch.setattr(Intake, "take", take)
    monkeypatch.setenv("RAY_ADDRESS", cluster.address)
    run(study, f"{bucket}/by-workers")
    assert all_rows(f"{bucket}/by-workers") == all_rows("inline")


def mapping_of(array):
    address = array.__array_interface__["data"][0]
    for line in Path("/proc/self/maps").read_text().splitlines():
        start, stop = (int(end, 16) for end in line.split()[0].split("-"))
        if start <= address < stop:
            return line
    return ""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_read_the_arrays_in_the_object_store(connected, monkeypatch, tmp_path):
    def watched(task, trees, names, networks, ranking, real=engine.run_remotely):
        arrays = [x for x in vars(trees["big"].graph).values() if isinstance(x, np.ndarray)]
        assert len(arrays) == 11
        assert all("plasma" in mapping_of(array) and not array.flags.writeable for array in arrays)
        assert bool(names) == (not blocks_of(task))
        assert (ranking is not None) == bool(blocks_of(task))
        assert ray.get_runtime_context().get_assigned_resources()["memory"] >= 2e8
        return real(task, trees, names, networks, ranking)

    puts = []
    monkeypatch.setattr(engine, "run_remotely", watched)
    monkeypatch.setattr(ray, "put", lambda value, real=ray.put: puts.append(0) or real(value))
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1e-3)
    study = slow_study(0) | {"grid": {"N": [1000, 2000, 3000], "K": "5%"}}
    assert run(study, "out").tasks > 4
    assert len(puts) == 2  # the arrays once, and the names once


def test_a_lost_worker_costs_a_retry_and_a_hopeless_task_is_reported(
    connected, monkeypatch, tmp_path
):
    def unlucky(task, *shared, real=engine.run_remotely):
        samples = [sample for block in blocks_of(task) for sample in block.samples]
        if 1 in samples and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        if 4 in samples:
            raise ValueError("hopeless")
        return real(task, *shared)

    monkeypatch.setattr(engine, "run_remotely", unlucky)
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 1.2e-3)
    study = small_study(outputs="results", uncertainty={"samples": 5, **NOISE})
    with pytest.raises(
        RunError, match=r"1 task of \d+ kept failing(.|\n)*sample 4.*ValueError: hopeless"
    ):
        run(study, "out")
    done = open_results("out", allow_incomplete=True).table()["sample"].unique()
    assert (done.to_pylist(), (tmp_path / "died").exists()) == ([0, 1, 2, 3, 5], True)


def test_workers_with_other_code_of_the_same_version_stop_the_run(connected, monkeypatch):
    other = Path(shutil.copytree(WORKER_PACKAGE, "other", ignore=lambda *_: ["__pycache__"]))
    assert release_of(other) == WORKER_RELEASE
    steps = other / "core" / "search" / "steps.py"
    steps.write_text(steps.read_text().replace("<=", "<"))
    monkeypatch.setattr("srd_batch.planner.workload.WORKER_RELEASE", release_of(other))
    with pytest.raises(RunError, match="same release on every node"):
        run(small_study(), "out")
    assert not [*Path("out").glob("*/*.parquet")]


@pytest.mark.slow
def test_three_nodes_of_which_one_dies(monkeypatch):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 0.05)
    small = {"object_store_memory": 2 * 10**8}
    # Ray would wait a quarter of a minute before it takes a node for dead.
    checks = {"health_check_initial_delay_ms": 0, "health_check_period_ms": 200}
    head = {"num_cpus": 0, "include_dashboard": False, "_system_config": checks, **small}
    nodes = Cluster(initialize_head=True, head_node_args=head)
    try:
        workers = [nodes.add_node(num_cpus=1, **small) for _ in range(2)]
        recorded = []

        def take(intake, job, outcome, real=Intake.take):
            recorded.append(outcome.seconds)
            if len(recorded) == 2:
                nodes.remove_node(workers[0], allow_graceful=False)
            return real(intake, job, outcome)

        with monkeypatch.context() as patch:
            patch.setattr(Intake, "take", take)
            assert run(slow_study(15), "ray", address=nodes.address).tasks > 4
    finally:
        nodes.shutdown()
    run(slow_study(15), "inline", inline=True)
    assert all_rows("ray") == all_rows("inline")


def test_no_cluster_and_a_wrong_token_get_plain_messages(cluster):
    command = ("run", write_study(small_study()), "--address")
    assert "No Ray cluster answers" in cli(*command, f"127.0.0.1:{free_port()}", status=1).stderr
    assert (
        "RAY_AUTH_TOKEN" in cli(*command, cluster.address, status=1, RAY_AUTH_TOKEN="wrong").stderr
    )
    assert (
        "a dashboard's port" in cli(*command, cluster.url.removeprefix("http://"), status=2).stderr
    )
    assert "srd-batch submit" in cli(*command, cluster.url, status=2).stderr


def test_a_machine_that_is_no_node_is_told_so_at_once(cluster):
    with socket.create_server(("127.0.0.1", 0)) as stranger:  # the head of some other cluster
        threading.Thread(target=lambda: stranger.accept()[0].close(), daemon=True).start()
        with pytest.raises(InputError, match=r"only on one of the cluster's nodes.*ray://127"):
            run(small_study(), "out", address=f"127.0.0.1:{stranger.getsockname()[1]}")


FREEZES = "import time; time.sleep(600)"
DIES = """
import ray
from srd_batch.ray_driver.__main__ import main

def init(*_, **__):
    raise ConnectionAbortedError("RuntimeError: Starting Ray client server failed.")

ray.init = init
main()
"""


def spoil_joining(monkeypatch, *fates):
    """The first drivers run these programs instead. Returns those that are still to come."""
    fates = list(fates)

    def start(command, real=subprocess.Popen, **options):
        if "srd_batch.ray_driver" in command:
            fate = fates.pop(0) if fates else None
            seconds = 0.1 if fate == FREEZES else 60
            monkeypatch.setattr("srd_batch.engine.session._JOIN_SECONDS", seconds)
            command = [sys.executable, "-c", fate] if fate else command
        return real(command, **options)

    monkeypatch.setattr(subprocess, "Popen", start)
    return fates


def test_a_client_server_that_never_answers_is_given_up(cluster, monkeypatch):
    is_zombie = DIES.replace("RuntimeError: Starting Ray client server failed.", "ZombieProcess")
    left = spoil_joining(monkeypatch, DIES, is_zombie, *[FREEZES] * 3)
    with pytest.raises(RunError, match=r"in 4 tries: it did not answer within 0\.1 s"):
        run(small_study(), "out", address=cluster.client)
    assert left == [FREEZES]


def test_an_address_counts_beside_the_callers_own_ray(connected, cluster, monkeypatch):
    with pytest.raises(RunError, match="No Ray cluster answers"):
        run(small_study(), "out", address=f"127.0.0.1:{free_port()}")
    spoil_joining(monkeypatch, FREEZES)  # a second try joins
    run(small_study(), "out", address=cluster.client)
    run(small_study(), "inline", inline=True)
    assert all_rows("out") == all_rows("inline") and ray.is_initialized()


@pytest.mark.parametrize(
    ("workers", "demand"), [([], None), ([{"CPU": 1, "memory": 10**9}], 10**9)]
)
def test_no_task_asks_for_more_memory_than_a_known_node_has(
    connected, monkeypatch, workers, demand
):
    nodes = [{"Alive": True, "Resources": x} for x in ({"memory": 10**12}, *workers)]
    monkeypatch.setattr(ray, "nodes", lambda: nodes)
    tasks, function = engine.RayTasks(), SimpleNamespace(memory=None, options=SimpleNamespace)
    assert tasks.cpus() == len(workers)
    assert tasks._placed(function, 10**11).memory == demand
