"""One curve answers every budget and every target, each with a binary search.

A norm describes the optimal plans for all budgets as `Spans`, because each edge is in the plan over
one interval of budgets, and their value as a `Curve`. The curve never falls, but it need not be
concave, and it may have flat stretches and jumps.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from srd_workers.core.answers import INFEASIBLE, Answers, Changes
from srd_workers.core.arrays import Floats, Ints, order_within
from srd_workers.core.edges import Edges


@dataclass(frozen=True)
class Curve:
    """The largest gain against the budget. The first breakpoint is at 0."""

    budget: Floats
    gain: Floats
    slope: Floats
    """From each breakpoint to the next. It is exactly 0 on flat stretches and after the last."""
    edges_at: Ints
    """The size of the plan at each breakpoint."""
    edges_after: Ints
    """The size of the plan between each breakpoint and the next."""


@dataclass(frozen=True)
class Spans:
    """When each edge is in the plan: from `enter` up to, not including, `leave`."""

    edge: Ints
    enter: Floats
    leave: Floats
    """Infinite for an edge that stays."""
    origin: Floats
    """What a budget has beyond this is spent on the edge…"""
    full: Floats
    """…and from this budget on, the edge is at its upper bound."""


@dataclass(frozen=True)
class Frontier:
    """The exact answers for one tree, norm and N, at every budget."""

    edges: Edges
    curve: Curve
    spans: Spans

    @property
    def frontier(self) -> "Frontier":
        return self

    def max_srd(self, budgets: Floats) -> Answers:
        curve = self.curve
        piece = curve.budget.searchsorted(budgets, side="right") - 1
        start, slope = curve.budget[piece], curve.slope[piece]
        ceiling = curve.gain.take(piece + 1, mode="clip")
        gain = np.minimum(curve.gain[piece] + slope * (budgets - start), ceiling)
        cost = np.where(slope > 0, budgets, start)
        return Answers(
            status=np.zeros(len(budgets), np.int8),
            srd=self.edges.baseline_srd + gain,
            gain=gain,
            cost=cost,
            edges_upgraded=np.where(cost > start, curve.edges_after[piece], curve.edges_at[piece]),
            marginal=slope,
            bound=None,
            plans=partial(self._changes, cost),
        )

    def min_cost(self, targets: Floats) -> Answers:
        curve, baseline = self.curve, self.edges.baseline_srd
        needed = targets - baseline
        # The tolerance picks the first breakpoint that is enough. It never shifts a cost.
        enough = curve.gain.searchsorted(self.edges.least_gain(targets))
        infeasible = enough == len(curve.gain)
        enough -= infeasible
        before = np.maximum(enough - 1, 0)
        slope, cost, gain = curve.slope[before], curve.budget[enough], curve.gain[enough]
        with np.errstate(all="ignore"):
            crossing = curve.budget[before] + (needed - curve.gain[before]) / slope
        between = (enough > 0) & (crossing < cost) & (needed < gain)
        cost = np.where(between, crossing, cost)
        srd = np.where(between, targets, baseline + gain)
        gain = np.where(between, needed, gain)
        marginal = np.where(between, slope, curve.slope[enough])
        count = np.where(between, curve.edges_after[before], curve.edges_at[enough])
        for column in (srd, gain, cost, marginal):
            column[infeasible] = np.nan
        count[infeasible] = 0
        status = infeasible.astype(np.int8) * np.int8(INFEASIBLE)
        return Answers(status, srd, gain, cost, count, marginal, None, partial(self._changes, cost))

    def _changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        """The plans at `budgets[start:stop]`. Among sorted budgets, a span is one slice."""
        spans = self.spans
        scenarios = start + np.argsort(budgets[start:stop])
        ordered = budgets[scenarios]  # NaN (infeasible) sorts last, beyond every span
        paid_from = np.minimum(np.nextafter(spans.origin, np.inf), spans.full)
        first = ordered.searchsorted(np.maximum(spans.enter, paid_from))
        lengths = np.maximum(ordered.searchsorted(spans.leave) - first, 0)
        used = np.flatnonzero(lengths)
        used = used[np.argsort(spans.edge[used])]
        first, lengths = first[used], lengths[used]
        ends = np.cumsum(lengths)
        scenario = scenarios[np.arange(lengths.sum()) + np.repeat(first - ends + lengths, lengths)]
        span = used[order_within(scenario, np.repeat(np.arange(len(used)), lengths))]
        scenario.sort()
        edge, budget = spans.edge[span], budgets[scenario]
        new_weight = self.edges.upper[edge]
        partly = np.flatnonzero(budget < spans.full[span])
        spend = budget[partly] - spans.origin[span[partly]]
        new_weight[partly] = self.edges.raised(edge[partly], spend)
        return Changes(scenario, edge, new_weight)
