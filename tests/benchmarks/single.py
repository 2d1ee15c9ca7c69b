"""One solve, and the commands that have to feel instant."""

import sys

import numpy as np
import pytest

from srd_batch import Tree, generate_tree, solve
from tests.benchmarks.measure import (
    COMMAND,
    SCENARIOS,
    at_most,
    command,
    faster,
    medians,
    seconds,
    timed,
)
from tests.benchmarks.per_scenario import PerScenario
from tests.plain_model import solve_plainly


def from_arrays(edges, share):
    """A min-cost solve that starts from plain arrays: checks, leaves below, ranking and curve."""
    tree, limit = generate_tree("random", edges, seed=1), int(edges * share)
    arrays = (
        tree.names.above + 1,
        np.arange(1, edges + 1),
        *map(np.array, (tree.w, tree.u, tree.c)),
    )
    target = tree.baseline_srd + 0.9 * np.sort(tree.edges.full_gain)[-limit:].sum()
    return tree, limit, target, lambda: solve(Tree.from_arrays(*arrays), "linf", D=target, N=limit)


def million_edges():
    floats = np.random.default_rng(1).random(10**6)
    for share in (0.01, 0.1):
        tree, limit, target, action = from_arrays(10**6, share)
        expected = PerScenario(tree.edges).min_cost("linf", limit, target)
        assert action().cost == pytest.approx(expected, rel=1e-9)
        ours, sort = medians(action, lambda: np.argsort(floats, kind="stable"), rounds=9)
        work = f"One `linf` min-cost solve from arrays, 1,000,000 edges, N = {share:.0%}"
        yield at_most(work, seconds(ours), f"stable `argsort`: {seconds(sort)}", ours / sort, 3)


def beside_highs():
    tree, limit, target, action = from_arrays(10**4, 0.01)
    (ours,) = medians(action, rounds=31)
    plain, found = timed(lambda: solve_plainly(tree, "linf", limit, D=target))
    if found.proved:
        assert action().cost == pytest.approx(found.value, rel=1e-6)
    else:
        assert not found.value < action().cost * (1 - 1e-6)
    beside = f"plain HiGHS: {seconds(plain)}" + " (its time limit)" * (not found.proved)
    yield faster("The same, 10,000 edges, N = 1%", seconds(ours), beside, plain / ours, 1000)


def start_up():
    helsinki = ("solve", SCENARIOS / "helsinki.csv", "--norm", "linf", "-D", "10%", "-N", "25")
    imports, helped, solved = medians(
        lambda: command(sys.executable, "-c", "import numpy, pyarrow"),
        lambda: command(COMMAND, "--help"),
        lambda: command(COMMAND, *helsinki),
        rounds=15,
    )
    beside = f"importing numpy and pyarrow: {seconds(imports)}"
    yield at_most("`--help`", seconds(helped), beside, helped / imports, 2.5)
    yield at_most("`solve` on the Helsinki tree", seconds(solved), beside, solved / imports, 2.5)
