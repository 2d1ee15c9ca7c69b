"""The frontier of a norm under which an edge is raised fully or not at all."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum
from srd_workers.core.model.answers import INFEASIBLE, Answers
from srd_workers.core.model.frontier import Curve
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.spans import SpanFrontier, Spans


class StepFrontier(SpanFrontier):
    """Every answer lies on a breakpoint, so nothing is interpolated."""

    def for_budgets(self, budgets: Floats) -> Answers:
        step = self.curve.budget.searchsorted(budgets, side="right") - 1
        return self._at(step, np.zeros(len(step), np.int8))

    def for_targets(self, targets: Floats) -> Answers:
        step = self.curve.gain.searchsorted(self.items.least_gain(targets))
        return self._at(step, (step == len(self.curve.gain)) * np.int8(INFEASIBLE))

    def _at(self, step: Ints, status: np.ndarray) -> Answers:
        """The step after the last is out of reach."""
        gain, cost = (x.take(step, mode="clip") for x in (self.curve.gain, self.curve.budget))
        size = self.curve.edges_at.take(step, mode="clip")
        if status.any():
            missing = status != 0
            gain[missing], cost[missing], size[missing] = np.nan, np.nan, 0
        return self._answers(status, self.items.level(gain), gain, cost, size, 0 * gain)


def step_frontier(items: Terms, edge: Ints, enter: Floats, replaced: Ints) -> SpanFrontier:
    """Each `edge` comes in at its rising `enter`; the last ones push out positions `replaced`."""
    first_swap = len(edge) - len(replaced)
    leave = np.full(len(edge), np.inf)
    leave[replaced] = enter[first_swap:]
    added = items.full_gain[edge]
    added[first_swap:] -= added[replaced]
    budget = np.concatenate([[0.0], enter])
    last = run_ends(budget)
    gain = np.maximum.accumulate(running_sum(added)[last])
    count = np.minimum(last, first_swap)
    curve = Curve(budget[last], gain, np.zeros(len(last)), count, count)
    return StepFrontier(items, curve, Spans(edge, enter, leave, origin=enter, full=enter))
