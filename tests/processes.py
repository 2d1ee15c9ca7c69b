"""The real command line, in real processes."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from tests.warm import warm_environment


def cli(*arguments, status=0, **environment):
    """Runs a command to its end, in a process that has its imports behind it."""
    done = subprocess.run(
        ["srd-batch", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=180,
        env=warm_environment(**environment),
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def on_a_full_disk(*arguments):
    """No file can pass 50 kB. A `preexec_fn` could deadlock, since this process has threads."""
    limited = (
        "import os, resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)); "
        "os.execvp('srd-batch', ['srd-batch', *sys.argv[1:]])"
    )
    command = [sys.executable, "-c", limited, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=180)


def background(*arguments):
    """The installed program in a new interpreter, to be looked at and sent signals."""
    return started("srd-batch", *arguments)


@contextmanager
def started(*command, **environment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*map(str, command)], env=os.environ | environment, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=120):
    """A costly condition is tried less often, which leaves the cores to what it waits for."""
    deadline, used = time.monotonic() + seconds, time.process_time()
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(min(max(0.03, 5 * (time.process_time() - used)), 0.3))
        used = time.process_time()
    return result


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
