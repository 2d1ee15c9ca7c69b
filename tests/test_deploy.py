"""The deployment files: valid by their schemas, and their commands really run."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import jsonschema
import pytest
import yaml

from srd_batch import __version__, open_results, run
from srd_batch.engine.jobs import Jobs
from tests.deployed.needs import PROGRAMS
from tests.instances import ROOT, all_rows, shared, small_study, write_study
from tests.processes import background, cli, wait_until

DEPLOY = ROOT / "deploy"
MANIFESTS = {path.stem: yaml.safe_load(path.read_text()) for path in (DEPLOY / "kuberay").iterdir()}
JOBS = [MANIFESTS["job"]["spec"], MANIFESTS["cronjob"]["spec"]["jobTemplate"]]


def closed(schema):
    """The schema, with no field allowed that it does not name."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    strict = (
        {"additionalProperties": False}
        if schema.get("type") == "object" and "properties" in schema
        else {}
    )
    return strict | {key: closed(value) for key, value in schema.items()}


@pytest.mark.parametrize("name", ["cluster", "job", "cronjob"])
def test_manifests_fit_the_kuberay_schemas(name):
    manifest = MANIFESTS[name]
    schema = closed(json.loads(shared(f"kuberay/{manifest['kind']}.v1.json").read_text()))
    validator = jsonschema.validators.validator_for(schema)(schema)
    validator.validate(manifest)
    misspelt = json.loads(json.dumps(manifest).replace("runAsUser", "runAsUsr"))
    with pytest.raises(jsonschema.ValidationError, match="runAsUsr"):
        validator.validate(misspelt)


def test_all_clusters_are_alike_and_match_this_release():
    cluster = MANIFESTS["cluster"]["spec"]
    assert [job["rayClusterSpec"] for job in JOBS] == [cluster, cluster]
    assert (cluster["authOptions"]["mode"], cluster["enableInTreeAutoscaling"]) == ("token", True)
    assert (
        cluster["rayVersion"]
        == re.search(r"(?m)^ray==(.*)", (ROOT / "constraints.txt").read_text())[1]
    )
    assert f'"srd-batch:{__version__}"' in json.dumps(cluster)


@pytest.mark.parametrize("job", JOBS, ids=["job", "cronjob"])
def test_entry_points_run_as_ray_jobs(job, cluster, bucket):
    command = job["entrypoint"].replace("/opt/srd-batch", shlex.quote(str(ROOT)))
    jobs = Jobs(cluster.url)
    started = jobs.start(command.replace("s3://my-bucket", bucket))
    assert jobs.follow(started, print) == 0
    assert open_results(re.search(r"Output: (\S+)", jobs.logs(started))[1]).manifest.complete


def test_the_cron_job_fires_by_the_clock_that_names_its_folders():
    spec = MANIFESTS["cronjob"]["spec"]
    assert "timeZone" not in spec and "date -u" in spec["jobTemplate"]["entrypoint"]


def test_the_dockerfile_copies_what_exists_and_is_not_root():
    text = (DEPLOY / "Dockerfile").read_text()
    sources = [name for line in re.findall(r"(?m)^COPY (.*)", text) for name in line.split()[:-1]]
    assert all((ROOT / name).exists() for name in sources)
    assert re.findall(r"(?m)^USER (.*)", text) == ["1000"]
    assert "Usage" in cli(*json.loads(re.search(r"(?m)^CMD (.*)", text)[1])[1:]).stdout


def test_the_systemd_unit(tmp_path):
    text = (DEPLOY / "srd-batch-scheduler.service").read_text()
    text = text.replace("/opt/srd-batch/bin/srd-batch", shutil.which("srd-batch"))
    assert "\nOOMPolicy=continue" in text and "\nPrivateTmp" not in text
    text = text.replace("/var/lib/srd-batch", str(tmp_path))
    job = {"study": write_study(small_study()), "cron": "@daily", "out": "runs", "inline": True}
    write_study({"jobs": [job]}, "schedule.yaml")
    with background(*shlex.split(re.search(r"ExecStart=(.*)", text)[1])[1:]) as scheduler:
        wait_until((tmp_path / "runs/latest").exists)
        scheduler.terminate()
        assert scheduler.wait() == 0
    if shutil.which("systemd-analyze"):
        (unit := tmp_path / "scheduler.service").write_text(text)
        checked = subprocess.run(
            ["systemd-analyze", "verify", unit], capture_output=True, text=True
        )
        assert (checked.returncode, str(unit) in checked.stderr) == (0, False), checked.stderr


def batch_script(*arguments, **variables):
    """Runs slurm.sbatch as Slurm would on one node. tests/deployed has the real Slurm."""
    job = {"JOB_ID": "7", "JOB_NUM_NODES": "1", "JOB_NODELIST": "a", "CPUS_ON_NODE": "1"}
    job = {f"SLURM_{name}": value for name, value in job.items()} | {"SLURMD_NODENAME": "a"}
    command = [shutil.which("bash"), DEPLOY / "slurm.sbatch", *arguments]
    environment = os.environ | job | variables
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=180)


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Slurm's nodes run Linux")


@pytest.mark.slow
@on_linux
def test_the_batch_script_runs_a_study_on_a_ray_of_its_own(tmp_path):
    study = write_study(small_study())
    (too_long := tmp_path / ("for-a-socket" * 6)).mkdir()
    done = batch_script(study, "out", TMPDIR=str(too_long), RAY_ADDRESS="127.0.0.1:9")
    assert done.returncode == 0, done.stderr
    assert all_rows("out") == all_rows(run(study, "inline", inline=True))


@pytest.mark.slow
@on_linux
def test_the_batch_script_shows_why_ray_did_not_start():
    done = batch_script(write_study(small_study()), "out", SLURM_MEM_PER_NODE="100")
    assert done.returncode == 1
    assert "Ray failed on a" in done.stderr and "object store" in done.stderr


@on_linux
@pytest.mark.parametrize(
    ("arguments", "variables", "message"),
    [
        (["study.yaml"], {}, "Usage: sbatch"),
        (["study.yaml", "out"], {"SLURM_JOB_ID": ""}, "Usage: sbatch"),
        (["study.yaml", "out"], {"PATH": "nowhere"}, "not on the PATH"),
    ],
)
def test_the_batch_script_refuses_a_wrong_call(arguments, variables, message):
    done = batch_script(*arguments, **variables)
    assert done.returncode == 2 and message in done.stderr


@on_linux
@pytest.mark.parametrize(
    ("check", "message"),
    [("slurm", "install iproute2 munge procps slurm-client"), ("sloth", "Choose from")],
)
def test_deploy_check_says_what_it_lacks(check, message):
    command, environment = [sys.executable, "-m", "tests.deployed", check], {"PATH": "nowhere"}
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env=environment)
    assert done.returncode == 1 and message in done.stderr


def test_deploy_check_leaves_no_check_out():
    files = (ROOT / "tests" / "deployed").glob("check_*.py")
    assert {path.stem.removeprefix("check_") for path in files} == set(PROGRAMS)
