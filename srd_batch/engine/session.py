"""Join a Ray cluster, or start a private one that stays on loopback."""

import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

import ray
from ray._private import ray_constants, worker
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.exceptions import AuthenticationError

from srd_batch.engine.cleanup import private_home
from srd_batch.engine.privacy import private_environment
from srd_batch.errors import InputError, RunError
from srd_batch.wording import notes

TOKEN_REMEDY = (
    "Put the cluster's token in RAY_AUTH_TOKEN or ~/.ray/auth_token or, if the cluster has no "
    "authentication, set RAY_AUTH_MODE=disabled."
)

_EMBEDDED = {
    "SPT_NOENV": "1",  # the cleaner must still read the variables of a process that is retitled
    # No dashboard is watching, and these reports would take time from the workers.
    "RAY_enable_metrics_collection": "0",
    "RAY_event_stats": "0",
    "RAY_raylet_report_resources_period_milliseconds": "1000",
    "RAY_task_events_report_interval_ms": "0",
    "REPORTER_UPDATE_INTERVAL_MS": "600000",
}


@contextmanager
def ray_session(address: str | None, cpus: int | None) -> Iterator[None]:
    """A connected Ray. One that the caller has already set up is used, and left running."""
    if ray.is_initialized():
        yield
        return
    with ExitStack() as stack:
        # Under `uv run`, Ray would upload the working folder and rebuild the environment.
        stack.enter_context(patch.object(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        stack.enter_context(patch.object(worker, "print_to_stdstream", _note_event))
        if address:
            check_reachable(address)
            stack.callback(ray.shutdown)
            _join(address)
        else:
            home = stack.enter_context(private_home())
            stack.enter_context(patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False))
            stack.callback(AuthenticationTokenLoader.instance().reset_cache)
            stack.callback(ray.shutdown, wait_for_processes=True)
            _start(home, cpus)
        yield


def check_reachable(address: str) -> None:
    """Fail at once where Ray would keep trying for minutes."""
    if address == "auto":
        return
    url = urlsplit(address if "://" in address else f"//{address}")
    try:
        port = url.port or {"http": 80, "https": 443}[url.scheme]
    except (ValueError, KeyError):
        raise InputError(f"{address}: expected an address with a port, as in HOST:6379.") from None
    try:
        socket.create_connection((url.hostname, port), timeout=5).close()
    except OSError as error:
        raise RunError(
            f"No Ray cluster answers at {address} ({error.strerror or error}). "
            "Check the address, and that the cluster is running."
        ) from None


def _note_event(data: dict[str, Any], ignore_prefix: bool = False) -> None:
    """Ray would print a lost node's whole log, and on standard output."""
    for message in data.get("lines", []):
        notes.warning(f"Ray: {message.partition('. ')[0][:200]}.")


def _start(home: Path, cpus: int | None) -> None:
    AuthenticationTokenLoader.instance().reset_cache()  # this Ray has a token of its own
    # Ray's sockets lie in its folder, and a socket's path may have some 100 characters at most.
    folder = {"_temp_dir": str(home / "ray")} if len(str(home)) <= 30 else {}
    with patch.dict(os.environ, private_environment(home) | _EMBEDDED):
        _init(address="local", num_cpus=cpus, include_dashboard=False, **folder)


def _join(address: str) -> None:
    try:
        _init(address=address)
    except AuthenticationError:
        raise RunError(f"The cluster at {address} refused us. {TOKEN_REMEDY}") from None
    except (ConnectionError, RuntimeError, ValueError) as error:
        raise RunError(f"Cannot join the Ray cluster at {address}: {error}") from None


def _init(**options: Any) -> None:
    handler = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(log_to_driver=False, logging_level=logging.ERROR, **options)
    finally:
        # Ray's own handler would end the process before the manifest is saved.
        if callable(handler) and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)
