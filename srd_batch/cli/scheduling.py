"""`schedule run`, `fire`, `status`, `next` and `history`."""

import json
from datetime import UTC, datetime
from itertools import islice
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from srd_batch.cli.help import Commands
from srd_batch.cli.signals import stoppable
from srd_batch.cli.terminal import print_table, remark, say

if TYPE_CHECKING:
    from srd_batch.schedule.model import Schedule
    from srd_batch.schedule.service import Scheduler

app = Commands(help="Run studies on a schedule.")

_Path = Annotated[str, Argument(metavar="SCHEDULE", help="A YAML, JSON or TOML file.")]


@app.command()
def run(
    schedule: _Path,
    once: Annotated[bool, Option("--once", help="Run what is due, and exit.")] = False,
) -> None:
    """Fire each job when it is due, until stopped.

    Examples:
        srd-batch schedule run schedule.yaml
    """
    _, scheduler = _open(schedule)
    well = stoppable(lambda: scheduler.run(once), scheduler.stopping)
    raise Exit(0 if well else 1)


@app.command()
def fire(schedule: _Path, job: Annotated[str, Argument(metavar="JOB", help="Its name.")]) -> None:
    """Run a job now, or finish its failed firing. The service may be running meanwhile.

    Examples:
        srd-batch schedule fire schedule.yaml nightly
    """
    loaded, scheduler = _open(schedule)
    well = stoppable(lambda: scheduler.fire(loaded.job(job)), scheduler.stopping)
    raise Exit(0 if well else 1)


def _open(path: str) -> "tuple[Schedule, Scheduler]":
    from srd_batch.schedule.model import Schedule
    from srd_batch.schedule.service import Scheduler

    schedule = Schedule.load(path)
    return schedule, Scheduler(schedule, remark)


@app.command()
def status(
    schedule: _Path, as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False
) -> None:
    """Print each job's state. Exit with 1 if a firing failed, has a warning, or is overdue.

    Examples:
        srd-batch schedule status schedule.yaml
    """
    from srd_batch.schedule.model import Schedule
    from srd_batch.schedule.status import job_states

    states = job_states(Schedule.load(schedule), datetime.now(UTC))
    well = all(state["ok"] for state in states)
    if as_json:
        print(json.dumps({"ok": well, "jobs": states}))
        raise Exit(0 if well else 1)
    print_table(
        [
            {
                "job": x["job"],
                "state": x["state"],
                "last": (x["last"] or {}).get("due", "never"),
                "next": x["next"] or "never",
            }
            for x in states
        ]
    )
    for state in (state for state in states if state["last"] and state["last"]["message"]):
        say(f"{state['job']}: {state['last']['message']}\n  Log: {state['last']['log']}")
    raise Exit(0 if well else 1)


@app.command("next")
def coming(
    schedule: _Path, count: Annotated[int, Option(min=1, help="How many for each job.")] = 3
) -> None:
    """Print the coming firings.

    Examples:
        srd-batch schedule next schedule.yaml
    """
    from zoneinfo import ZoneInfo

    loaded, scheduler = _open(schedule)
    rows = []
    for job in loaded.jobs:
        missed = scheduler.due(job)
        for time in filter(None, [missed, *islice(job.firings(datetime.now(UTC)), count)]):
            local = f"{time.astimezone(ZoneInfo(job.timezone)):%a %Y-%m-%d %H:%M:%S %Z}"
            note = "due now" if time == missed else ""
            rows.append({"job": job.name, "time": local, "zone": job.timezone, "": note})
    print_table(rows)


@app.command()
def history(
    schedule: _Path,
    job: Annotated[str | None, Option(metavar="NAME", help="Only this job.")] = None,
    count: Annotated[int, Option(min=1, help="How many firings.")] = 20,
) -> None:
    """Print the past firings, the latest first.

    Examples:
        srd-batch schedule history schedule.yaml
    """
    from srd_batch.schedule.history import History
    from srd_batch.schedule.model import Schedule

    print_table(
        [
            {
                "job": firing.job,
                "due": firing.due,
                "status": firing.status,
                "failures": firing.failures,
                "finished": firing.finished or "",
                "output": "removed" if firing.removed else firing.message or firing.folder,
            }
            for firing in History(Schedule.load(schedule).history).firings(job, count)
        ]
    )
