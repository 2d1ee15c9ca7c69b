"""The plans of a frontier of the SRD: each edge is in the plan over an interval of budgets."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from srd_workers.core.arrays import Floats, Ints, order_within, runs, stable_order
from srd_workers.core.model.answers import Changes
from srd_workers.core.model.frontier import Extras, Frontier
from srd_workers.core.model.terms import Terms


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
    """…and from this budget on, the edge is at its bound."""

    @property
    def paid_from(self) -> Floats:
        """The first budget at which something is spent on each edge."""
        return np.maximum(self.enter, np.minimum(np.nextafter(self.origin, np.inf), self.full))

    def at(self, budgets: Floats, start: int, stop: int) -> tuple[Ints, Ints]:
        """The scenarios among `budgets[start:stop]`, each with its spans in the order of edges.

        Among sorted budgets, a span is one slice.
        """
        scenarios = start + np.argsort(budgets[start:stop])
        ordered = budgets[scenarios]  # NaN (infeasible) sorts last, beyond every span
        first = ordered.searchsorted(self.paid_from)
        lengths = np.maximum(ordered.searchsorted(self.leave) - first, 0)
        used = np.flatnonzero(lengths)
        used = used[np.argsort(self.edge[used])]
        run, place = runs(first[used], lengths[used])
        scenario = scenarios[place]
        span = used[order_within(scenario, run)]
        scenario.sort()
        return scenario, span

    def sums(self, budgets: Floats, counts: Ints) -> Ints:
        """At each budget, the sum of `counts` over the edges in the plan."""
        start = self.paid_from
        moment = np.concatenate([start, np.maximum(self.leave, start)])
        order = stable_order(moment)
        running = np.cumsum(np.concatenate([counts[self.edge], -counts[self.edge]])[order])
        return np.append(0, running)[moment[order].searchsorted(budgets, side="right")]


@dataclass(frozen=True)
class SpanFrontier(Frontier):
    items: Terms
    spans: Spans

    def extras(self, cost: Floats) -> Extras:
        return None, partial(self.spans.sums, cost)

    def changes(self, budgets: Floats, start: int, stop: int) -> Changes:
        spans = self.spans
        scenario, span = spans.at(budgets, start, stop)
        edge, budget = spans.edge[span], budgets[scenario]
        new_weight = self.items.full_weight[edge]
        partly = np.flatnonzero(budget < spans.full[span])
        spend = budget[partly] - spans.origin[span[partly]]
        new_weight[partly] = self.items.bought(edge[partly], spend)
        return Changes(scenario, edge, new_weight)
