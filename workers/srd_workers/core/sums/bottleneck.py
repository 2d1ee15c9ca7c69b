"""Bottleneck Hamming: a plan costs the largest c among its edges, so edges arrive at K = c."""

import numpy as np

from srd_workers.core.arrays import Floats, stable_order
from srd_workers.core.sums.ranked import RankedMethod
from srd_workers.core.sums.ranking import Ranking
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.core.sums.steps import step_frontier
from srd_workers.core.sums.terms import Terms


class Bottleneck(RankedMethod):
    def arrival(self, terms: Terms) -> Floats:
        return terms.cost

    def on_terms(
        self, terms: Terms, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> SpanFrontier:
        if ranking is None or max_edges is None or max_edges >= len(terms.useful):
            edge, replaced = terms.useful[stable_order(terms.cost[terms.useful])], np.arange(0)
        else:
            edge, replaced = ranking.swaps(max_edges)
        return step_frontier(terms, edge, terms.cost[edge], replaced)
