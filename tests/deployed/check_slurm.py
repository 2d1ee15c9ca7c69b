"""deploy/slurm.sbatch, and a plain run, as jobs of a real Slurm."""

import os
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from srd_batch import run
from tests.deployed.commands import call
from tests.deployed.slurm import NODES, Job, slurm_cluster
from tests.deployed.studies import long_study
from tests.instances import ROOT, all_rows, part_stamps, small_study, write_study
from tests.processes import cli, is_alive, wait_until

SCRIPT = ROOT / "deploy/slurm.sbatch"
MEGABYTE = 2**20


@pytest.fixture(scope="module")
def slurm():
    # Short enough for the script to accept a TMPDIR in it.
    with (
        tempfile.TemporaryDirectory(prefix="s", dir="/tmp") as folder,
        slurm_cluster(Path(folder)) as variables,
    ):
        yield variables


@pytest.fixture(autouse=True)
def _on_an_idle_cluster(slurm, monkeypatch):
    for name, value in slurm.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("RAY_AUTH_MODE")  # the script has to ask for a token itself
    yield
    call("scancel", "--me")
    wait_until(lambda: not call("squeue", "--noheader"))


def in_mid_run(*options):
    job = Job(*options, SCRIPT, write_study(long_study()), "out")
    job.wait_for(lambda: any(Path("out/results").glob("*.parquet")))
    return job


def flag(raylet, name):
    return next(word.partition("=")[2] for word in raylet.cmdline() if word.startswith(f"{name}="))


def resources(raylet):
    words = flag(raylet, "--static_resource_list").split(",")
    return dict(zip(words[::2], map(float, words[1::2]), strict=True))


def is_computing(raylet):
    with suppress(psutil.Error):
        return any("run_remotely" in " ".join(child.cmdline()) for child in raylet.children())
    return False


def assert_cleared_up(processes):
    """Nothing is left of these processes, or in any node's TMPDIR."""
    wait_until(lambda: not any(map(is_alive, processes)), 10)
    listing = ["find", os.environ["TMPDIR"], "-mindepth", 1]
    assert call("srun", f"--nodes={len(NODES)}", *listing) == ""


def test_two_jobs_share_a_node():
    study = write_study(small_study(), "my study.json")
    jobs = {out: Job("--nodelist=first", SCRIPT, study, out) for out in ("one", "the other")}
    jobs["one"].wait_for(lambda: all(job.raylets() for job in jobs.values()))
    assert len({flag(job.raylets()["first"], "--gcs-address") for job in jobs.values()}) == 2
    for out, job in jobs.items():
        assert job.exit_status() == 0, job.log
        assert all_rows(out) == all_rows(run(study, "inline", inline=True))


def test_the_job_has_the_runs_exit_status_and_passes_flags_on():
    run(small_study(), "out", inline=True)
    changed = write_study(small_study(grid={"N": [2, 3], "K": 5}))
    refused = Job(SCRIPT, changed, "out")
    assert refused.exit_status() == 2 and "Give --update" in refused.log
    assert Job(SCRIPT, changed, "out", "--update").exit_status() == 0
    assert all_rows("out") == all_rows(run(changed, "inline", inline=True))
    assert_cleared_up(refused.processes())


def test_two_nodes_compute_within_what_they_were_given(long_rows):
    job = Job(
        "--nodes=2", "--cpus-per-task=1", "--mem=3000", SCRIPT, write_study(long_study()), "out"
    )
    job.wait_for(lambda: len(job.raylets()) == 2)
    given = {"CPU": 1, "memory": 1500 * MEGABYTE, "object_store_memory": 600 * MEGABYTE}
    for raylet in job.raylets().values():
        assert given.items() <= resources(raylet).items()
        assert len(raylet.cpu_affinity()) == 1
        job.wait_for(lambda raylet=raylet: is_computing(raylet))
    processes = job.processes()
    assert job.exit_status() == 0, job.log
    assert all_rows("out") == long_rows
    assert "error" not in job.log
    assert_cleared_up(processes)


