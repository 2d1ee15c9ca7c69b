"""Run a study: plan it, have an engine do what is missing, and store the parts."""

import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from srd_batch.engine.choice import EngineChoice
from srd_batch.engine.interface import Engine
from srd_batch.errors import RESUME, InputError, RunError
from srd_batch.inputs.files.paths import Location, folder_at
from srd_batch.notebook import card
from srd_batch.planner.effort import Work
from srd_batch.runs.dispatch import Dispatcher
from srd_batch.runs.intake import Intake
from srd_batch.runs.pending import PendingWork, known_trees, output_folder
from srd_batch.runs.progress import Meter, shown
from srd_batch.runs.recorder import Recorder
from srd_batch.store import contents, head_start
from srd_batch.store.doubts import Doubts
from srd_batch.store.latest import follow_latest
from srd_batch.store.lock import lock_folder
from srd_batch.store.manifest import Manifest
from srd_batch.study.checked_trees import CheckedTrees
from srd_batch.study.model import Study, as_study
from srd_batch.study.sources import Source, TreeFile
from srd_batch.wording import counted, duration, printable, size
from srd_workers.folders import Folder
from srd_workers.s3_objects import RefusedError

if TYPE_CHECKING:
    from srd_batch.reader import Results

_SMALL_SECONDS = 4.0
"""About what Ray takes to start. Less work than that is done before any worker is up."""
_MANY_TREES = 1000
_MANY_BYTES = 200_000_000
"""Either takes about as long to check as Ray takes to start."""
_SPLIT_FACTOR = 100
"""A table of small networks takes so many times as long as its bytes would."""


@dataclass(frozen=True)
class Run:
    """A complete run."""

    out: str
    tasks: int
    """How many it had to do. 0 if the folder held the study already."""
    computed: int
    """The scenarios in those tasks."""
    seconds: float
    manifest: Manifest
    set_aside: dict[str, int] = field(default_factory=dict)
    """For each table, the rows that an update has replaced or dropped."""
    changed: bool = True
    was_small: bool = False
    """Whether it ran in this process because starting Ray would have taken longer."""
    mended: Doubts = field(default_factory=Doubts)
    """The stored rows that were in doubt, and have been solved again."""

    def __repr__(self) -> str:
        return f"<Run: {counted(self.scenarios, 'scenario')} in {self.out}>"

    def _repr_html_(self) -> str:
        with self.results as results:
            return results._repr_html_() + card("", self.summary().splitlines()[:1])

    def __fspath__(self) -> str:
        return self.out

    @property
    def scenarios(self) -> int:
        return self.manifest.scenarios

    @property
    def results(self) -> "Results":
        from srd_batch.reader import open_results

        return open_results(self.out)

    def summary(self) -> str:
        how = f"done in {duration(self.seconds)}" if self.changed else "already complete"
        if self.changed and self.computed < self.scenarios:
            how += f" ({self.scenarios - self.computed:,} were there already)"
        count = f"{counted(self.scenarios, 'scenario')}, " * bool(self.scenarios)
        heading = f"{self.manifest.study['name']}: {count}{how}."
        ending = f"Output: {self.out} ({size(self.manifest.size)})"
        lines = [heading, *self.manifest.contents(), *self.manifest.on_skipped(), ending]
        if self.was_small:
            lines.insert(-1, "It ran in this process, as Ray would not have made it faster.")
        if self.set_aside:
            lines.insert(-1, f"Set aside until the next update: {rows_in_words(self.set_aside)}.")
        if self.mended:
            lines.insert(
                -1, f"Solved again, since an earlier release may have erred: {self.mended.subject}."
            )
        return "\n".join(map(printable, lines))


def rows_in_words(rows: Mapping[str, int]) -> str:
    return ", ".join(f"{counted(count, 'row')} of {table}" for table, count in rows.items())


