"""The shortest distance, units and lowering, on large trees."""

import sys
from functools import partial

import numpy as np
import pyarrow as pa
import pytest

from srd_batch import Tree, frontier, generate_tree, solve
from tests.benchmarks.measure import (
    at_most,
    command,
    faster,
    medians,
    progress,
    seconds,
    timed,
    under,
)
from tests.instances import as_network, even_caterpillar
from tests.plain_detours import solve_plainly

SHAPES = ("random", "path", "caterpillar")
WORK = {
    "`linf` with N = 100": lambda tree: solve(tree, "linf", K=100, N=100, measure="shortest"),
    "the `l1` frontier": lambda tree: frontier(tree, "l1", measure="shortest"),
}


def shortest():
    """Each row is the worst of the three shapes."""
    trees = {shape: [generate_tree(shape, 10**n, seed=1) for n in (4, 5, 6)] for shape in SHAPES}
    for work, action in WORK.items():
        times = {x: medians(*(partial(action, t) for t in trees[x][1:]), rounds=7) for x in SHAPES}
        shape, (small, large) = max(times.items(), key=lambda pair: pair[1][1] / pair[1][0])
        title = f"`shortest`, {work}, 1,000,000 edges ({shape})"
        yield at_most(title, seconds(large), f"at 100,000: {seconds(small)}", large / small, 13)
    peaks = (command(sys.executable, "-m", __name__, x, watch_memory=True) for x in SHAPES)
    yield under("The same two: the largest process", max(x.driver_peak for x in peaks), 2e9)

    pairs = {shape: _beside_the_plain_model(trees[shape][0]) for shape in SHAPES}
    shape, (ours, plain) = min(pairs.items(), key=lambda pair: pair[1][1] / pair[1][0])
    title = f"`shortest`, `linf` with N = 100, 10,000 edges ({shape})"
    yield faster(title, seconds(ours), f"the plain model: {seconds(plain)}", plain / ours, 100)
    for shape, (ours, plain) in pairs.items():
        progress(shape, {"ours": seconds(ours), "the plain model": seconds(plain)})


def _beside_the_plain_model(tree):
    action, network = partial(WORK["`linf` with N = 100"], tree), as_network(tree)
    plain, found = timed(lambda: solve_plainly(network, "linf", 100, K=100, measure="shortest"))
    assert action().shortest == pytest.approx(found.value, rel=1e-6) or not found.proved
    return medians(action, rounds=31)[0], plain


def unpruned():
    action = WORK["the `l1` frontier"]
    small, large = (timed(partial(action, even_caterpillar(n // 2)))[0] for n in (10**4, 10**5))
    title = "The `l1` frontier where no leaf can be pruned, 100,000 edges"
    yield at_most(title, seconds(large), f"at 10,000: {seconds(small)}", large / small, 20)


def units_and_lowering():
    """From arrays, as `million_edges` is. A street has ten edges."""
    tree = generate_tree("random", 10**6, seed=1)
    ends, (w, u, c) = (
        (tree.names.above + 1, np.arange(1, 10**6 + 1)),
        map(np.array, (tree.w, tree.u, tree.c)),
    )
    streets = {"street": pa.array(np.arange(10**6) // 10).cast(pa.string())}
    ask, low = partial(solve, norm="bottleneck", D="10%", N=10_000), w / 2
    today, *others = medians(
        lambda: ask(Tree.from_arrays(*ends, w, u, c)),
        lambda: ask(Tree.from_arrays(*ends, w, u, c), upgrade="nodes"),
        lambda: ask(Tree.from_arrays(*ends, w, u, c, labels=streets), upgrade={"by": "street"}),
        lambda: ask(Tree.from_arrays(*ends, w, c=c, l=low), direction="lower"),
        rounds=11,
    )
    for name, ours in zip(("Nodes", "Groups", "Lowering"), others, strict=True):
        title = f"{name}, one `bottleneck` min-cost solve, 1,000,000 edges"
        yield at_most(title, seconds(ours), f"raising edges: {seconds(today)}", ours / today, 1.5)


if __name__ == "__main__":
    for each in WORK.values():
        each(generate_tree(sys.argv[1], 10**6, seed=1))
