"""Join a Ray cluster, or start a private one that stays on loopback, in a child process."""

import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from srd_batch.engine.addresses import check_joinable
from srd_batch.engine.cleanup import private_home
from srd_batch.engine.privacy import private_environment
from srd_batch.errors import RESUME, RunError
from srd_batch.ray_driver.channel import NotJoinedError, receive, send
from srd_batch.wording import notes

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
        environment = os.environ | _ANY_RAY
        if address:
            check_joinable(address)
        else:
            home = stack.enter_context(private_home())
            environment |= private_environment(home) | _EMBEDDED | {"RAY_TMPDIR": str(home)}
            environment.pop("RAY_ADDRESS", None)
        start = partial(_driver, address, cpus, environment)
        is_client = (address or "").startswith("ray://")
        yield stack.enter_context(_client(start, address) if is_client else start()).call


@contextmanager
def _client(
    start: Callable[[], AbstractContextManager["_Connection"]], address: str | None
) -> Iterator["_Connection"]:
    """The server behind ray:// forks for each client. Now and then that fork dies, or freezes."""
    for _ in range(_JOIN_TRIES):
        with start() as connection:
            try:
                connection.finish_within(_JOIN_SECONDS)
            except NotJoinedError as error:
                reason = str(error)
                continue
            yield connection
            return
    raise RunError(f"Cannot join the Ray cluster at {address} in {_JOIN_TRIES} tries: {reason}.")


@contextmanager
def _driver(
    address: str | None, cpus: int | None, environment: dict[str, str]
) -> Iterator["_Connection"]:
    with ExitStack() as stack:
        log = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="srd-log-")), "ray.log")
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "srd_batch.ray_driver"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stack.enter_context(log.open("ab")),
            env=environment | {"PYTHONPATH": _python_path()},
            start_new_session=True,  # Ctrl-C is for us alone
        )
        stack.callback(_end, child, politely=bool(address))
        connection = _Connection(child, stack.enter_context(log.open("rb")))
        connection.begin("connect", address, cpus)
        yield connection


def _python_path() -> str:
    """The child and the embedded workers import the packages from where we did."""
    packages = (sys.modules[name].__file__ or "" for name in ("srd_batch", "srd_workers"))
    homes = dict.fromkeys(str(Path(file).parents[1]) for file in packages)
    own = [home for home in homes if Path(home).name not in ("site-packages", "dist-packages")]
    return os.pathsep.join([*own, *filter(None, [os.environ.get("PYTHONPATH")])])


class _Connection:
    def __init__(self, child: "subprocess.Popen[bytes]", log: IO[bytes]) -> None:
        assert child.stdin and child.stdout
        self._requests, self._answers, self._log = child.stdin, child.stdout, log
        self._child, self._is_answered = child, True

    def begin(self, *call: Any) -> None:
        """The next call waits for this one, and raises its error."""
        if not self._is_answered:
            self._answer()
        with suppress(BrokenPipeError):  # the missing answer will tell
            send(self._requests, call)
        self._is_answered = False

    def call(self, *call: Any) -> Any:
        self.begin(*call)
        return self._answer()

    def finish_within(self, seconds: float) -> None:
        """Wait for the call that was begun. If that takes too long, the child is ended."""
        is_late = threading.Event()

        def give_up() -> None:
            is_late.set()
            self._child.kill()

        (timer := threading.Timer(seconds, give_up)).start()
        try:
            self._answer()
        except RunError:
            if not is_late.is_set():
                raise
        finally:
            timer.cancel()
            timer.join()
        if is_late.is_set():
            raise NotJoinedError(f"it did not answer within {seconds:g} s")

    def _answer(self) -> Any:
        try:
            self._is_answered = True
            answer = receive(self._answers)
        except EOFError:
            said = [x for x in self._printed() if re.search(r"Error|failed|Failed|FATAL", x)]
            reason = f": {said[-1][:300]}" if said else ""
            raise RunError(f"Ray's driver process ended{reason}. {RESUME}") from None
        for line in self._printed():  # Ray would print a lost node's whole log
            if event := re.match(r"\((raylet|autoscaler|gcs_server)[^)]*\) (.*)", line):
                notes.warning(f"Ray: {event[2].partition('. ')[0][:200]}.")
        if isinstance(answer, RunError):
            raise answer
        return answer

    def _printed(self) -> list[str]:
        return re.sub(r"\x1b\[[\d;]*m", "", self._log.read().decode(errors="replace")).splitlines()


def _end(child: "subprocess.Popen[bytes]", politely: bool) -> None:
    """A cluster is told that we leave. An embedded Ray is simply ended, with all its processes."""
    if not politely:
        child.kill()
    for pipe in filter(None, (child.stdout, child.stdin)):
        with suppress(OSError):
            pipe.close()
    with suppress(subprocess.TimeoutExpired):
        child.wait(5)
    child.kill()
    child.wait()
