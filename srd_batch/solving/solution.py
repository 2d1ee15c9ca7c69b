"""Solve one scenario, in this process."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.amounts import parse_amount, parse_limit, parse_norm, resolve_limit
from srd_batch.networks.gains import EdgeGains
from srd_batch.networks.read import Solvable, as_solvable
from srd_batch.networks.tree import Tree, with_labels
from srd_batch.wording import counted, number, quoted
from srd_workers import rows
from srd_workers.axis import Problem, from_percent
from srd_workers.core.answers import STATUSES, Answers
from srd_workers.core.interface import TIME_LIMIT_SECONDS, Solver
from srd_workers.core.methods import method_for
from srd_workers.core.norms import Norm
from srd_workers.schemas import SCHEMAS

METHODS = ("frontier", "published")


@dataclass(frozen=True)
class Solution:
    """A row of the `results` table, and its plan. A number that does not exist is None."""

    tree: str
    sample: int
    norm: str
    N: int | None
    problem: str
    K: float | None
    D: float | None
    percent: float | None
    status: str
    baseline_srd: float
    srd: float | None
    gain: float | None
    cost: float | None
    edges_upgraded: int | None
    marginal: float | None
    bound: float | None
    _plan: Callable[[], pa.Table] = field(repr=False, compare=False)
    _routes: str | None = field(default=None, repr=False, compare=False)
    """How the source was read, if as a network."""

    @cached_property
    def plan(self) -> pa.Table:
        """One row per raised edge: `edge, parent, child, w, new_w, gain` and the tree's labels.

        The gains add up to the plan's. A link that is closed has an infinite `new_w`.
        """
        return self._plan()

    def to_dict(self) -> dict[str, Any]:
        columns = {name: getattr(self, name) for name in SCHEMAS["results"].names}
        return columns | {"plan": self.plan.to_pylist()}

    def summary(self) -> str:
        limit = "" if self.N is None else f" with at most {counted(self.N, 'edge')}"
        if self.edges_upgraded is None:
            return f"Infeasible: no budget takes the SRD to {number(self.D)}{limit}."
        change = f"from {number(self.baseline_srd)} to {number(self.srd)}"
        edges = counted(self.edges_upgraded, "edge")
        if self.cost is None:
            return (
                f"Time ran out before any plan{limit} reached an SRD of {number(self.D)}, or was "
                f"proved not to. The nearest raises {edges} and takes it {change}."
            )
        if self.problem == "max_srd":
            text = (
                f"A budget of {number(self.K)} under {self.norm}{limit} takes the SRD {change}. "
                f"The plan raises {edges} and costs {number(self.cost)}."
            )
        else:
            text = (
                f"Reaching an SRD of {number(self.D)} under {self.norm}{limit} costs "
                f"{number(self.cost)}. The plan raises {edges} and takes the SRD {change}."
            )
        if self.bound is not None:
            text += f" Time ran out before a proof; the bound is {number(self.bound, 10)}."
        if self._routes:
            text += " Traffic diverts." if self._routes == "divert" else " Routes are fixed."
        return text


def solve(
    tree: object,
    norm: str = "linf",
    *,
    K: float | str | None = None,
    D: float | str | None = None,
    N: int | str | None = None,
    method: str = "frontier",
    time_limit: float = TIME_LIMIT_SECONDS,
    **source: Any,
) -> Solution:
    """The largest SRD for a budget `K`, or the least cost of an SRD of `D`, with at most `N` edges.

    `tree` is a `Tree`, a `Network`, or anything that `read_tree` takes, with its options in
    `source`. K, D and N may be percentages: `"25%"`.

    >>> solve("scenarios/paper-example.csv", "bottleneck", D=460, N=4).cost
    5.0
    """
    if method not in METHODS:
        raise InputError(f"unknown method {quoted(method)}. {suggestion(method, METHODS)}")
    if not time_limit > 0:
        raise InputError("The time limit must be more than 0 seconds.")
    rule, limit, question = parse_norm(norm), parse_limit(N), parse_question(K, D)
    loaded = as_solvable(tree, **source)
    edges, max_edges = loaded.edges, resolve_limit(limit, len(loaded))
    if method == "published":
        solver = _published(loaded, rule, max_edges)
    else:
        chosen = method_for(rule.name, edges.routes)
        solver = chosen.solver(edges, chosen.prepare(edges, [max_edges]), max_edges, time_limit)
    return answer(loaded, rule, max_edges, solver, question)


Question = tuple[Problem, float, bool]


def parse_question(budget: object, target: object) -> Question:
    """The problem, its K or D, and whether that is a percentage."""
    if (budget is None) == (target is None):
        raise InputError("Give either a budget K or a target D.")
    if target is None:
        return "max_srd", *parse_amount(budget, "K")
    return "min_cost", *parse_amount(target, "D")


def answer(
    tree: Solvable, norm: Norm, max_edges: int | None, solver: Solver, question: Question
) -> Solution:
    problem, value, is_percent = question
    given = np.array([value])
    values = from_percent(given, problem, norm, tree.edges) if is_percent else given
    asked, answers = rows.ask(solver, problem, values, given if is_percent else None)
    columns = {"K": None, "D": None} | asked | rows.result_columns(tree.edges, answers)
    row = {name: _scalar(values) for name, values in columns.items()}
    row["status"] = STATUSES[row["status"]]
    if row["srd"] is None:
        row["edges_upgraded"] = None
    routes = tree.network.routes if tree.network else None
    return Solution(
        tree.name,
        0,
        norm.name,
        max_edges,
        **row,
        _plan=lambda: _plan(tree, answers),
        _routes=routes,
    )


def _scalar(values: Any) -> Any:
    value = values.item() if isinstance(values, np.ndarray) else values
    return None if isinstance(value, float) and math.isnan(value) else value


def _plan(tree: Solvable, answers: Answers) -> pa.Table:
    _, edge, new_weight = answers.plans(0, 1)
    weight, gain = tree.edges.weight[edge], EdgeGains(tree)(edge, new_weight)
    columns = tree.names.columns(edge) | {"w": weight, "new_w": new_weight, "gain": gain}
    return pa.table(with_labels(columns, tree.names.label_columns(edge)))


def _published(tree: Solvable, norm: Norm, max_edges: int | None) -> Solver:
    from srd_workers.core.sums.published import ROUTINES, PublishedSolver

    if not isinstance(tree, Tree):
        raise InputError("The paper's algorithms are for fixed routes. Use the default method.")
    if norm.name not in ROUTINES:
        raise InputError(
            f"The paper has algorithms for {' and '.join(ROUTINES)} only. "
            f"Use the default method for {norm.name}."
        )
    return PublishedSolver(ROUTINES[norm.name], tree.edges, max_edges)
