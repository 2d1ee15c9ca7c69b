"""The exact curve of SRD against budget, in Python."""

from dataclasses import dataclass
from typing import overload

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from srd_batch.errors import InputError
from srd_batch.inputs.amounts import parse_limit, parse_norm, resolve_limit
from srd_batch.networks.read import read_tree
from srd_batch.networks.tree import Tree, with_labels
from srd_batch.solving.solution import Solution, answer, parse_question
from srd_batch.wording import limit_name
from srd_workers import rows
from srd_workers.core.arrays import Floats
from srd_workers.core.methods import method_for
from srd_workers.core.norms import Norm
from srd_workers.core.sums.frontier import Frontier


@dataclass(frozen=True, repr=False)
class SrdCurve:
    """Call it with a budget, or an array of them, for the largest SRD."""

    tree: Tree
    N: int | None
    _norm: Norm
    _frontier: Frontier

    def __repr__(self) -> str:
        size = len(self._frontier.curve.budget)
        return f"<SrdCurve {self._norm.name}, N = {limit_name(self.N)}: {size:,} breakpoints>"

    @overload
    def __call__(self, K: float | str) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, K: ArrayLike) -> Floats: ...
    def __call__(self, K: ArrayLike) -> Floats | float | None:
        if np.ndim(K) == 0:
            return self._solve(K, None).srd
        return self._frontier.max_srd(_checked(K, "K")).srd.reshape(np.shape(K))

    @overload
    def inverse(self, D: float | str) -> float | None: ...  # type: ignore[overload-overlap]
    @overload
    def inverse(self, D: ArrayLike) -> Floats: ...
    def inverse(self, D: ArrayLike) -> Floats | float | None:
        """The least budget that reaches `D`. Out of reach is None or, in an array, NaN."""
        if np.ndim(D) == 0:
            return self._solve(None, D).cost
        return self._frontier.min_cost(_checked(D, "D")).cost.reshape(np.shape(D))

    def plan(self, K: float | str | None = None, *, D: float | str | None = None) -> pa.Table:
        """The edges that are raised at a budget, or for a target. See `Solution.plan`."""
        solution = self._solve(K, D)
        if solution.srd is None:
            raise InputError(solution.summary())
        return solution.plan

    @property
    def breakpoints(self) -> pa.Table:
        """`K` and `srd`, as in the `frontier` table."""
        return pa.table(rows.frontier_columns(self._frontier))

    @property
    def edges(self) -> pa.Table:
        """Each edge that is ever in the plan, and its budgets, as in the `edges` table."""
        edge, columns = rows.span_columns(self._frontier)
        columns["K_leave"] = pa.array(columns["K_leave"], mask=np.isnan(columns["K_leave"]))
        names = self.tree.names
        return pa.table(with_labels(names.columns(edge) | columns, names.label_columns(edge)))

    def _solve(self, budget: object, target: object) -> Solution:
        return answer(self.tree, self._norm, self.N, self._frontier, parse_question(budget, target))


def frontier(tree: object, norm: str = "linf", N: int | str | None = None) -> SrdCurve:
    """The largest SRD at every budget, with at most `N` edges, in O(n log n).

    >>> curve = frontier("scenarios/paper-example.csv", "bottleneck", 4)
    >>> curve(5), curve.inverse(460), curve.plan(5)["edge"].to_pylist()
    (462.0, 5.0, ['e6', 'e10', 'e16'])
    """
    rule, loaded = parse_norm(norm), tree if isinstance(tree, Tree) else read_tree(tree)
    edges, max_edges = loaded.edges, resolve_limit(parse_limit(N), len(loaded))
    method = method_for(rule.name, edges.routes)
    found = method.solver(edges, method.prepare(edges, [max_edges]), max_edges, 0.0).frontier
    if found is None:
        raise InputError(
            f"{rule.name} with N = {limit_name(max_edges)} has no exact frontier on this tree: "
            "each budget is a search of its own. Use `solve`, or a study with a grid of K."
        )
    return SrdCurve(loaded, max_edges, rule, found)


def _checked(given: ArrayLike, what: str) -> Floats:
    values = np.asarray(given, np.float64).ravel()
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"Every {what} must be finite, and 0 or more.")
    return values
