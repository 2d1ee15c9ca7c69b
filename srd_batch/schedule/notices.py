"""A job's `on_success`, `on_failure` and `on_change` commands."""

import os
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from srd_batch.errors import InputError
from srd_batch.inputs.files.paths import folder_at
from srd_batch.schedule.history import Firing
from srd_batch.schedule.model import ScheduledJob
from srd_batch.store.manifest import load_manifest
from srd_batch.wording import printable
from srd_workers.folders import Folder

_LONGEST_SECONDS = 300
_MOST_MOVES = 100
"""An environment has room for little."""


def unproved_in(out: Folder) -> int:
    """How many stored scenarios have no proof. 0 if the folder cannot be read from here."""
    with suppress(InputError, OSError):
        if manifest := load_manifest(out):
            return manifest.unproved
    return 0


def notify(
    job: ScheduledJob,
    key: str,
    firing: Firing,
    log: Path,
    report: str,
    folder: Path,
    moves: Sequence[object] = (),
) -> str | None:
    """Run the job's command `key`, if it has one, in `folder`. Returns what went wrong with it."""
    if (command := getattr(job, key)) is None:
        return None
    facts = {
        "JOB": job.name,
        "STUDY": job.study,
        "DUE": firing.due,
        "STATUS": firing.status,
        "FAILURES": str(firing.failures),
        "MESSAGE": firing.message.replace("\0", ""),
        "UNPROVED": str(unproved_in(folder_at(firing.folder))),
        "OUT": firing.folder,
        "LOG": str(log),
        "REPORT": report,
        "CHANGED": str(len(moves)),
        "CHANGES": "\n".join(printable(str(move)) for move in moves[:_MOST_MOVES]),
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
