"""The exact curve of the measure against budget, in Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from srd_batch.errors import InputError, RunError
from srd_batch.inputs.arguments.amounts import check_time_limit, parse_protect
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.labels import with_labels
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree, face_of
from srd_batch.notebook import card
from srd_batch.solving.scenario import pose_series
from srd_batch.solving.solution import PosedSeries, Solution, answer, parse_goal
from srd_batch.wording import counted, limit_name, spread
from srd_workers.core.arrays import Floats
from srd_workers.core.model.frontier import Frontier, NoFrontierError
from srd_workers.core.model.method import TIME_LIMIT_SECONDS, Solver
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.tables.edges import spans
from srd_workers.tables.frontier import breakpoints


@dataclass(frozen=True, repr=False)
class SrdCurve:
    """Call it with a budget, or an array of them, for the level of the measure."""

    tree: Tree | Network
    N: int | None
    protect: int | None
    _series: PosedSeries
    _frontier: Frontier
    _solver: Solver

    def __repr__(self) -> str:
        size = len(self._frontier.curve.budget)
        return (
            f"<SrdCurve {self._series.norm.name}, N = {limit_name(self.N)}: {size:,} breakpoints>"
        )

    def _repr_html_(self) -> str:
        points, case = self.breakpoints, self._series.posed.case
        words, norm = self._series.posed.words, self._series.norm.name
        last, level = points["K"][-1].as_py(), points[case.question.measure.name][-1].as_py()
        sentence = (
            f"The {words.measure} goes from {words.span(self(0), 'to', level, 6)}"
            f"{words.within(self.N)}, and no budget above {words.budget(last, norm)} buys more. "
            f"These are {min(len(points), 10)} of its {counted(len(points), 'breakpoint')}."
        )
        shown = points.take(spread(range(len(points)), 10))
        return card(f"{self.tree.name}: the exact curve under {norm}", [sentence], shown)

    @overload
    def __call__(self, K: float | str) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, K: ArrayLike) -> Floats: ...
    def __call__(self, K: ArrayLike) -> Floats | float | None:
        if np.ndim(K) == 0:
            measure = self._series.posed.case.question.measure
            return getattr(self._solve(K, None), measure.name)  # type: ignore[no-any-return]
        return self._frontier.for_budgets(_checked(K, "K")).level.reshape(np.shape(K))

    @overload
    def inverse(self, D: float | str) -> float | None: ...  # type: ignore[overload-overlap]
    @overload
    def inverse(self, D: ArrayLike) -> Floats: ...
    def inverse(self, D: ArrayLike) -> Floats | float | None:
        """The least budget that reaches `D`. Out of reach is None or, in an array, NaN."""
        if np.ndim(D) == 0:
            return self._solve(None, D).cost
        return self._frontier.for_targets(_checked(D, "D")).cost.reshape(np.shape(D))

    def plan(self, K: float | str | None = None, *, D: float | str | None = None) -> pa.Table:
        """The edges that are raised at a budget, or for a target. See `Solution.plan`."""
        solution = self._solve(K, D)
        if solution.gain is None:
            raise InputError(solution.summary())
        return solution.plan

    def defence(self, K: float | str | None = None, *, D: float | str | None = None) -> pa.Table:
        """What is protected at a budget, or for a target. See `Solution.defence`."""
        return self._solve(K, D).defence

    @property
    def breakpoints(self) -> pa.Table:
        """`K` and the measure, as in the `frontier` table."""
        return pa.table(breakpoints(self._series.posed.case, self._frontier))

    @property
    def edges(self) -> pa.Table:
        """Each edge that is ever in the plan, and its budgets, as in the `edges` table."""
        if not isinstance(self._frontier, SpanFrontier):
            raise InputError("These plans have no intervals of budgets. Ask for one with `plan`.")
        way, columns = spans(case := self._series.posed.case, self._frontier)
        columns["K_leave"] = pa.array(columns["K_leave"], mask=np.isnan(columns["K_leave"]))
        edge, named = self._series.posed.names.of_ways(case.units, way)
        return pa.table(with_labels(named | columns, self.tree.names.label_columns(edge)))

    def _solve(self, budget: object, target: object) -> Solution:
        return answer(self._series, self._solver, parse_goal(budget, target))


def frontier(
    tree: object,
    norm: str | None = None,
    N: int | str | None = None,
    *,
    measure: str = "srd",
    upgrade: str | Mapping[str, str] = "edges",
    direction: str | None = None,
    protect: int | None = None,
    time_limit: float = TIME_LIMIT_SECONDS,
    **source: Any,
) -> SrdCurve:
    """The largest SRD at every budget, with at most `N` edges.

    Args:
        tree: a `Tree`, a `Network`, or anything that `read_tree` takes.
        norm, N, measure, upgrade, direction, protect, source: as for `solve`.
        time_limit: in seconds, for each step where traffic diverts.

    Returns:
        A curve to call with budgets. It has `.inverse(D)`, `.plan(K)`, `.defence(K)`,
        `.breakpoints` and `.edges`.

    Raises:
        InputError: if each budget takes a search, as under `l1` and `hamming` with a binding N.
        RunError: if traffic diverts, and a step is not proved or there are more than 500.

    It takes O(n log n) for the SRD, or O(n·Σc) under `hamming` with unequal costs. Where traffic
    diverts, only `bottleneck` and `hamming` have a frontier, and each step takes a search.

    >>> curve = frontier("scenarios/paper-example.csv", "bottleneck", 4)
    >>> curve(5), curve.inverse(460), curve.plan(5)["edge"].to_pylist()
    (462.0, 5.0, ['e6', 'e10', 'e16'])
    """
    check_time_limit(time_limit)
    question = parse_question(measure, upgrade, direction)
    protect = None if protect is None else parse_protect(protect)
    series = pose_series(tree, question, source, norm, N, protect)
    posed, rule, max_edges, _ = series
    solver = series.solver(time_limit)
    asked = f"{rule.name} with N = {limit_name(max_edges)}"
    asked += f" and protect = {protect}" * bool(protect)
    try:
        found = solver.frontier
    except NoFrontierError as error:
        raise RunError(f"{asked} has no exact frontier here: {error}. Use `solve`.") from None
    if found is None:
        where = posed.words.where
        raise InputError(
            f"{asked} has no exact frontier {where}: each budget is a search of its own. Use "
            "`solve`, or a study with a grid of K."
        )
    if not posed.case.graph.has_fixed_routes:
        solver = found  # which answers without searching again
    return SrdCurve(face_of(posed.source), max_edges, protect, series, found, solver)


def _checked(given: ArrayLike, what: str) -> Floats:
    values = np.asarray(given, np.float64).ravel()
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"Every {what} must be finite, and 0 or more.")
    return values
