"""One writer per folder in S3."""

import json
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from srd_batch import InputError, RunError, run
from srd_batch.store import lock
from srd_batch.store.lock import lock_folder
from srd_workers.folders import open_folder
from tests.instances import small_study


def test_a_live_lease_is_respected_and_a_dead_one_is_taken(bucket):
    out = f"{bucket}/lease"
    with lock_folder(folder := open_folder(out)), pytest.raises(InputError, match="another run"):
        lease = json.loads(folder.read(".lock"))
        run(small_study(), out, inline=True)
    folder.write(".lock", json.dumps(lease | {"machine": "elsewhere"}).encode())
    with pytest.raises(InputError, match="lease lapses"):
        run(small_study(), out, inline=True)
    (dead := subprocess.Popen(["true"])).wait()
    folder.write(".lock", json.dumps(lease | {"pid": dead.pid}).encode())  # as after kill -9
    assert run(small_study(), out, inline=True).computed == 72


@pytest.mark.parametrize("before", [None, b'{"renewed": 0, "machine": "gone", "pid": 1}'])
def test_of_two_runs_that_both_find_it_free_one_gets_it(bucket, monkeypatch, before):
    folder = open_folder(f"{bucket}/race-{bool(before)}")
    if before:
        folder.write(".lock", before)
    seen = [lock._holder(folder.objects)]
    with lock_folder(folder) as check:
        # The second has looked before the first wrote, and then writes after it.
        monkeypatch.setattr(
            lock, "_holder", lambda x, real=lock._holder: seen.pop() if seen else real(x)
        )
        with pytest.raises(InputError, match="another run"), lock_folder(folder):
            pass
        check()


def test_a_run_that_was_suspended_finds_that_it_has_lost_the_lease(bucket, monkeypatch):
    folder = open_folder(f"{bucket}/lost")
    with lock_folder(folder) as check:
        folder.write(".lock", theirs := b'{"token": "x", "renewed": 0, "machine": "m", "pid": 1}')
        monkeypatch.setattr(lock, "LEASE_SECONDS", 1e-9)
        with pytest.raises(RunError, match="taken this folder over"):
            check()
    assert folder.read(".lock") == theirs


def test_a_file_that_is_replaced_while_it_is_read_comes_whole(bucket):
    folder, versions = open_folder(f"{bucket}/replaced"), [b"a" * 10, b"b" * 5000]
    folder.write("file", versions[0])
    done = threading.Event()

    def keep_replacing():
        while not done.is_set():
            for version in versions:
                folder.write("file", version)

    with ThreadPoolExecutor(1) as thread:
        thread.submit(keep_replacing)
        try:
            read = {folder.read("file") for _ in range(60)}
        finally:
            done.set()
    assert read <= set(versions)
