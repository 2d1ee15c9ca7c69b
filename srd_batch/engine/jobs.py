"""Ray's Jobs API: submit a study to a cluster, and follow it."""

import logging
import os
import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

import ray
import requests
from ray.exceptions import AuthenticationError
from ray.job_submission import JobSubmissionClient

from srd_batch.engine.session import TOKEN_REMEDY, check_reachable
from srd_batch.errors import InputError, RunError
from srd_batch.wording import printable, quoted
from srd_workers import __version__

_POLL_SECONDS = 0.5
_PATIENCE_SECONDS = 60.0
_COMMAND_NOT_FOUND = 127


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


class _Client(JobSubmissionClient):
    def _do_request(self, method: str, endpoint: str, **options: Any) -> requests.Response:
        # Ray's client would wait for ever.
        options.setdefault("timeout", (5, 10 if endpoint == "/api/version" else 300))
        return super()._do_request(method, endpoint, **options)


class Jobs:
    def __init__(self, address: str) -> None:
        self._address = address = address if "://" in address else f"http://{address}"
        if not address.startswith(("http://", "https://")):
            raise InputError(f"{address}: give the Jobs API's address, such as http://HOST:8265.")
        check_reachable(address)
        logging.getLogger("ray").setLevel(logging.ERROR)
        for name in ("ray.dashboard.modules.dashboard_sdk", "ray.dashboard.modules.job.sdk"):
            logging.getLogger(name).setLevel(logging.ERROR)
        with self._plain_errors():
            # Ray lets these variables override the address that it is given.
            with _without("RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):
                self._client = _Client(address)
            self._ray_version = self._client._do_request("GET", "/api/version").json()[
                "ray_version"
            ]

    def submit(
        self, folder: Path, arguments: list[str], about: dict[str, str], id: str | None
    ) -> str:
        """Run `srd-batch` with `arguments` in a copy of `folder`, unless job `id` exists."""
        if self._ray_version.split(".")[:2] != ray.__version__.split(".")[:2]:
            raise RunError(
                f"Version mismatch: the cluster runs Ray {printable(self._ray_version)}, and "
                f"srd-batch {__version__} needs {ray.__version__}. Install the same on both sides."
            )
        if id is not None and any(job.id == id for job in self.all()):
            return id
        command = shlex.join(["srd-batch", *arguments, "--require-version", __version__])
        if urlsplit(self._address).hostname in ("127.0.0.1", "localhost", "::1"):
            # A cluster on this machine may have been started outside our environment's PATH.
            command = f'PATH="$PATH":{shlex.quote(str(Path(sys.executable).parent))} {command}'
        with self._plain_errors():
            return self._client.submit_job(
                entrypoint=command,
                submission_id=id,
                runtime_env={"working_dir": str(folder)},
                metadata=about,
            )

    def all(self) -> list[JobState]:
        with self._plain_errors():
            jobs = sorted(self._client.list_jobs(), key=lambda job: job.start_time or 0)
        return [_state(job) for job in jobs if job.submission_id]

    def state(self, id: str) -> JobState:
        with self._plain_errors(id):
            return _state(self._client.get_job_info(id))

    def logs(self, id: str) -> str:
        with self._plain_errors(id):
            return self._client.get_job_logs(id)

    def stop(self, id: str) -> bool:
        """Whether the job was still running."""
        with self._plain_errors(id):
            return self._client.stop_job(id)

    def follow(self, id: str, show: Callable[[str], None]) -> int:
        """Pass the job's output to `show` until it ends, and return its exit status."""
        shown, answered = 0, time.monotonic()
        while True:
            try:
                state, text = self.state(id), self.logs(id)
            except RunError:
                if time.monotonic() - answered > _PATIENCE_SECONDS:
                    raise
                time.sleep(2)
                continue
            show(text[shown:])
            shown, answered = len(text), time.monotonic()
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

    @contextmanager
    def _plain_errors(self, id: str | None = None) -> Iterator[None]:
        try:
            yield
        except AuthenticationError:
            raise RunError(f"The cluster at {self._address} refused us. {TOKEN_REMEDY}") from None
        except (OSError, KeyError) as error:
            raise RunError(
                f"No Ray Jobs API answers at {self._address} ({type(error).__name__}). "
                "It is on the dashboard's port, usually 8265."
            ) from None
        except RuntimeError as error:
            if id is not None and "status code 404" in str(error):
                raise InputError(f"No job {quoted(id)}. `srd-batch jobs list` has them.") from None
            raise RunError(f"{self._address}: {str(error).strip().splitlines()[-1]}") from None


@contextmanager
def _without(*variables: str) -> Iterator[None]:
    with patch.dict(os.environ):
        for name in variables:
            os.environ.pop(name, None)
        yield


def _state(job: Any) -> JobState:
    about = job.metadata or {}
    return JobState(
        job.submission_id,
        job.status.value.lower(),
        job.status.is_terminal(),
        about.get("study", ""),
        about.get("out", ""),
        datetime.fromtimestamp(job.start_time / 1000, UTC) if job.start_time else None,
        job.driver_exit_code,
        (job.message or "").partition("\n")[0],
    )
