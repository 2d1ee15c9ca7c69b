"""Runs into Ceph's S3 gateway, which is stricter than the suite's server in several ways."""

import json
import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import psutil
import pytest
from botocore.session import Session

from srd_batch import run
from srd_batch.errors import BusyError
from srd_batch.store import lock
from srd_batch.store.lock import LEASE_SECONDS, LOCK_FILE, lock_folder
from srd_workers.folders import open_folder
from tests.deployed.ceph import ceph_gateway
from tests.deployed.studies import long_study
from tests.instances import all_rows, small_study, write_study
from tests.processes import background, cli, wait_until

BUCKET = "studies"
BUSY = "another run is writing"


class Output:
    """A folder in the bucket, as a client other than srd-batch sees it."""

    def __init__(self, client, name):
        self._client, self._prefix, self.address = client, f"{name}/", f"s3://{BUCKET}/{name}"

    def objects(self):
        listed = self._client.list_objects(Bucket=BUCKET, Prefix=self._prefix).get("Contents", [])
        return {entry["Key"].removeprefix(self._prefix): entry for entry in listed}

    def parts(self):
        """When each part of `results` was written."""
        parts = (item for item in self.objects().items() if item[0].startswith("results/"))
        return {name: entry["LastModified"] for name, entry in parts}

    def lease(self):
        return json.load(self._client.get_object(**self._at(LOCK_FILE))["Body"])

    def put(self, name, data):
        self._client.put_object(Body=data, **self._at(name))

    def _at(self, name):
        return {"Bucket": BUCKET, "Key": self._prefix + name}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """The gateway listens where tests/conftest.py sends every S3 client."""
    port, owner = urlsplit(os.environ["AWS_ENDPOINT_URL"]).port, os.environ["AWS_ACCESS_KEY_ID"]
    with ceph_gateway(tmp_path_factory.mktemp("ceph"), port, [owner, "driver"]):
        client = Session().create_client("s3", os.environ["AWS_REGION"])
        client.create_bucket(Bucket=BUCKET)
        rights = {"Effect": "Allow", "Action": "s3:*"}
        rights["Principal"] = {"AWS": [f"arn:aws:iam:::user/{user}" for user in (owner, "driver")]}
        rights["Resource"] = [f"arn:aws:s3:::{BUCKET}", f"arn:aws:s3:::{BUCKET}/*"]
        policy = json.dumps({"Version": "2012-10-17", "Statement": [rights]})
        client.put_bucket_policy(Bucket=BUCKET, Policy=policy)
        yield client


@pytest.fixture
def out(client, tmp_path):
    return Output(client, tmp_path.name)


def long_run(out):
    return ["run", write_study(long_study()), "--out", out.address, "--cpus", 1]


def test_a_clusters_workers_write_the_parts(out, cluster):
    study = write_study(small_study())
    keys = {"AWS_ACCESS_KEY_ID": "driver", "AWS_SECRET_ACCESS_KEY": "driver"}
    cli("run", study, "--out", out.address, "--address", cluster.address, **keys)
    assert all_rows(out.address) == all_rows(run(study, "inline", inline=True))
    writers = {name: entry["Owner"]["ID"] for name, entry in out.objects().items()}
    assert writers["manifest.json"] == "driver" and LOCK_FILE not in writers
    assert {writers[name] for name in out.parts()} == {os.environ["AWS_ACCESS_KEY_ID"]}


def test_an_update_and_its_undoing(out):
    first, second = small_study(), small_study(grid={"N": [1, 2], "K": [5, 10]})
    run(first, out.address, inline=True)
    command = ["run", write_study(second), "--out", out.address, "--cpus", 2]
    assert "Give --update" in cli(*command, status=2).stderr
    assert "Set aside" in cli(*command, "--update").stdout
    assert all_rows(out.address) == all_rows(run(second, "second", inline=True))
    assert run(first, out.address, inline=True, update=True).computed == 0
    assert all_rows(out.address) == all_rows(run(first, "first", inline=True))
    cli("verify", out.address)


