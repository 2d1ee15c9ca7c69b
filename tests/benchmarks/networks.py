"""Reading a large network, and searching it."""

import logging
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from srd_batch import read_network, read_tree, solve
from tests.benchmarks.measure import at_most, medians, progress, scratch, seconds, timed


def street_grid(side, seed=1):
    """A square of two-way streets, as a row per direction in no particular order."""
    random, node = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    one = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    other = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    order = random.permutation(2 * len(one))
    weight = random.integers(1000, 20001, len(order))
    ends = {"from": np.append(one, other)[order], "to": np.append(other, one)[order]}
    costs = random.integers(1, 9, len(order))
    return pa.table(ends | {"w": weight / 1000, "u": 3 * weight / 1000, "c": costs})


def million_links():
    grid = street_grid(501)
    tail, head, weight = (grid[name].to_numpy() for name in ("from", "to", "w"))
    matrix = csr_array((weight, (tail, head)))
    ids = np.random.default_rng(1).choice(10**10, matrix.shape[0], replace=False)
    names = np.char.add("n", np.arange(len(ids)).astype(str))

    def called(nodes):
        return grid.set_column(0, "from", [nodes[tail]]).set_column(1, "to", [nodes[head]])

    cases = {
        "numbered nodes": (grid, {"root": 0}),
        "ten-digit ids, u and c filled": (
            called(ids).drop_columns(["u", "c"]),
            {"root": ids[0], "fill": {"u": "3*w", "c": 1}},
        ),
        "names as quoted text": (called(names), {"root": "n0"}),
    }
    logging.getLogger("srd_batch").setLevel(logging.ERROR)
    for name, (table, options) in cases.items():
        with scratch() as folder:
            pyarrow.csv.write_csv(table, path := folder / "links.csv")
            yield _row(f"CSV to fixed routes, {len(table):,} links: {name}", path, options, matrix)


def _row(work, path, options, matrix):
    def ours():
        return read_tree(path, routes="fixed", **options)

    assert np.isclose(ours().baseline_srd, dijkstra(matrix, indices=0).sum(), rtol=1e-12)
    taken, read, search = medians(
        ours, lambda: pyarrow.csv.read_csv(path), lambda: dijkstra(matrix, indices=0), rounds=9
    )
    beside = f"Arrow's read, {seconds(read)}, and SciPy's Dijkstra, {seconds(search)}"
    return at_most(work, seconds(taken), beside, taken / (read + search), 5)


def one_destination():
    """The slowest of three grids. The limit is twice the target, so that a miss has a figure."""
    grid = street_grid(501)
    tail, head, weight = (grid[name].to_numpy() for name in ("from", "to", "w"))
    matrix, grids = (
        csr_array((weight, (tail, head))),
        [grid, street_grid(501, 2), street_grid(501, 3)],
    )
    (search,) = medians(lambda: dijkstra(matrix, indices=0), rounds=9)
    closing = {"columns": {"u": None}, "fill": {"u": "inf"}, "cutoff": 10**5}
    cases = {
        "100 blocks apart": (501 * 225 + 225, 501 * 275 + 275, {}),
        "corner to corner": (0, 501**2 - 1, {}),
        "600 blocks apart, with closures": (501 * 100 + 100, 501 * 400 + 400, closing),
    }
    logging.getLogger("srd_batch").setLevel(logging.ERROR)
    for name, (root, goal, options) in cases.items():
        networks = (
            read_network(x, root, routes="divert", destinations=[goal], **options) for x in grids
        )
        ask = partial(solve, norm="bottleneck", K="100%", N=5, time_limit=1000 * search)
        runs = [timed(partial(ask, network)) for network in networks]
        progress(
            name.capitalize(), {f"grid {i + 1}": seconds(run[0]) for i, run in enumerate(runs)}
        )
        taken, found = max(runs, key=lambda run: run[0])
        gap = found.bound and (found.bound - found.srd) / found.gain
        ours = seconds(taken) + (f", not proved: {gap:.0%} off its bound" if gap else "")
        work = f"Detours to one destination, N = 5, {len(grid):,} links: {name}"
        yield at_most(work, ours, f"one Dijkstra: {seconds(search)}", taken / search, 500)
