"""`plan` and `run`."""

import math
import shlex
from typing import Annotated

from typer import Argument, Option

from srd_batch.cli.help import Commands
from srd_batch.cli.signals import interruptible
from srd_batch.cli.starting import FIRST_STUDY
from srd_batch.cli.terminal import remark, say
from srd_batch.errors import RESUME, RunError
from srd_batch.wording import counted, duration, link_noun, size

app = Commands()

StudyPath = Annotated[str, Argument(metavar="STUDY", help="A YAML, JSON or TOML file.")]
Update = Annotated[
    bool, Option("--update", help="Accept a changed study: keep what holds, set the rest aside.")
]
StartFrom = Annotated[
    str | None,
    Option(metavar="DIR|URI", help="An earlier run, whose rows a new --out takes where they hold."),
]
_Out = Annotated[
    str | None, Option("--out", "-o", metavar="DIR|URI", help="Default: out/ and the study's name.")
]

_LONG_SECONDS = 3600


@app.command()
def plan(study: StudyPath = FIRST_STUDY, out: _Out = None) -> None:
    """Say what a run would do, and what is done already.

    Examples:
        srd-batch plan study.yaml
    """
    from srd_batch.runs.pending import PendingWork, known_trees, output_folder
    from srd_batch.runs.runner import rows_in_words
    from srd_batch.study.checked_trees import CheckedTrees
    from srd_batch.study.model import Study
    from srd_batch.study.summaries import source_noun

    loaded = Study.load(study)
    folder = output_folder(loaded, out)
    pending = PendingWork(CheckedTrees(loaded, known_trees(folder)), folder, update=True)
    whole, (tasks, left) = pending.workload.work, pending.remaining
    trees = {x.network_of(k): x for k, x in pending.trees.summaries.items()}
    edges = sum(x.network.links if x.network else x.edges for x in trees.values() if not x.is_pool)
    say(loaded.name + f": {counted(whole.scenarios, 'scenario')}" * loaded.has_series)
    noun, pool = source_noun(trees.values()), ", and their pool" * loaded.pool
    count = len(trees) - loaded.pool
    say(f"  {noun + 's':<8} {count:,}, with {counted(edges, link_noun(noun))}{pool}")
    if loaded.vary:
        say(f"  variants {math.prod(map(len, loaded.vary.values())):,} of each")
    if loaded.samples:
        more = loaded.last_sample - loaded.samples
        drivers = f" {more:,} more for the drivers," * bool(more)
        say(f"  samples  {loaded.samples:,},{drivers} and the data as given")
    say(f"  tables   {', '.join(loaded.outputs)}: roughly {size(whole.size)} in {pending.folder}")
    if loaded.has_series:
        say(f"  done     {counted(max(whole.scenarios - left.scenarios, 0), 'scenario')}")
    estimate = left.seconds and max(left.seconds, 0.01)
    caveat = ", if no search is hard" * bool(left.searches)
    say(f"  to do    {counted(tasks, 'task')}, roughly {duration(estimate)} of one core{caveat}")
    if not pending.finished and pending.set_aside:
        say(f"  update   sets aside {rows_in_words(pending.set_aside)}")
    if left.searches:
        worst = duration(left.searches * loaded.time_limit)
        say(f"  searches up to {left.searches:,}; {worst} if each reached the time limit")
    if pending.changes:
        say(
            "\n  ".join(
                ["The folder holds another version, so this needs --update:", *pending.changes]
            )
        )
    for line in pending.doubts.lines():
        say(line)
    if left.seconds > _LONG_SECONDS:
        remark(
            f"warning: this is a very long study: roughly {duration(left.seconds)} of one core. "
            "Use a coarser grid, fewer samples, or a cluster."
        )


@app.command()
def run(
    study: StudyPath = FIRST_STUDY,
    out: _Out = None,
    address: Annotated[
        str | None, Option(metavar="RAY", help="A Ray cluster. Default: RAY_ADDRESS, or embedded.")
    ] = None,
    cpus: Annotated[int | None, Option(metavar="N", help="Cores for the embedded Ray.")] = None,
    inline: Annotated[bool, Option("--inline", help="Run in this process, without Ray.")] = False,
    update: Update = False,
    start_from: StartFrom = None,
    require_version: Annotated[str | None, Option(hidden=True)] = None,
) -> None:
    """Run a study, or resume it.

    Examples:
        srd-batch run study.yaml --out out/roads
    """
    from srd_batch.release import whole_release

    if require_version and require_version != whole_release():
        raise RunError(
            f"Version mismatch: the study was submitted with srd-batch {require_version}, and the "
            f"cluster has {whole_release()}. Install the same on both sides."
        )
    with interruptible(f"Interrupted, so the output is incomplete. {RESUME}"):
        from srd_batch.runs import runner

        done = runner.run(
            study,
            out,
            address=address,
            cpus=cpus,
            inline=inline,
            update=update,
            start_from=start_from,
            progress=True,
        )
    say(done.summary())
    say(
        f"Next: srd-batch show {shlex.quote(done.out)}, or srd-batch report {shlex.quote(done.out)}"
    )
