"""The solvers' answers as the columns of each table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from srd_workers.axis import Problem
from srd_workers.core.answers import INFEASIBLE, Answers
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.edges import Edges
from srd_workers.core.instance import Instance
from srd_workers.core.interface import Solver
from srd_workers.core.sums.frontier import Frontier
from srd_workers.names import Names

Columns = dict[str, Any]


def ask(
    solver: Solver, problem: Problem, values: Floats, percent: Floats | None
) -> tuple[Columns, Answers]:
    """Solve some scenarios. Returns the columns that identify them, and their answers."""
    if problem == "max_srd":
        return {"problem": problem, "K": values, "percent": percent}, solver.max_srd(values)
    return {"problem": problem, "D": values, "percent": percent}, solver.min_cost(values)


def result_columns(edges: Instance, answers: Answers) -> Columns:
    return {
        "status": answers.status,
        "baseline_srd": edges.baseline_srd,
        "srd": answers.srd,
        "gain": answers.gain,
        "cost": answers.cost,
        "edges_upgraded": np.where(answers.status == INFEASIBLE, -1, answers.edges_upgraded),
        "marginal": answers.marginal,
        "bound": answers.bound,
    }


def plan_columns(
    edges: Instance, names: Names, scenarios: Columns, answers: Answers, batch: int
) -> Iterator[Columns]:
    """The rows of `plans`, about `batch` at a time."""
    starts = np.unique(np.cumsum(answers.edges_upgraded) // batch, return_index=True)[1].tolist()
    for start, stop in zip(starts, [*starts[1:], len(answers.status)], strict=True):
        scenario, edge, new_weight = answers.plans(start, stop)
        columns = {
            name: values[scenario] if isinstance(values, np.ndarray) else values
            for name, values in scenarios.items()
        }
        yield columns | _named(names, edge) | {"w": edges.weight[edge], "new_w": new_weight}


def frontier_columns(frontier: Frontier) -> Columns:
    return {"K": frontier.curve.budget, "srd": frontier.edges.baseline_srd + frontier.curve.gain}


def span_columns(frontier: Frontier) -> tuple[Ints, Columns]:
    """The edges that are ever in the plan, by when they enter, and their numbers for `edges`."""
    spans = frontier.spans
    real = np.flatnonzero(spans.enter < spans.leave)
    edge, leave = spans.edge[real], spans.leave[real]
    return edge, {
        "K_enter": spans.enter[real],
        "K_leave": np.where(np.isinf(leave), np.nan, leave),
        "full_gain": frontier.edges.full_gain[edge],
    }


def edge_columns(frontier: Frontier, names: Names) -> Columns:
    edge, columns = span_columns(frontier)
    return _named(names, edge) | columns


def tree_columns(edges: Instance, names: Names, rows: range) -> Columns:
    edge = np.arange(rows.start, rows.stop)
    return _named(names, edge) | {
        "position": edge,
        "w": edges.weight[edge],
        "u": edges.upper[edge],
        "c": edges.cost[edge],
        "leaves_below": edges.leaves_below[edge] if isinstance(edges, Edges) else None,
        "above": names.above[edge],
    }


def _named(names: Names, edge: Ints) -> Columns:
    return names.columns(edge) | {"labels": names.label_map(edge)}
