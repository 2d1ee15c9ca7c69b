"""A job's `on_success` and `on_failure` commands."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path

from srd_batch.schedule.history import Firing
from srd_batch.schedule.model import ScheduledJob

_LONGEST_SECONDS = 300


def notify(job: ScheduledJob, firing: Firing, log: Path, report: str, folder: Path) -> str | None:
    """Run the command for how the firing ended, in `folder`. Returns what went wrong with it."""
    key = "on_success" if firing.status == "complete" else "on_failure"
    if (command := getattr(job, key)) is None:
        return None
    facts = {
        "JOB": job.name,
        "STUDY": job.study,
        "DUE": firing.due,
        "STATUS": firing.status,
        "FAILURES": str(firing.failures),
        "MESSAGE": firing.message.replace("\0", ""),
        "OUT": firing.folder,
        "LOG": str(log),
        "REPORT": report,
    }
    environment = os.environ | {f"SRD_{name}": value for name, value in facts.items()}
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,  # not the log, since a full disk is worth telling of
            stderr=subprocess.STDOUT,
            timeout=_LONGEST_SECONDS,
        )
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        return f"{key} failed: {error}"
    with suppress(OSError), log.open("ab") as file:
        file.write(done.stdout)
    return f"{key} ended with exit status {done.returncode}" if done.returncode else None
