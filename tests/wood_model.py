"""Wood's (1993) model of flow interdiction in HiGHS: a baseline, and a second opinion."""

import highspy
import numpy as np
from scipy import sparse

from tests.plain_model import Found


def least_flow(network, budget, time_limit=60.0):
    """Under `hamming`, for one-way links and destinations that take any amount.

    Each node lies before the cut or behind it. A link that crosses is paid for, or counts in full.
    """
    graph, inf = network.graph, np.inf
    links, nodes = len(graph), len(graph.through)
    link, eye = np.arange(links), sparse.eye_array(links)
    enters, leaves = (
        sparse.coo_array((np.ones(links), (link, end)), (links, nodes))
        for end in (graph.head, graph.tail)
    )
    # Columns: whether a node is behind the cut, a link counts in full, and a link is paid for.
    rows = [[enters - leaves, -eye, -eye], [None, None, sparse.coo_array(graph.cost[None])]]
    matrix = sparse.block_array(rows, format="csc")
    objective = np.concatenate([np.zeros(nodes), graph.weight, graph.full_weight])
    lower = np.append(graph.is_destination, np.zeros(2 * links))
    upper = np.concatenate([np.ones(nodes + links), graph.room > 0])
    upper[graph.roots] = 0

    model = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": time_limit}
    for option, value in (options | {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0}).items():
        model.setOptionValue(option, value)
    model.addRows(links + 1, np.full(links + 1, -inf), np.append(0 * link, budget), 0, [], [], [])
    parts = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    model.addCols(len(objective), objective, lower, upper, *parts)
    every = np.arange(len(objective), dtype=np.int32)
    model.changeColsIntegrality(len(every), every, np.ones(len(every), np.uint8))
    model.run()
    proved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Found(model.getInfo().objective_function_value, proved)
