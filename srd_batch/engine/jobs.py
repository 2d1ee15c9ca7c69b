"""Ray's Jobs API: submit a study to a cluster, and follow it.

This speaks the REST interface itself, so the Ray on this side need not be the cluster's.
"""

import hashlib
import io
import json
import os
import re
import shlex
import sys
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from srd_batch.engine.addresses import no_answer
from srd_batch.errors import TOKEN_REMEDY, InputError, RunError
from srd_batch.release import whole_release
from srd_batch.wording import printable, quoted
from srd_workers.core.keys import key_of

UPLOAD_BYTES = 100 * 2**20
"""Ray's dashboard refuses a larger request."""

_POLL_SECONDS = 0.5
_PATIENCE_SECONDS = 60.0
_COMMAND_NOT_FOUND = 127


class AwayError(RunError):
    """The Jobs API does not answer. Its jobs may well be running."""


@dataclass(frozen=True)
class JobState:
    id: str
    status: str
    ended: bool
    study: str
    out: str
    started: datetime | None
    exit_code: int | None
    message: str
    digest: str = ""
    """Of the study, its files and the command."""


class Jobs:
    def __init__(self, address: str) -> None:
        self._address = address = (address if "://" in address else f"http://{address}").rstrip("/")
        if not address.startswith(("http://", "https://")):
            raise InputError(f"{address}: give the Jobs API's address, such as http://HOST:8265.")
        self._headers = _headers()
        if "ray_version" not in (self._request("GET", "version") or {}):
            raise self._away("it answers, but not as Ray does")

    def submit(
        self, folder: Path, arguments: list[str], about: dict[str, str], id: str | None
    ) -> str:
        """Run `srd-batch` with `arguments` in a copy of `folder`, unless job `id` is just that."""
        package = _zipped(folder)
        digest = hashlib.sha256(
            package + key_of([x for x in arguments if x != "--update"]).encode()
        ).hexdigest()
        if id is not None and (job := self.find(id)):
            if job.digest != digest:
                raise InputError(
                    f"The job {quoted(id)} exists, and has other inputs or another output: it is "
                    f"{quoted(job.study)} into {printable(job.out)}. Choose another --job-id."
                )
            return id
        if len(package) > UPLOAD_BYTES:
            raise too_large()
        name = f"_ray_pkg_{hashlib.sha256(package).hexdigest()[:16]}.zip"
        self._request("PUT", f"packages/gcs/{name}", data=package)
        command = shlex.join(["srd-batch", *arguments, "--require-version", whole_release()])
        if urlsplit(self._address).hostname in ("127.0.0.1", "localhost", "::1"):
            # A cluster on this machine may have been started outside our environment's PATH.
            command = f'PATH="$PATH":{shlex.quote(str(Path(sys.executable).parent))} {command}'
        options = {
            "runtime_env": {"working_dir": f"gcs://{name}"},
            "metadata": about | {"digest": digest},
        }
        return self.start(command, submission_id=id, **options)

    def start(self, command: str, **options: Any) -> str:
        return str(
            self._request("POST", "jobs/", json={"entrypoint": command, **options})["submission_id"]
        )

    def all(self) -> list[JobState]:
        jobs = sorted(self._request("GET", "jobs/"), key=lambda job: job.get("start_time") or 0)
        return [_state(job) for job in jobs if job.get("submission_id")]

    def find(self, id: str) -> JobState | None:
        job = self._request("GET", f"jobs/{quote(id, safe='')}") if id.strip(".") else None
        return _state(job) if job and job.get("submission_id") == id else None

    def state(self, id: str) -> JobState:
        if (job := self.find(id)) is None:
            raise InputError(f"No job {quoted(id)}. `srd-batch jobs list` has them.")
        return job

    def logs(self, id: str) -> str:
        return str(self._about(id, "GET", "logs")["logs"])

    def stop(self, id: str) -> bool:
        """Whether the job was still running."""
        return bool(self._about(id, "POST", "stop")["stopped"])

    def follow(self, id: str, show: Callable[[str], None]) -> int:
        """Pass the job's output to `show` until it ends, and return its exit status."""
        shown, answered = 0, time.monotonic()
        while True:
            try:
                state = self.state(id)
            except AwayError:
                if time.monotonic() - answered > _PATIENCE_SECONDS:
                    raise
                time.sleep(2)
                continue
            answered = time.monotonic()
            with suppress(RunError):  # a lost log changes nothing of how the job ended
                text = self.logs(id)
                show(text[shown:])
                shown = max(shown, len(text))
            if state.ended:
                break
            time.sleep(_POLL_SECONDS)
        if state.exit_code == _COMMAND_NOT_FOUND:
            raise RunError("srd-batch is not installed on the cluster. See docs/cluster.md.")
        if state.status == "succeeded":
            return 0
        if state.status == "failed" and state.exit_code in (1, 2):
            return state.exit_code
        raise RunError(f"The job {state.status}. {state.message}")

    def _about(self, id: str, method: str, what: str) -> Any:
        if (answer := self._request(method, f"jobs/{quote(id, safe='')}/{what}")) is None:
            self.state(id)
            raise RunError(f"{self._address} has no {what} for {quoted(id)}.")
        return answer

    def _request(self, method: str, path: str, **options: Any) -> Any:
        """The answer, or None if there is no such thing."""
        import requests

        timeout = (5, 10 if path == "version" else 300)
        try:
            url = f"{self._address}/api/{path}"
            answer = requests.request(
                method, url, headers=self._headers, timeout=timeout, **options
            )
            if answer.ok:
                return answer.json() if answer.content else {}
        except requests.RequestException as error:
            raise self._away(
                "refused" if "refused" in str(error) else type(error).__name__
            ) from None
        if answer.status_code == 404:
            return None
        if answer.status_code in (401, 403):
            raise RunError(f"The cluster at {self._address} refused us. {TOKEN_REMEDY}")
        if answer.status_code == 413:
            raise too_large()
        if answer.status_code in (502, 503, 504):
            raise self._away(f"status {answer.status_code}")
        last = (answer.text.strip().splitlines() or [answer.reason])[-1]
        raise RunError(f"{self._address}: {printable(last[:300])}")

    def _away(self, reason: str) -> AwayError:
        if reason == "refused":
            return AwayError(str(no_answer(self._address, "connection refused")))
        return AwayError(
            f"No Ray Jobs API answers at {self._address} ({reason}). "
            "It is on the dashboard's port, usually 8265."
        )


