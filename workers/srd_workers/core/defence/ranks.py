"""The SRD on fixed routes under a norm that takes a maximum: a frontier from two top lists.

At each budget the defender takes the P largest gains, which leaves the ranks P + 1 to P + N. Those
are summed directly, since the difference of two frontiers would cancel.

For a target, the defence is the one for a budget just short of the answer. Against it no smaller
budget reaches the target, while the answer does against any.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum, runs, stable_order
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.frontier import Curve
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.spans import SpanFrontier, Spans
from srd_workers.core.sums.steps import StepFrontier

_SAME_BUDGET = 1 + 1e-14
"""Two swaps whose budgets are within this factor are one, but for rounding."""


@dataclass(frozen=True)
class DefendedFrontier(SpanFrontier):
    defence: Spans
    stepwise: bool

    def for_budgets(self, budgets: Floats) -> Answers:
        answers = self._undefended(self.spans).for_budgets(budgets)
        # Where an edge moves up into the defence, the plan may cost less than the budget there.
        paid = self._paid[self.curve.budget.searchsorted(answers.cost, side="right") - 1]
        cost = np.where(answers.marginal > 0, answers.cost, np.minimum(paid, answers.cost))
        return replace(answers, cost=cost, defences=partial(self._defences, budgets))

    def for_targets(self, targets: Floats) -> Answers:
        spans, extra = self._just_short
        answers = self._undefended(spans).for_targets(targets)
        if self.stepwise:
            gain = answers.gain + extra.take(
                self.curve.budget.searchsorted(answers.cost), mode="clip"
            )
            answers = replace(answers, gain=gain, level=self.items.level(gain))
        short = np.nextafter(np.nan_to_num(answers.cost, nan=np.inf), 0)
        return replace(answers, defences=partial(self._defences, short))

    def _undefended(self, spans: Spans) -> SpanFrontier:
        return (StepFrontier if self.stepwise else SpanFrontier)(self.items, self.curve, spans)

    def _defences(self, budgets: Floats, start: int, stop: int) -> tuple[Ints, Ints]:
        """A defence changes seldom, so each is worked out once."""
        defence, budgets = self.defence, np.minimum(budgets[start:stop], 1e308)
        moment = np.unique(np.concatenate([[0.0], defence.paid_from, defence.leave]))
        piece = moment.searchsorted(budgets, side="right") - 1
        met = np.bincount(piece, minlength=len(moment)) > 0
        owner, span = defence.at(np.where(met, moment, np.nan), 0, len(moment))
        size = np.bincount(owner, minlength=len(moment))
        scenario, place = runs((np.cumsum(size) - size)[piece], size[piece])
        return start + scenario, defence.edge[span][place]

    @cached_property
    def _paid(self) -> Floats:
        """From each breakpoint on, the most that one edge of the plan costs when fully raised."""
        spans, budget = self.spans, self.curve.budget
        first, stop = budget.searchsorted(spans.enter), budget.searchsorted(spans.leave)
        level = np.frexp(stop - first)[1] - 1  # two runs of 2^level breakpoints cover a span
        most = np.zeros((level.max(initial=0) + 1, len(budget)))
        for start in (first, stop - (1 << level)):
            np.maximum.at(most.reshape(-1), level * len(budget) + start, spans.full)
        for row in range(len(most) - 1, 0, -1):
            half = 1 << (row - 1)
            np.maximum(most[row - 1], most[row], out=most[row - 1])
            np.maximum(most[row - 1, half:], most[row, :-half], out=most[row - 1, half:])
        return np.asarray(most[0])

    @cached_property
    def _just_short(self) -> tuple[Spans, Floats]:
        """The plans against the defence just short of each budget, and what more they gain."""
        spans, defence, extra = self.spans, self.defence, np.zeros(len(self.curve.budget))
        if not self.stepwise:  # at the very budget of a swap, both edges gain the same
            enter = np.where(spans.enter > 0, np.nextafter(spans.enter, np.inf), 0.0)
            return replace(spans, enter=enter, leave=np.nextafter(spans.leave, np.inf)), extra
        # An edge that drops out of the defence is still in it. The newcomer takes its place.
        dropped = stable_order(defence.leave)[: np.isfinite(defence.leave).sum()]
        newcomer = defence.edge[len(defence.edge) - len(dropped) :]
        late = np.flatnonzero(spans.enter > spans.origin)
        order = np.argsort(defence.edge[dropped])
        edge = newcomer[order[defence.edge[dropped][order].searchsorted(spans.edge[late])]]
        moment, enter, gain = spans.enter[late], spans.enter.copy(), self.items.full_gain
        enter[late] = np.nextafter(moment, np.inf)
        np.add.at(
            extra, self.curve.budget.searchsorted(moment), gain[edge] - gain[spans.edge[late]]
        )
        own = spans.edge, enter, spans.leave, spans.origin, spans.full
        return Spans(*map(np.append, own, (edge, moment, enter[late], moment, moment))), extra  # type: ignore[arg-type]


def defended_frontier(items: Terms, top: Spans, defence: Spans, stepwise: bool) -> DefendedFrontier:
    """`top` has the N + P largest gains at each budget, and `defence` the P largest."""
    if not stepwise:
        top, defence = _in_step(top, defence)
    both, order = np.flatnonzero(np.isin(top.edge, defence.edge)), np.argsort(defence.edge)
    both = both[np.argsort(top.edge[both])][np.argsort(order)]
    leave = top.leave.copy()
    leave[both] = np.minimum(leave[both], defence.enter)
    enter = np.append(top.enter, np.maximum(defence.leave, top.enter[both]))
    leave, span = np.append(leave, top.leave[both]), np.append(np.arange(len(leave)), both)
    span = span[real := enter < leave]
    spans = Spans(top.edge[span], enter[real], leave[real], top.origin[span], top.full[span])
    return DefendedFrontier(items, _curve(items, spans, stepwise), spans, defence, stepwise)


def _in_step(*both: Spans) -> list[Spans]:
    """Swaps that differ only by rounding happen together, so that one list holds the other."""
    moment = np.sort(np.concatenate([[np.inf], *(spans.enter for spans in both)]), kind="stable")
    apart = moment[1:] > moment[:-1] * _SAME_BUDGET
    if (apart | (moment[1:] == moment[:-1])).all():
        return list(both)
    last = moment[np.append(apart, True)]
    return [
        replace(x, enter=last[last.searchsorted(x.enter)], leave=last[last.searchsorted(x.leave)])
        for x in both
    ]


def _curve(items: Terms, spans: Spans, stepwise: bool) -> Curve:
    """Sweep the events. In its span an edge first rises with the budget, and then is full."""
    gain, count = items.full_gain[spans.edge], len(spans.edge)
    filled = np.clip(spans.full, spans.enter, spans.leave)
    moment = np.concatenate([[0.0], spans.enter, filled, spans.leave])
    counts = np.isfinite(moment)
    counts[1 + count : 1 + 2 * count] &= (spans.enter < filled) & (filled < spans.leave)
    order = np.flatnonzero(counts)
    order = order[stable_order(moment[order])]
    last = run_ends(moment := moment[order])
    budget, nothing = moment[last], np.zeros(count)

    def changes(*at_events: Floats) -> Floats:
        return np.concatenate([[0.0], *at_events])[order]

    size = np.cumsum(changes(nothing + 1, nothing, nothing - 1))[last].astype(np.int64)
    gain = np.where(filled < spans.leave, gain, 0.0)
    at_once = gain * (filled == spans.enter)
    total, slope = running_sum(changes(at_once, gain, -gain))[last + 1], np.zeros(len(last))
    at = size.copy()
    if not stepwise:
        rises, at[0] = (filled > spans.enter).astype(np.float64), 0
        rate = rises * items.traffic[spans.edge] / items.cost[spans.edge]
        unfilled = rises * (filled == spans.leave)
        rising = np.cumsum(changes(rises, -rises, -unfilled))[last] > 0
        # As for one frontier, slopes are summed from the largest budget down.
        slope = (
            running_sum(changes(-rate, rate, rate * unfilled)[::-1])[len(order) - 1 - last] * rising
        )
        total += slope * budget
    return Curve(budget, np.maximum.accumulate(total), slope, at, size)
