"""Divide a job between two cores, only where that changes none of its rows."""

from collections.abc import Callable
from dataclasses import replace

from srd_batch.planner.job import Solving
from srd_batch.planner.workload import Workload
from srd_workers.blocks import Block, Sweep
from srd_workers.tables import SCENARIO_TABLES

Blocks = tuple[Block, ...]


def halves(workload: Workload, job: Solving) -> list[Solving]:
    """Two jobs, or none if it cannot be divided."""
    task = job.task

    def of_series(tree: str, sweep: Sweep) -> tuple[Sweep, Sweep] | None:
        if task.parts.keys().isdisjoint(SCENARIO_TABLES):
            return None
        together = workload.shares_searches(tree, sweep)
        return _apart(sweep, "frontier" in task.parts) if together else _by_values(sweep)

    pieces = [workload.piece(job, blocks) for blocks in _halves(task.blocks, of_series) or ()]
    return [*filter(None, pieces)] if all(pieces) else []


def scouts(workload: Workload, job: Solving) -> list[Solving]:
    """For one series whose scenarios share searches: a job for each axis, that only does those.

    None for a frontier, where each step tells where the next one is to be searched for.
    """
    (block, *more_blocks), task = job.task.blocks, job.task
    (sweep, *more_sweeps), has_one = block.sweeps, len(block.samples) == 1
    if more_blocks or more_sweeps or not has_one or len(sweep.limits) > 1:
        return []
    has_frontier = task.goes_by_frontier or ("frontier" in task.parts and sweep.curves)
    if has_frontier or task.parts.keys().isdisjoint(SCENARIO_TABLES):
        return []
    if not workload.shares_searches(block.tree, sweep):
        return []
    scout = replace(job, task=replace(task, parts={}))
    long = (axis for axis in sweep.axes if axis.is_long)
    return [scout_for(scout, (_with(block, replace(sweep, axes=(axis,))),)) for axis in long]


def scout_halves(scout: Solving) -> list[Solving]:
    divided = _halves(scout.task.blocks, lambda _, sweep: _by_values(sweep))
    return [scout_for(scout, blocks) for blocks in divided or ()]


def scout_for(scout: Solving, blocks: Blocks) -> Solving:
    """For some of another's scenarios, and with their share of its work."""
    work = scout.work.share(sum(block.scenarios for block in blocks))
    return replace(scout, task=replace(scout.task, blocks=blocks), work=work)


def _halves(
    blocks: Blocks, of_series: Callable[[str, Sweep], tuple[Sweep, Sweep] | None]
) -> tuple[Blocks, Blocks] | None:
    """By the coarsest thing of which there are several, so that little is set up twice."""
    if middle := len(blocks) // 2:
        return blocks[:middle], blocks[middle:]
    (block,) = blocks
    if middle := len(block.samples) // 2:
        first, second = block.samples[:middle], block.samples[middle:]
        return (replace(block, samples=first),), (replace(block, samples=second),)
    if middle := len(block.sweeps) // 2:
        return (_with(block, *block.sweeps[:middle]),), (_with(block, *block.sweeps[middle:]),)
    (sweep,) = block.sweeps
    if middle := len(sweep.limits) // 2:
        few, more = sweep.limits[:middle], sweep.limits[middle:]
        sweeps = replace(sweep, limits=few), replace(sweep, limits=more)
    elif divided := of_series(block.tree, sweep):
        sweeps = divided
    else:
        return None
    return (_with(block, sweeps[0]),), (_with(block, sweeps[1]),)


def _by_values(sweep: Sweep) -> tuple[Sweep, Sweep] | None:
    if middle := len(sweep.axes) // 2:
        first, second = sweep.axes[:middle], sweep.axes[middle:]
    elif sweep.axes and (middle := len(axis := sweep.axes[0]) // 2):
        first, second = (axis.cut(0, middle),), (axis.cut(middle, len(axis)),)
    else:
        return None
    return replace(sweep, axes=first), replace(sweep, axes=second, curves=False)


def _apart(sweep: Sweep, wants_frontier: bool) -> tuple[Sweep, Sweep] | None:
    """The frontier and the long axes share their searches, and stay together."""
    long = tuple(axis for axis in sweep.axes if axis.is_long)
    short = tuple(axis for axis in sweep.axes if not axis.is_long)
    if not (long or (wants_frontier and sweep.curves)):
        return _by_values(sweep)
    return (replace(sweep, axes=long), replace(sweep, axes=short, curves=False)) if short else None


def _with(block: Block, *sweeps: Sweep) -> Block:
    return replace(block, sweeps=sweeps)
