import math

import numpy as np
import pytest

from srd_workers.core.arrays import running_sum, stable_order
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.entry_order import order_of_entry


@pytest.mark.parametrize("size", [1, 5, 257, 3000])
@pytest.mark.parametrize("values", [3, 40, 10**6])
def test_swaps_are_those_of_a_running_top_n(size, values):
    random = np.random.default_rng(size + values)
    gain, cost = random.integers(1, values + 1, (2, size)).astype(float)
    edges = Terms.held(weight=0 * gain, room=gain, cost=cost, traffic=np.ones(size), baseline=0)
    order = sorted(range(size), key=lambda i: (cost[i], -gain[i], i))
    for limit in (1, 4, 100):
        entered, replaced, kept = [], [], []
        for i in order:
            if len(kept) == limit:
                weakest = min(reversed(kept), key=lambda k: gain[k])
                if gain[i] <= gain[weakest]:
                    continue
                kept.remove(weakest)
                replaced.append(weakest)
            kept.append(i)
            entered.append(i)
        for prepared_for in (limit, 200):  # the sieve drops different edges for each
            edge, positions = order_of_entry(edges, cost, prepared_for).swaps(limit)
            assert (edge.tolist(), edge[positions].tolist()) == (entered, replaced)


def test_stable_order_is_a_stable_argsort():
    values = np.random.default_rng(0).integers(0, 50, 5000).astype(float)
    assert np.array_equal(stable_order(values), np.argsort(values, kind="stable"))


def test_running_sum_stays_exact_where_cumsum_drifts():
    terms = np.full(10**6, 0.1)
    assert running_sum(terms)[-1] == math.fsum(terms) != np.cumsum(terms)[-1]