def run(
    study: Study | Location | Mapping[str, Any],
    out: Location | None = None,
    *,
    address: str | None = None,
    cpus: int | None = None,
    inline: bool = False,
    update: bool = False,
    start_from: Location | None = None,
    progress: bool = False,
) -> Run:
    """Run a study into `out` (by default `out/NAME`), or resume it there.

    Args:
        study: a `Study`, its file, or its keys and values.
        out: a new or empty folder, this study's earlier output, or an `s3://` address.
        address: a Ray cluster. By default `RAY_ADDRESS`, or else an embedded Ray; but work that is
            estimated at under four seconds then runs in this process, unless it proves long.
        cpus: the size of the embedded Ray.
        inline: run in this process, with no Ray.
        update: accept a changed study or tree; keep the rows that still hold, set the rest aside.
            Damaged parts, and rows that are in doubt, are done again without it.
        start_from: for a new `out`: an earlier run, whose rows are taken where they still hold.
        progress: show a bar on standard error or, if that is no terminal, a line every 10 s.

    Returns:
        A `Run`, with `.summary()`, and `.results` to query the output.

    Raises:
        InputError: before any task is started, or anything changed.
        RunError: if the output is incomplete.

    >>> study = {"trees": "scenarios/paper-example.csv", "grid": {"N": [2, 4], "K": "50%"}}
    >>> run(study, "out/twice").computed, run(study, "out/twice").computed
    (4, 0)
    """
    started, choice = time.monotonic(), EngineChoice(address, cpus, inline)
    choice.check()
    study = as_study(study)
    folder = output_folder(study, out)
    try:
        with ExitStack() as stack:
            meter, starting = Meter(), None
            if progress:
                stack.enter_context(shown(meter))
            check_lock = None
            if start_from is not None:
                contents.check_ours(folder)
                check_lock = stack.enter_context(lock_folder(folder))
                head_start.give(folder, follow_latest(folder_at(start_from)))
            if _starts_early(choice, study, folder):
                starting = nullcontext(stack.enter_context(choice.open()))
            trees = CheckedTrees(study, known_trees(folder))
            pending = _look(trees, folder, update)
            if pending.finished and pending.recorded:
                return Run(
                    out=str(folder),
                    tasks=0,
                    computed=0,
                    seconds=time.monotonic() - started,
                    manifest=pending.recorded,
                    changed=False,
                )
            if not (is_small := choice.is_left_open and _is_small(pending.work_left)):
                choice.check_platform()
            check_lock = check_lock or stack.enter_context(lock_folder(folder))
            if not pending.is_current:  # another run has just ended
                pending = _look(trees, folder, update)
            tasks, work = pending.remaining
            recorder = Recorder(pending, started, check_lock)
            with recorder, Intake(pending, recorder) as intake:
                dispatcher = Dispatcher(pending, recorder, intake, meter)
                if tasks:
                    is_small = _execute(dispatcher, choice, starting, is_small)
            if start_from is not None and not (pending.is_update or recorder.manifest.failures):
                head_start.drop(folder)
    except RefusedError as error:
        raise RunError(f"{folder}: {error}.") from None
    except OSError as error:
        raise RunError(f"{folder}: {error.strerror or error}. {RESUME}") from None
    if failures := recorder.manifest.failures:
        listed = "".join(f"\n  {failure}" for failure in failures[:10])
        raise RunError(
            f"{folder} is incomplete: {counted(len(failures), 'task')} of {tasks:,} kept failing."
            f"{listed}\n{RESUME}"
        )
    return Run(
        out=str(folder),
        tasks=tasks,
        computed=work.scenarios,
        seconds=time.monotonic() - started,
        manifest=recorder.manifest,
        set_aside=recorder.set_aside,
        mended=pending.doubts,
        was_small=is_small and tasks > 0,
    )


def _is_small(work: Work) -> bool:
    """Searches count twice, since they may take far longer than their estimate."""
    return work.seconds + work.search_seconds < _SMALL_SECONDS


def _starts_early(choice: EngineChoice, study: Study, folder: Folder) -> bool:
    """Whether Ray starts while trees are checked. A folder with files may need no Ray."""
    if not (choice.is_embedded and choice.is_possible):
        return False
    sources = study.every_source
    size = sum(_local_bytes(x) * (_SPLIT_FACTOR if x.is_split else 1) for x in sources)
    return (len(sources) >= _MANY_TREES or size >= _MANY_BYTES) and not folder.files()


def _local_bytes(source: Source) -> int:
    with suppress(OSError, ValueError):  # the check will say what is wrong
        return Path(source.path).stat().st_size if isinstance(source, TreeFile) else 0
    return 0


def _look(trees: CheckedTrees, folder: Folder, update: bool) -> PendingWork:
    pending = PendingWork(trees, folder, update)
    if pending.changes and not update:
        listed = "".join(f"\n  {change}" for change in pending.changes)
        raise InputError(
            f"{folder} holds another version of this study. What changed:{listed}\n"
            "Give --update to keep the rows that still hold and set the rest aside, or give "
            "another --out."
        )
    if pending.recorded is None and pending.set_aside and not update:
        raise InputError(
            f"{folder} has lost its manifest, and holds rows that are not this study's: "
            f"{rows_in_words(pending.set_aside)}. Give --update to set them aside."
        )
    return pending


def _execute(
    dispatcher: Dispatcher,
    choice: EngineChoice,
    starting: AbstractContextManager[Engine] | None,
    is_small: bool,
) -> bool:
    """Returns whether all of it ran in this process, for being small."""
    if is_small:
        return dispatcher.begin_in_process(choice.has_more_cores, lambda: starting or choice.open())
    with starting or choice.open() as engine:
        dispatcher.finish_on(engine)
    return False
