"""A run in a real process that halts at a known point, so that a test can kill it just there.

Waiting for that point from outside would take a study long enough to win the race on any machine.
All the internals that this needs are patched here.
"""

import os
import signal
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.processes import started, wait_until

_TASK_SECONDS = 0.05
"""A small study then has many tasks, and still goes to Ray."""


@contextmanager
def halted(*arguments, files, count=1):
    """Yields the command's process, stopped by SIGSTOP once `count` paths match `files`."""
    command = sys.executable, "-m", __name__, files, count, *arguments
    paths = filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")])
    with started(*command, PYTHONPATH=os.pathsep.join(paths)) as process:
        status = psutil.Process(process.pid).status
        wait_until(lambda: status() in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE))
        assert process.poll() is None, process.communicate()
        yield process


def _halt_at(files, count):
    from srd_batch.runs.intake import Intake

    save_if_due = Intake.save_if_due

    def save_and_look(intake):
        save_if_due(intake)
        if len([*Path().glob(files)]) >= count:
            Intake.save_if_due = save_if_due
            os.kill(os.getpid(), signal.SIGSTOP)

    Intake.save_if_due = save_and_look


def _shorten_tasks():
    from srd_batch.planner import effort
    from srd_batch.runs import intake, runner

    for module, name in (
        (effort, "TASK_SECONDS"),
        (runner, "_SMALL_SECONDS"),
        (intake, "_SHORTEST_PAUSE_SECONDS"),
        (intake, "_LONGEST_PAUSE_SECONDS"),
    ):
        assert hasattr(module, name), name
        setattr(module, name, _TASK_SECONDS)


if __name__ == "__main__":
    from srd_batch.cli import main

    _shorten_tasks()
    _halt_at(files=sys.argv.pop(1), count=int(sys.argv.pop(1)))
    main()
