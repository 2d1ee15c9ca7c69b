"""Bottleneck Hamming: a plan costs the largest c among its edges, so edges arrive at K = c."""

import numpy as np

from srd_workers.core.arrays import Floats, stable_order
from srd_workers.core.model.edges import Edges
from srd_workers.core.sums.ranked import RankedMethod
from srd_workers.core.sums.ranking import Ranking
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.core.sums.steps import step_frontier


class Bottleneck(RankedMethod):
    def arrival(self, edges: Edges) -> Floats:
        return edges.cost

    def on_edges(
        self, edges: Edges, ranking: Ranking | None, max_edges: int | None, time_limit: float
    ) -> SpanFrontier:
        if ranking is None or max_edges is None or max_edges >= len(edges.useful):
            edge, replaced = edges.useful[stable_order(edges.cost[edges.useful])], np.arange(0)
        else:
            edge, replaced = ranking.swaps(max_edges)
        return step_frontier(edges, edge, edges.cost[edge], replaced)
