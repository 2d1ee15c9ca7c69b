"""Bottleneck Hamming: a plan costs the largest c among its edges, so edges arrive at K = c."""

import numpy as np

from srd_workers.core.arrays import Floats, stable_order
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.entry_order import EntryOrder
from srd_workers.core.sums.ordered import OrderedMethod
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.core.sums.steps import step_frontier


class Bottleneck(OrderedMethod):
    def arrival(self, terms: Terms) -> Floats:
        return terms.cost

    def on_terms(
        self, terms: Terms, entries: EntryOrder | None, max_edges: int | None, time_limit: float
    ) -> SpanFrontier:
        if entries is None or max_edges is None or max_edges >= len(terms.useful):
            edge, replaced = terms.useful[stable_order(terms.cost[terms.useful])], np.arange(0)
        else:
            edge, replaced = entries.swaps(max_edges)
        return step_frontier(terms, edge, terms.cost[edge], replaced)
