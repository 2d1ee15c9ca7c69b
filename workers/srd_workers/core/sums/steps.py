"""The frontier of a norm under which an edge is raised fully or not at all."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum
from srd_workers.core.edges import Edges
from srd_workers.core.frontier import Curve
from srd_workers.core.sums.spans import SpanFrontier, Spans


def step_frontier(edges: Edges, edge: Ints, enter: Floats, replaced: Ints) -> SpanFrontier:
    """Each `edge` comes in at its rising `enter`; the last ones push out positions `replaced`."""
    first_swap = len(edge) - len(replaced)
    leave = np.full(len(edge), np.inf)
    leave[replaced] = enter[first_swap:]
    added = edges.full_gain[edge]
    added[first_swap:] -= added[replaced]
    budget = np.concatenate([[0.0], enter])
    last = run_ends(budget)
    gain = np.maximum.accumulate(running_sum(added)[last])
    count = np.minimum(last, first_swap)
    curve = Curve(budget[last], gain, np.zeros(len(last)), count, count)
    return SpanFrontier(edges, curve, Spans(edge, enter, leave, origin=enter, full=enter))