def check_id(id: str | None) -> None:
    if id is not None and not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,199}", id):
        raise InputError(
            f"--job-id {quoted(id)}: Ray puts the id in addresses and file names. Use letters, "
            "digits, and _ . or -."
        )


def too_large() -> InputError:
    return InputError(
        f"Packed, the study's files are more than the {UPLOAD_BYTES // 2**20} MiB that Ray takes. "
        "Put them in S3, and name them by their s3:// addresses."
    )


def _headers() -> dict[str, str]:
    """Ray's own client reads the same settings."""
    setting, headers = os.environ.get, {}
    token = setting("RAY_AUTH_TOKEN")
    with suppress(OSError):
        token = (
            token
            or Path(setting("RAY_AUTH_TOKEN_PATH") or Path.home() / ".ray/auth_token").read_text()
        )
    if token and setting("RAY_AUTH_MODE", "").lower() != "disabled":
        headers["Authorization"] = f"Bearer {token.strip()}"
    try:
        return headers | dict(json.loads(setting("RAY_JOB_HEADERS") or "{}"))
    except (ValueError, TypeError):
        raise InputError("RAY_JOB_HEADERS must be a JSON object of headers.") from None


def _zipped(folder: Path) -> bytes:
    """The same bytes for the same files, whenever they were written."""
    with zipfile.ZipFile(sink := io.BytesIO(), "w") as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            entry = zipfile.ZipInfo(path.relative_to(folder).as_posix())
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED, 1)
    return sink.getvalue()


def _state(job: dict[str, Any]) -> JobState:
    about, status = job.get("metadata") or {}, str(job["status"]).lower()
    return JobState(
        job["submission_id"],
        status,
        status in ("succeeded", "failed", "stopped"),
        about.get("study", ""),
        about.get("out", ""),
        datetime.fromtimestamp(job["start_time"] / 1000, UTC) if job.get("start_time") else None,
        job.get("driver_exit_code"),
        (job.get("message") or "").partition("\n")[0],
        about.get("digest", ""),
    )
