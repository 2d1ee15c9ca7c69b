"""The whole problem as one HiGHS model, with no reduction: a baseline, and a second opinion."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse


class Found(NamedTuple):
    value: float
    """The SRD for a budget, or the cost for a target. NaN if there is no plan."""
    proved: bool


def solve_plainly(tree, norm, N, K=None, D=None, time_limit=60.0):
    """`linf`, `l1` or `hamming`, with HiGHS's defaults but for a gap of 1e-9."""
    size, room = len(tree), tree.u - tree.w
    gain = (tree.leaves_below * room)[None]
    price = (tree.c if norm == "hamming" else tree.c * room)[None]
    ones, eye, inf = np.ones((1, size)), sparse.eye_array(size), np.inf
    needed = 0.0 if D is None else D - tree.baseline_srd
    # Columns: each edge's share of its room, (whether it is raised,) and the plan's cost.
    paid = [sparse.diags_array(price[0]), -ones.T] if norm == "linf" else [price, [[-1.0]]]
    if norm == "hamming":
        blocks = [[-gain, None], [ones, None], paid]
    else:
        blocks = [[-gain, None, None], [None, ones, None], [paid[0], None, paid[1]]]
        blocks.append([eye, -eye, None])
    matrix = sparse.block_array(
        [[None if b is None else sparse.coo_array(b) for b in row] for row in blocks], format="csc"
    )
    rows, columns = matrix.shape
    objective, upper, limits = np.zeros(columns), np.ones(columns), np.zeros(rows)
    limits[:2] = -needed, size if N is None else N
    upper[-1] = inf if K is None else K
    objective[-1], objective[:size] = (1, 0) if K is None else (0, -gain[0])

    model = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 1e-9, "mip_abs_gap": 0.0}.items():
        model.setOptionValue(option, value)
    model.setOptionValue("time_limit", time_limit)
    model.setOptionValue("threads", 1)
    model.addRows(rows, np.full(rows, -inf), limits, 0, [], [], [])
    parts = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    model.addCols(columns, objective, np.zeros(columns), upper, *parts)
    binary = np.arange(columns - 1 - size, columns - 1, dtype=np.int32)
    model.changeColsIntegrality(size, binary, np.ones(size, np.uint8))
    model.run()
    proved = model.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    best = model.getInfo().objective_function_value
    if not np.isfinite(best):
        return Found(np.nan, proved)
    return Found(best if K is None else tree.baseline_srd - best, proved)
