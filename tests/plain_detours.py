"""Detours as one HiGHS model, with a potential per node: a baseline, and a second opinion."""

import highspy
import numpy as np
from scipy import sparse

from tests.plain_model import Found


def solve_plainly(network, norm, N, K=None, D=None, time_limit=60.0, measure="srd", floor=0):
    """With HiGHS's defaults but for a gap of 1e-9, on the links that some route can reach."""
    graph, arcs, inf = network.graph, network.graph.arcs, np.inf
    goals, demand = np.flatnonzero(network.is_destination), np.append(graph.demand, 0.0)
    arcs = arcs.only(np.flatnonzero(np.isfinite(graph.distances(graph.weight))[arcs.tail]))
    links, nodes, stepwise = len(graph), arcs.nodes + 1, norm in ("bottleneck", "hamming")
    price = graph.cost * (1 if stepwise else graph.room)
    eye, ones, row = sparse.eye_array(links), np.ones((1, links)), np.arange(len(arcs.link))

    def on_arcs(values, columns, width):
        return sparse.coo_array((values + 0.0 * row, (row, columns)), (len(row), width))

    # Columns: the potentials, each link's share of its room, the cost, (whether a link is raised).
    rise = on_arcs(1, arcs.head, nodes) - on_arcs(1, arcs.tail, nodes)
    rows = [
        (
            [rise, on_arcs(-graph.room[arcs.link], arcs.link, links), None, None],
            graph.weight[arcs.link],
        )
    ]
    if measure == "shortest":  # the spare potential is at most that of any destination
        demand, each = np.eye(1, nodes, nodes - 1)[0], sparse.eye_array(nodes, format="csr")
        rows.append(([each[0 * goals - 1] - each[goals], None, None, None], 0 * goals))
    most = np.ones(links)
    if norm in ("l1", "hamming"):
        rows.append(([None, price[None], [[-1.0]], None], [0]))
    elif K is None:
        rows.append(([None, sparse.diags_array(price), -ones.T, None], 0 * price))
    else:
        most = (price <= K) * 1.0 if stepwise else np.minimum(K / np.maximum(price, 1e-300), 1)
    rows.append(([-demand[None], None, [[0.0]], None], [inf if D is None else -D]))
    picks = N is not None and not stepwise
    if picks:
        rows += [
            ([None, eye, None, -sparse.diags_array(most)], 0 * price),
            ([None, None, None, ones], [N]),
        ]
    elif N is not None:
        rows.append(([None, ones, None, None], [N]))
    blocks = [
        [None if b is None else sparse.coo_array(b) for b in row[: 3 + picks]] for row, _ in rows
    ]
    matrix = sparse.block_array(blocks, format="csc")
    matrix.eliminate_zeros()
    limits = np.concatenate([limit for _, limit in rows])
    upper = np.concatenate(
        [np.full(nodes, graph.cutoff), most, [inf if K is None else K], *ones[:picks]]
    )
    lower = np.zeros(len(upper))
    lower[goals], upper[graph.roots] = floor, 0
    objective = np.zeros(len(upper))
    objective[:nodes], objective[nodes + links] = (0, 1) if K is None else (-demand, 0)

    model = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 1e-9, "mip_abs_gap": 0.0, "threads": 1}
    for option, value in (options | {"time_limit": float(time_limit)}).items():
        model.setOptionValue(option, value)
    model.addRows(len(limits), np.full(len(limits), -inf), limits, 0, [], [], [])
    parts = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    model.addCols(len(upper), objective, lower, upper, *parts)
    if stepwise or picks:
        binary = np.arange(links, dtype=np.int32) + nodes + (links + 1) * picks
        model.changeColsIntegrality(links, binary, np.ones(links, np.uint8))
    model.run()
    status = model.getModelStatus()
    proved = status != highspy.HighsModelStatus.kTimeLimit
    best = model.getInfo().objective_function_value
    has_plan = model.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    if not has_plan or not np.isfinite(best):  # a simplex that is stopped has a value, but no plan
        return Found(np.nan, proved)
    return Found(best if K is None else -best, proved)
