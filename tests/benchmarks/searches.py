"""The NP-hard norms with a binding N, on 50,000 edges."""

import numpy as np
import pytest

from srd_batch import generate_tree, solve
from srd_workers.core.arrays import largest
from tests.benchmarks.measure import Row, faster, seconds, timed
from tests.plain_model import solve_plainly


def _binding(tree, norm, limit, count):
    """Scenarios from where the best N edges by gain per cost run out, to the largest N gains."""
    edges = tree.edges
    price = edges.cost * (edges.room if norm == "l1" else 1)
    thrifty, best = largest(edges.full_gain / price, limit), largest(edges.full_gain, limit)
    for share in (np.arange(count) + 0.5) / count:
        mix = [
            (1 - share) * x[thrifty].sum() + share * x[best].sum() for x in (price, edges.full_gain)
        ]
        yield {"K": mix[0]}
        yield {"D": tree.baseline_srd + mix[1]}


def total_budgets():
    tree = generate_tree("random", 50_000, seed=1)
    for norm in ("l1", "hamming"):
        ours = plain = stopped = 0
        for goal in _binding(tree, norm, 500, 2):
            taken, found = timed(lambda: solve(tree, norm, N=500, **goal))  # noqa: B023
            their_time, theirs = timed(lambda: solve_plainly(tree, norm, 500, **goal))  # noqa: B023
            value, sign = (found.srd, 1) if "K" in goal else (found.cost, -1)
            assert found.status == "optimal"
            assert not sign * (theirs.value - value) > 1e-8 * value
            assert not theirs.proved or value == pytest.approx(theirs.value, rel=1e-8)
            ours, plain = ours + taken, plain + min(their_time, 60)
            stopped += not theirs.proved
        beside = f"plain HiGHS: {seconds(plain)}; {stopped} stopped at 60 s"
        work = f"4 `{norm}` scenarios, 50,000 edges, N = 500 binding"
        yield faster(work, seconds(ours), beside, plain / ours, 20)
        for limit in (50, 500, 5000):
            goals = list(_binding(tree, norm, limit, 20))
            runs = [timed(lambda: solve(tree, norm, N=limit, time_limit=1, **g)) for g in goals]  # noqa: B023
            proved = sum(taken <= 1 and found.status == "optimal" for taken, found in runs)
            share = f"{proved} of {len(runs)}; median {seconds(np.median([t for t, _ in runs]))}"
            yield Row(f"`{norm}`, N = {limit:,} binding: proved within 1 s", share, "", "", "")