def test_only_the_token_admits_a_client_and_scancel_ends_everything():
    job = in_mid_run("--nodes=2", "--cpus-per-task=2", "--mem-per-cpu=1000")
    job.wait_for(lambda: len(job.raylets()) == 2)
    processes, raylets = job.processes(), job.raylets()
    driver(job).suspend()  # so that the job lasts
    path = Path(raylets["first"].environ()["RAY_AUTH_TOKEN_PATH"])
    token = path.read_text().strip()
    for raylet in raylets.values():
        assert {"CPU": 2, "memory": 1000 * MEGABYTE}.items() <= resources(raylet).items()
        copy = Path(f"/proc/{raylet.pid}/root{path}")
        assert [stat.S_IMODE(x.stat().st_mode) for x in (copy, copy.parent)] == [0o600, 0o700]
        assert copy.read_text().strip() == token
        assert Path(raylet.environ()["HOME"]) == path.parent
        assert copy.with_name("ray_bootstrap_config.yaml").exists()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            assert token not in f"{process.cmdline()} {process.environ()}"

    address = flag(raylets["first"], "--gcs-address")
    client = ["run", write_study(small_study(), "small.json"), "--address", address]
    network = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1"}
    for mode in ("disabled", "token"):  # with no token, and with the one of the tests' HOME
        refused = cli(*client, status=1, RAY_AUTH_MODE=mode, **network)
        assert "refused us" in refused.stderr
    ask = f"import ray; ray.init({address!r}); print(ray.cluster_resources()['CPU'], 'CPUs')"
    admitted = os.environ | network | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN_PATH": str(path)}
    assert "4.0 CPUs" in call(sys.executable, "-c", ask, env=admitted, timeout=60)

    call("scancel", job.id)
    wait_until(lambda: job.has_ended)
    assert (job["JobState"], job["Restarts"]) == ("CANCELLED", "0")
    assert len(token) == 64 and token not in job.log
    assert_cleared_up(processes)


def driver(job):
    """The run's child that hands tasks to Ray."""
    for process in job.processes():
        with suppress(psutil.Error):
            if "srd_batch.ray_driver" in process.cmdline():
                return process
    raise AssertionError(job.log)


def reach_the_time_limit(job):
    driver(job).suspend()  # Slurm looks at time limits only twice a minute
    call("scontrol", "update", f"JobId={job.id}", "TimeLimit=2")
    job.wait_for(lambda: job["Restarts"] == "1")
    assert "The time limit is near" in job.log
    job.wait_for(lambda: job["JobState"] == "PENDING")
    call("scontrol", "update", f"JobId={job.id}", "TimeLimit=60")


def preempt(job):
    assert Job("--partition=urgent", "--nodes=2", "--exclusive", "--wrap=true").exit_status() == 0
    assert "PREEMPTION" in job.log


@pytest.mark.parametrize(("interrupt", "nodes"), [(reach_the_time_limit, 2), (preempt, 1)])
def test_a_requeued_job_resumes(interrupt, nodes, long_rows):
    job = in_mid_run(f"--nodes={nodes}", "--time=60")
    processes, earlier = job.processes(), part_stamps("out")
    interrupt(job)
    assert job.exit_status() == 0 and job["Restarts"] == "1", job.log
    assert earlier.items() < part_stamps("out").items()
    assert all_rows("out") == long_rows
    assert all(text in job.log for text in ("start 1", "start 2", "were there already")), job.log
    assert_cleared_up(processes)


def test_a_plain_run_sizes_its_ray_by_the_job(long_rows):
    command = f"srd-batch run {write_study(long_study())} --out out"
    job = Job("--cpus-per-task=1", "--mem=2000", f"--wrap={command}")
    job.wait_for(job.raylets)
    (has,) = map(resources, job.raylets().values())
    assert has["CPU"] == 1
    assert has["object_store_memory"] <= 0.3 * 2000 * MEGABYTE  # Ray takes 30% of the machine's
    assert job.exit_status() == 0, job.log
    assert all_rows("out") == long_rows