def test_verify_finds_a_damaged_part_and_a_run_replaces_it(out):
    whole = all_rows(run(small_study(), out.address, inline=True))
    cli("verify", out.address)
    part = min(out.parts())
    out.put(part, bytes(out.objects()[part]["Size"]))
    said = cli("verify", out.address, status=1)
    assert part in said.stdout + said.stderr
    cli("verify", out.address, "--repair")
    assert part not in out.parts()
    assert run(small_study(), out.address, inline=True).tasks == 1
    assert all_rows(out.address) == whole


def test_after_kill_9_the_same_machine_resumes_at_once(out, long_rows):
    with background(*long_run(out)) as killed:
        earlier = wait_until(out.parts)
    assert out.lease()["pid"] == killed.pid
    assert "were there already" in cli(*long_run(out)).stdout
    assert earlier.items() < out.parts().items()
    assert all_rows(out.address) == long_rows
    cli("verify", out.address)


def test_a_living_run_renews_its_lease_and_keeps_a_second_out(out, long_rows):
    with background(*long_run(out)) as first:
        wait_until(out.parts)
        children = psutil.Process(first.pid).children()
        (driver,) = (child for child in children if "srd_batch.ray_driver" in child.cmdline())
        driver.suspend()  # the run lives on, and waits for it
        try:
            for _ in range(2):
                lease = out.lease()
                wait_until(lambda old=lease: out.lease() != old, LEASE_SECONDS / 3)
                assert out.lease()["renewed"] > lease["renewed"]
                assert BUSY in cli(*long_run(out), status=2).stderr
                assert out.lease()["token"] == lease["token"]
        finally:
            driver.resume()
        notes = first.communicate(timeout=180)[1]
        assert first.returncode == 0 and "lease" not in notes, notes
    assert LOCK_FILE not in out.objects()
    assert all_rows(out.address) == long_rows


def test_another_machine_takes_over_once_a_dead_runs_lease_has_lapsed(out, long_rows):
    elsewhere = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec srd-batch "$@"', "sh"]
    with subprocess.Popen([*elsewhere, *map(str, long_run(out))]) as killed:
        try:
            earlier = wait_until(out.parts)
        finally:
            killed.kill()
    assert BUSY in cli(*long_run(out), status=2).stderr
    time.sleep(out.lease()["renewed"] + LEASE_SECONDS + 1 - time.time())
    assert "were there already" in cli(*long_run(out)).stdout
    assert earlier.items() < out.parts().items()
    assert all_rows(out.address) == long_rows


@pytest.mark.parametrize("is_lapsed", [False, True], ids=["no lease", "a lapsed lease"])
def test_of_two_that_race_for_the_lease_just_one_wins(out, is_lapsed, monkeypatch):
    folder, both_have_looked = open_folder(out.address), threading.Barrier(2, timeout=30)
    look, looked = lock._holder, threading.local()

    def look_and_wait(objects):
        """Both racers find the lease free before either writes, so only Ceph can part them."""
        found = look(objects)
        if getattr(looked, "is_first", False):
            looked.is_first = False
            both_have_looked.wait()
        return found

    def take(held):
        looked.is_first = True
        try:
            return held.enter_context(lock_folder(folder))
        except BusyError:
            return None

    monkeypatch.setattr(lock, "_holder", look_and_wait)
    for _ in range(50):
        if is_lapsed:
            out.put(LOCK_FILE, json.dumps({"renewed": 0, "machine": "elsewhere", "pid": 1}))
        with ExitStack() as held, ThreadPoolExecutor(2) as racers:
            assert sum(map(bool, racers.map(take, [held, held]))) == 1
            assert out.lease()["pid"] == os.getpid()
        assert LOCK_FILE not in out.objects()
