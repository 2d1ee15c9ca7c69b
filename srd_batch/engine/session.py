"""Join a Ray cluster, or start a private one that stays on loopback, in a child process."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from srd_batch.allowance import allowance
from srd_batch.engine.addresses import check_joinable
from srd_batch.engine.child import Connection, start_driver
from srd_batch.engine.cleanup import private_home
from srd_batch.engine.privacy import private_environment
from srd_batch.errors import RunError
from srd_batch.ray_driver.channel import NotJoinedError

_JOIN_TRIES = 4
_JOIN_SECONDS = 60.0
_ANY_RAY = {
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # under `uv run`, Ray would upload the working folder
    "PYTHONUNBUFFERED": "1",
}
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
def ray_session(address: str | None, cpus: int | None) -> Iterator[Callable[..., Any]]:
    """Yields a function that calls a method of the child's `RayTasks`. Ray starts meanwhile."""
    with ExitStack() as stack:
        environment, sizes = os.environ | _ANY_RAY, {}
        if address:
            check_joinable(address)
        else:
            home = stack.enter_context(private_home())
            environment |= private_environment(home) | _EMBEDDED | {"RAY_TMPDIR": str(home)}
            environment.pop("RAY_ADDRESS", None)
            given = allowance()
            sizes = {"num_cpus": cpus or given.workers, "object_store_memory": given.store_memory}
        if address and address.startswith("ray://"):
            yield stack.enter_context(_client(address, environment)).call
        else:
            yield stack.enter_context(start_driver(address, sizes, environment)).call


@contextmanager
def _client(address: str, environment: dict[str, str]) -> Iterator[Connection]:
    """The server behind ray:// forks for each client. That fork may die, or never answer."""
    for _ in range(_JOIN_TRIES):
        with start_driver(address, {}, environment) as connection:
            try:
                connection.finish_within(_JOIN_SECONDS)
            except NotJoinedError as error:
                reason = str(error)
                continue
            yield connection
            return
    raise RunError(f"Cannot join the Ray cluster at {address} in {_JOIN_TRIES} tries: {reason}.")
