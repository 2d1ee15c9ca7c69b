"""S3 servers that differ from the one in the other tests, or that refuse."""

import json

import pytest

from srd_batch import RunError, run
from srd_batch.store import lock
from srd_batch.store.lock import lock_folder
from srd_workers.folders import open_folder
from tests.instances import all_rows, small_study
from tests.processes import wait_until
from tests.s3 import s3_gateway


def like_ceph(request):
    if "aws-chunked" in request.headers.get("Content-Encoding", ""):
        return 411, "MissingContentLength"
    if request.command == "PUT" and '"' in request.headers.get("If-Match", ""):
        return 412, "PreconditionFailed"
    return None


def test_a_server_like_ceph_takes_a_run_and_an_update(bucket):
    changed = small_study(grid={"K": [1, 2]})
    with s3_gateway(like_ceph) as query:
        run(small_study(), out := f"{bucket}/ceph{query}", inline=True)
        run(changed, out, inline=True, update=True)
        assert all_rows(out) == all_rows(run(changed, "local", inline=True).out)


def test_a_server_like_ceph_renews_the_lease(bucket, monkeypatch):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.6)
    with (
        s3_gateway(like_ceph) as query,
        lock_folder(folder := open_folder(f"{bucket}/renewed{query}")) as check,
    ):
        first = json.loads(folder.read(".lock"))["renewed"]
        wait_until(lambda: json.loads(folder.read(".lock"))["renewed"] > first, 20)
        check()


@pytest.mark.parametrize(
    ("refusal", "cause"), [((412, "PreconditionFailed"), "If-Match"), ((403, "Denied"), "403")]
)
def test_a_renewal_that_fails_is_noticed(bucket, monkeypatch, caplog, refusal, cause):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.6)

    def is_stopped():
        try:
            return check()
        except OSError as error:
            return cause in str(error)

    with (
        s3_gateway(lambda request: "If-Match" in request.headers and refusal) as query,
        lock_folder(open_folder(f"{bucket}/stuck-{cause}{query}")) as check,
    ):
        wait_until(lambda: "the lease was not renewed" in caplog.text, 20)
        wait_until(is_stopped, 20)


def test_a_conflict_is_tried_again(bucket):
    refusals = [(409, "ConditionalRequestConflict")] * 2
    with s3_gateway(lambda x: x.command == "PUT" and refusals and refusals.pop()) as query:
        assert run(small_study(), f"{bucket}/conflict{query}", inline=True).manifest.complete
    assert not refusals


def test_a_server_without_conditional_writes_is_named_as_the_cause(bucket):
    with (
        s3_gateway(lambda x: "If-None-Match" in x.headers and (501, "NotImplemented")) as query,
        pytest.raises(RunError, match=r"501 NotImplemented.*no conditional writes") as raised,
    ):
        run(small_study(), f"{bucket}/plain{query}", inline=True)
    assert "resume" not in str(raised.value)
