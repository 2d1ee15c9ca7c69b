"""`submit` and `jobs`."""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from srd_batch.cli.help import Commands
from srd_batch.cli.signals import interruptible
from srd_batch.cli.studies import StartFrom, StudyPath, Update
from srd_batch.cli.terminal import lines, print_table, say

if TYPE_CHECKING:
    from srd_batch.engine.jobs import Jobs, JobState

app = Commands()
jobs = Commands(help="List, follow or stop the jobs on a cluster.")

_Address = Annotated[
    str,
    Option(
        metavar="URL",
        envvar=["RAY_API_SERVER_ADDRESS", "RAY_ADDRESS"],
        help="The cluster's Jobs API, such as http://HOST:8265.",
    ),
]
_Id = Annotated[str, Argument(metavar="ID")]


@app.command()
def submit(
    study: StudyPath,
    address: _Address,
    out: Annotated[
        str, Option("--out", "-o", metavar="DIR|URI", help="s3://…, or a path on the head node.")
    ],
    wait: Annotated[bool, Option("--wait", help="Follow the job, and exit as it does.")] = False,
    update: Update = False,
    start_from: StartFrom = None,
    job_id: Annotated[
        str | None, Option(metavar="ID", help="Name the job. If this very job exists, it stands.")
    ] = None,
) -> None:
    """Run a study on a cluster, and print the job's id.

    Examples:
        srd-batch submit study.yaml --address http://head:8265 --out s3://bucket/roads --wait
    """
    with interruptible("Interrupted. A job that was submitted goes on; see `srd-batch jobs`."):
        from srd_batch.runs import submission
        from srd_batch.study.model import Study

        cluster, job = submission.submit(
            Study.load(study), address, out, update, job_id, start_from
        )
        say(job)
        if wait:
            raise Exit(
                cluster.follow(job, lambda text: print(lines(text), end="", file=sys.stderr))
            )


@jobs.command("list")
def list_jobs(address: _Address) -> None:
    """List the jobs.

    Examples:
        srd-batch jobs list --address http://head:8265
    """
    print_table([_row(job) for job in _connect(address).all()])


@jobs.command()
def status(job: _Id, address: _Address) -> None:
    """Print a job's status.

    Examples:
        srd-batch jobs status ID --address http://head:8265
    """
    state = _connect(address).state(job)
    print_table([_row(state)])
    say(state.message)


@jobs.command()
def logs(
    job: _Id,
    address: _Address,
    follow: Annotated[
        bool, Option("--follow", "-f", help="Until it ends; exit as it does.")
    ] = False,
) -> None:
    """Print a job's output.

    Examples:
        srd-batch jobs logs ID --follow --address http://head:8265
    """
    cluster = _connect(address)
    if follow:
        cluster.state(job)
        raise Exit(cluster.follow(job, lambda text: print(lines(text), end="", flush=True)))
    print(lines(cluster.logs(job)), end="")


@jobs.command()
def stop(job: _Id, address: _Address) -> None:
    """Stop a job. Submitting the study again resumes it.

    Examples:
        srd-batch jobs stop ID --address http://head:8265
    """
    say(f"Stopping {job}." if _connect(address).stop(job) else f"{job} has ended already.")


def _connect(address: str) -> "Jobs":
    from srd_batch.engine.jobs import Jobs

    return Jobs(address)


def _row(job: "JobState") -> dict[str, str]:
    started = f"{job.started:%Y-%m-%d %H:%M} UTC" if job.started else ""
    return {
        "id": job.id,
        "status": job.status,
        "study": job.study,
        "started": started,
        "out": job.out,
    }
