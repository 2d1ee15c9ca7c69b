"""Reading a large network."""

import logging

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from srd_batch import read_tree
from tests.benchmarks.measure import at_most, medians, scratch, seconds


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
