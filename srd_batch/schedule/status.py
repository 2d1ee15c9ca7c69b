"""Whether each job is well, for a person or a monitor."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from srd_batch.errors import BusyError
from srd_batch.schedule.history import History, stamp
from srd_batch.schedule.model import Schedule
from srd_batch.store.lock import lock_file

GRACE = timedelta(minutes=2)
"""A firing is overdue once it is this late."""


def job_states(schedule: Schedule, now: datetime) -> list[dict[str, Any]]:
    history, states = History(schedule.history), []
    for job in schedule.jobs:
        recent = history.firings(job.name, most=2)
        last = recent[0] if recent else None
        running = bool(last and last.unfinished and _is_held(history, job.name))
        expected = job.last_firing(now - GRACE)
        missed = expected is not None and (last is None or last.due < stamp(expected))
        ended = next((firing for firing in recent if not firing.unfinished), None)
        if ended and ended.status == "failed" and (ended is last or running):
            state = "failed"
        elif running:
            state = "running"
        elif missed or (last and last.unfinished):
            state = "overdue"
        else:
            state = "warning" if last and last.message else "ok"
        shown, coming = ended if state == "failed" else last, next(job.firings(now), None)
        states.append(
            {
                "job": job.name,
                "state": state,
                "ok": state in ("ok", "running"),
                "last": shown
                and vars(shown)
                | {"removed": bool(shown.removed), "log": str(history.log_of(shown))},
                "next": coming and stamp(coming),
            }
        )
    return states


def _is_held(history: History, job: str) -> bool:
    if not history.lock_of(job).parent.exists():
        return False
    with suppress(BusyError), lock_file(history.lock_of(job), ""):
        return False
    return True
