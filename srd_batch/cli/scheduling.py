"""`schedule run`, `schedule next` and `schedule history`."""

import signal
from datetime import UTC, datetime
from itertools import islice
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from srd_batch.cli.terminal import print_table, remark

app = Typer(help="Run studies on a schedule.")

_Path = Annotated[str, Argument(metavar="SCHEDULE", help="A YAML, JSON or TOML file.")]


@app.command()
def run(
    schedule: _Path,
    once: Annotated[bool, Option("--once", help="Run what is due, and exit.")] = False,
) -> None:
    """Fire each job when it is due, until stopped."""
    from srd_batch.schedule.model import Schedule
    from srd_batch.schedule.service import Scheduler

    scheduler = Scheduler(Schedule.load(schedule), remark)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: scheduler.stopping.set())
    raise Exit(0 if scheduler.run(once) else 1)


@app.command("next")
def coming(
    schedule: _Path, count: Annotated[int, Option(min=1, help="How many for each job.")] = 3
) -> None:
    """Print the coming firings."""
    from zoneinfo import ZoneInfo

    from srd_batch.schedule.model import Schedule
    from srd_batch.schedule.service import Scheduler

    loaded, rows = Schedule.load(schedule), []
    for job in loaded.jobs:
        missed = Scheduler(loaded, remark).due(job)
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
    """Print the past firings, the latest first."""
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
