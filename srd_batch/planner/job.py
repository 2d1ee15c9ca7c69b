"""A task, with what the driver keeps to itself about it."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from srd_batch.planner.effort import Work
from srd_batch.wording import limit_name, number, quoted, some_of
from srd_workers.blocks import Block
from srd_workers.core.model.funds import axis_name
from srd_workers.tasks.scanning import ScanTask
from srd_workers.tasks.solving import SolvingTask
from srd_workers.tasks.task import Task

_Task = TypeVar("_Task", bound=Task, covariant=True)


@dataclass(frozen=True)
class Job(Generic[_Task]):
    task: _Task
    trees: tuple[str, ...]
    """Its bundle, whose arrays are shared as one object."""
    work: Work
    memory: int
    was_cut: bool = False
    """Whether it is the rest of a job whose turn ended, or a piece of that."""
    scouting: "Scouting | None" = None
    """For a scout."""
    was_scouted: bool = False
    """Whether its scouts are back. It gets no others."""
    scan_name: str | None = None
    """For a slice of a scan, and for the job that writes its rows."""
    then: "Job[ScanTask] | None" = None
    """For a slice: that job. The slice that completes the sum sets it going."""

    @property
    def searches(self) -> bool:
        """Whether there is no telling how long it will take."""
        return self.was_cut or self.work.searches > 0

    def describe(self) -> str:
        """For the message that says it failed."""
        if isinstance(self.task, SolvingTask):
            return some_of([*map(_describe, self.task.blocks)], 3)
        tables = ", ".join(f"`{table}`" for table in (self.then or self).task.parts)
        return f"{tables} of {some_of([*map(quoted, self.trees)], 3)}"


Solving = Job[SolvingTask]


@dataclass
class Scouting:
    """A job that waits while its searches are done ahead of it."""

    job: Solving
    scouts_out: int = 0


def _describe(block: Block) -> str:
    first, last = block.samples[0], block.samples[-1]
    words = [quoted(block.tree), f"sample {first}" + f" to {last}" * (last > first)]
    for sweep in block.sweeps:
        limits = some_of([*map(limit_name, sweep.limits)])
        words += [f"{sweep.norm} with N = {limits}"] * (not sweep.hardens)
        words += [f"{axis_name(sweep.protect)} = {sweep.protect}"] * bool(sweep.protect)
        for axis in sweep.axes:
            ends = (axis.cut(i, i + 1).points.values()[0] for i in (0, len(axis) - 1))
            span = " to ".join(dict.fromkeys(number(end) + "%" * axis.percent for end in ends))
            words.append(f"{'B' if sweep.hardens else axis.letter} = {span}")
    return f"[{'; '.join(words)}]"
