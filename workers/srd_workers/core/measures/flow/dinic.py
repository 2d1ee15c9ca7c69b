"""Dinic's maximum flow, in floating point and from any start.

SciPy's takes only 32-bit whole numbers, and starts from nothing each time. A search here asks for
thousands of flows that each differ a little from the last, with capacities such as 3/7.

The flow that it starts from may leave a node with too much or too little. That is then the node's
`supply`, as a root has an infinite one and a destination a negative one. Each phase gives every
node its distance to a node that lacks flow, and moves supply down those distances. Each move fills
an arc or empties a supply exactly, so rounding cannot keep it from ending.
"""

from typing import NamedTuple

from srd_workers.core.arrays import Floats, Indices, Ints
from srd_workers.core.routing.compiling import WORK_PER_CALL, entry, kernel

_DUST = 2.0**-50
"""A supply below this share of all that passes a node is rounding."""


class Residual(NamedTuple):
    """Each arc is a *step* forward from its tail, and a step back from its head."""

    first: Ints
    """Node v has the steps from `first[v]` up to `first[v + 1]`."""
    to: Indices
    opposite: Indices
    forward: Indices
    """For each arc, its step forward."""


class Work(NamedTuple):
    spare: Floats
    """For each step, how much more it can take."""
    supply: Floats
    level: Indices
    """At the end it is -1 just for the nodes that cannot send any more flow."""
    queue: Indices
    cursor: Ints


@entry
def augment(steps: Residual, capacity: Floats, flow: Floats, work: Work, may_resume: bool) -> bool:
    """Improve the `flow`. Returns whether it is the maximum; if not, call again to resume."""
    if not may_resume:
        _start(steps, capacity, flow, work)
    is_done = False
    for _ in range(WORK_PER_CALL // len(work.level) + 1):
        if not _measure_levels(steps, work):
            is_done = True
            break
        for node in range(len(work.level)):
            if work.supply[node] > 0 and work.level[node] > 0:
                _drain(steps, work, node)
    for arc in range(len(flow)):
        step = steps.forward[arc]
        flow[arc] = work.spare[steps.opposite[step]] if work.spare[step] > 0 else capacity[arc]
    return is_done


@kernel
def _start(steps: Residual, capacity: Floats, flow: Floats, work: Work) -> None:
    for arc in range(len(flow)):
        step, carried = steps.forward[arc], min(flow[arc], capacity[arc])
        work.spare[step], work.spare[steps.opposite[step]] = capacity[arc] - carried, carried
        work.queue[step], work.queue[steps.opposite[step]] = 1, 0
    for node in range(len(work.level)):
        arriving = leaving = 0.0
        for step in range(steps.first[node], steps.first[node + 1]):
            if work.queue[step]:
                leaving += work.spare[steps.opposite[step]]
            else:
                arriving += work.spare[step]
        supply = work.supply[node] + (arriving - leaving)
        work.supply[node] = supply if abs(supply) > _DUST * (arriving + leaving) else 0.0


@kernel
def _measure_levels(steps: Residual, work: Work) -> bool:
    """Returns whether any supply can still reach a node that lacks flow."""
    level, queue, size, can_move = work.level, work.queue, 0, False
    for node in range(len(level)):
        level[node], work.cursor[node] = -1, steps.first[node]
        if work.supply[node] < 0:
            level[node], queue[size] = 0, node
            size += 1
    done = 0
    while done < size:
        node = queue[done]
        done += 1
        for step in range(steps.first[node], steps.first[node + 1]):
            other = steps.to[step]
            if level[other] < 0 and work.spare[steps.opposite[step]] > 0:
                level[other], queue[size] = level[node] + 1, other
                size += 1
                can_move = can_move or work.supply[other] > 0
    return can_move


@kernel
def _drain(steps: Residual, work: Work, start: int) -> None:
    """Move a node's supply down the levels, until it is gone or no such path is left."""
    spare, supply, level, path = work.spare, work.supply, work.level, work.queue
    node, length = start, 0
    while supply[start] > 0:
        if supply[node] < 0:
            amount = min(supply[start], -supply[node])
            for place in range(length):
                amount = min(amount, spare[path[place]])
            supply[start] -= amount
            supply[node] += amount
            for place in range(length - 1, -1, -1):
                step = path[place]
                spare[step] -= amount
                spare[steps.opposite[step]] += amount
                if spare[step] == 0:  # go on from before the first step that is full
                    node, length = steps.to[steps.opposite[step]], place
            continue
        step, end = work.cursor[node], steps.first[node + 1]
        while step < end and not (spare[step] > 0 and 0 <= level[steps.to[step]] < level[node]):
            step += 1
        work.cursor[node] = step
        if step < end:
            path[length], node = step, steps.to[step]
            length += 1
            continue
        level[node] = -1
        if not length:
            return
        length -= 1
        node = steps.to[steps.opposite[path[length]]]
