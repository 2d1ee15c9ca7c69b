"""Weighted l∞: a plan costs its largest c·Δ, so a budget K lets an edge gain min(S, ν·K).

S is the edge's full gain and ν = L/c its gain per unit of cost. Edges arrive by falling ν. The
first N enter at K = 0. A newcomer j replaces edge i at K = S_i/ν_j: there i is already at its upper
bound, because ν_i ≥ ν_j, and these budgets never fall, because S_i rises while ν_j falls.
"""

import numpy as np

from srd_workers.core.arrays import Floats, Ints, run_ends, running_sum, stable_order
from srd_workers.core.model.frontier import Curve
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.entry_order import EntryOrder
from srd_workers.core.sums.ordered import OrderedMethod
from srd_workers.core.sums.spans import SpanFrontier, Spans

_ZERO = np.zeros(1)


class Linf(OrderedMethod):
    def arrival(self, terms: Terms) -> Floats:
        return -(terms.traffic / terms.cost)

    def on_terms(
        self, terms: Terms, entries: EntryOrder | None, max_edges: int | None, time_limit: float
    ) -> SpanFrontier:
        edge, replaced = self._swaps(terms, entries, max_edges)
        spans, rate = _spans(terms, edge, replaced), terms.traffic[edge] / terms.cost[edge]
        swap = spans.enter[len(edge) - len(replaced) :]
        curve = _curve(terms.full_gain[edge], rate, spans.full, swap, replaced)
        return SpanFrontier(terms, curve, spans)

    def spans(self, terms: Terms, entries: EntryOrder | None, max_edges: int | None) -> Spans:
        return _spans(terms, *self._swaps(terms, entries, max_edges))

    def _swaps(
        self, terms: Terms, entries: EntryOrder | None, max_edges: int | None
    ) -> tuple[Ints, Ints]:
        if entries is None or max_edges is None or max_edges >= len(terms.useful):
            return terms.useful, np.arange(0)
        return entries.swaps(max_edges)


def _spans(terms: Terms, edge: Ints, replaced: Ints) -> Spans:
    first_swap = len(edge) - len(replaced)
    gain, cost, leaves = terms.full_gain[edge], terms.cost[edge], terms.traffic[edge]
    full = cost * terms.room[edge]
    swap = gain[replaced] * cost[first_swap:] / leaves[first_swap:]
    # These hold already in exact arithmetic. They keep rounding from reordering the events.
    swap = np.maximum.accumulate(np.maximum(swap, full[replaced]))
    full[first_swap:] = np.maximum(full[first_swap:], swap)
    enter = np.concatenate([np.zeros(first_swap), swap])
    leave = np.full(len(edge), np.inf)
    leave[replaced] = swap
    return Spans(edge, enter, leave, np.zeros(len(edge)), full)


def _curve(gain: Floats, rate: Floats, full: Floats, swap: Floats, replaced: Ints) -> Curve:
    """Sweep the events: an edge fills up, or a rising edge replaces a full one."""
    size = len(gain) - len(replaced)
    moment = np.concatenate([_ZERO, swap, full])
    order = stable_order(moment)
    moment = moment[order]
    last = run_ends(moment)
    budget = moment[last]

    rising = size + np.where(order > len(swap), -1, order > 0).cumsum()[last]
    # Slopes are summed from the largest budget down. Upward, a large ν that leaves would wipe out
    # the small ones that stay.
    ended = np.concatenate([_ZERO, -rate[size:], rate])[order]
    slope = np.where(rising > 0, running_sum(ended[::-1])[len(ended) - 1 - last], 0.0)
    banked = running_sum(np.concatenate([_ZERO, -gain[replaced], gain])[order])[last + 1]
    total = banked + slope * budget
    after_flat = (rising[:-1] == 0).nonzero()[0] + 1
    total[after_flat] = total[after_flat - 1]

    edges_after = np.full(len(budget), size)
    edges_at = edges_after.copy()
    edges_at[0] = 0
    return Curve(budget, np.maximum.accumulate(total), slope, edges_at, edges_after)
