"""The child process that talks to Ray: its start, its answers and its end."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from srd_batch.errors import RESUME, RunError
from srd_batch.ray_driver.channel import NotJoinedError, receive, send
from srd_batch.wording import notes


@contextmanager
def start_driver(
    address: str | None, sizes: dict[str, int | None], environment: dict[str, str]
) -> Iterator["Connection"]:
    """It has begun to connect, and is ended on leaving. `sizes` are for an embedded `ray.init`."""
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
        connection = Connection(child, stack.enter_context(log.open("rb")))
        # An open file needs no name, and without one it cannot outlast a kill. Windows refuses.
        shutil.rmtree(log.parent, ignore_errors=True)
        connection.begin("connect", address, sizes)
        yield connection


def _python_path() -> str:
    """The child and the embedded workers import the packages from where we did."""
    packages = (sys.modules[name].__file__ or "" for name in ("srd_batch", "srd_workers"))
    homes = dict.fromkeys(str(Path(file).parents[1]) for file in packages)
    own = [home for home in homes if Path(home).name not in ("site-packages", "dist-packages")]
    return os.pathsep.join([*own, *filter(None, [os.environ.get("PYTHONPATH")])])


class Connection:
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
