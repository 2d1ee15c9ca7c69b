"""Solve one scenario, in this process."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.amounts import (
    check_time_limit,
    parse_amount,
    parse_limit,
    parse_norm,
    parse_protect,
    resolve_limit,
)
from srd_batch.inputs.question import check_norms, check_protection, parse_question
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.read import as_solvable, options_for
from srd_batch.networks.tree import with_labels
from srd_batch.notebook import card
from srd_batch.solving import sentences
from srd_batch.vocabulary import Words
from srd_batch.wording import quoted
from srd_workers import rows
from srd_workers.axis import Problem, from_percent
from srd_workers.core.arrays import Ints
from srd_workers.core.measures.srd import SRD
from srd_workers.core.methods import solver_for
from srd_workers.core.model.answers import STATUSES, Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import TIME_LIMIT_SECONDS, Solver
from srd_workers.core.model.norms import HAMMING, LINF, Norm
from srd_workers.core.model.question import Question
from srd_workers.core.sums.terms import Terms
from srd_workers.schemas import schemas_for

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
    baseline_srd: float | None
    srd: float | None
    gain: float | None
    cost: float | None
    edges_upgraded: int | None
    marginal: float | None
    bound: float | None
    _plan: Callable[[], pa.Table] = field(repr=False, compare=False)
    _routes: str | None = field(default=None, repr=False, compare=False)
    """How the source was read, if as a network."""
    _question: Question = field(default=Question(measure=SRD), repr=False, compare=False)
    baseline_shortest: float | None = None
    shortest: float | None = None
    units_upgraded: int | None = None
    protect: int | None = None
    _defence: Callable[[], pa.Table] = field(
        default=lambda: pa.table({}), repr=False, compare=False
    )
    cut_off: float | None = None
    cutoff: float | None = None
    """With `closures`, or trips and a cutoff: what the plan cuts off, and at what distance."""
    _words: Words | None = field(default=None, repr=False, compare=False)
    levels: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    """The columns of a measure that has no SRD, such as `flow`. They are attributes too."""
    _plainly: Callable[[Words], str] = field(default=lambda _: "", repr=False, compare=False)

    def __getattr__(self, name: str) -> float | None:
        levels: Mapping[str, float | None] = vars(self).get("levels", {})
        if name not in levels:
            raise AttributeError(f"'Solution' object has no attribute '{name}'")
        return levels[name]

    @cached_property
    def plan(self) -> pa.Table:
        """One row per raised edge: `edge, parent, child, w, new_w, gain` and the tree's labels.

        Nodes and groups add `unit`. The gains add up to the plan's. A link that is closed has an
        infinite `new_w`.
        """
        return self._plan()

    @cached_property
    def defence(self) -> pa.Table:
        """One row per protected edge, with its names and labels; or per `unit`."""
        return self._defence()

    def to_dict(self) -> dict[str, Any]:
        schema = schemas_for(self._question, protects := self.protect is not None)["results"]
        columns = {name: getattr(self, name) for name in schema.names}
        defence = {"defence": self.defence.to_pylist()} if protects else {}
        return columns | {"plan": self.plan.to_pylist(), **defence}

    @property
    def words(self) -> Words:
        return self._words or Words(self._question)

    def _repr_html_(self) -> str:
        heading = f"{self.tree}: {self.status.replace('_', ' ')}"
        plan = card(
            heading,
            [self.in_plain_words(), self.summary()],
            self.plan.sort_by([("gain", "descending")]),
        )
        return plan + (card("Protected", table=self.defence) if len(self.defence) else "")

    def in_plain_words(self) -> str:
        """What the plan does, for someone outside the field."""
        if self.edges_upgraded is None:
            return "There is no such plan." if self.status == "infeasible" else "No plan was found."
        return self._plainly(self.words.under(self.norm))

    def summary(self) -> str:
        text = sentences.summary({**vars(self), **self.levels}, self.words, len(self.defence))
        if self.cutoff is not None and self.cut_off is not None and self.edges_upgraded:
            return f"{text} {self.words.cuts_off(self.cut_off, self.cutoff)}"
        if self._routes and self._question.measure.has_routes:
            text += " Traffic diverts." if self._routes == "divert" else " Routes are fixed."
        return text


def solve(
    tree: object,
    norm: str | None = None,
    *,
    K: float | str | None = None,
    D: float | str | None = None,
    N: int | str | None = None,
    method: str = "frontier",
    time_limit: float = TIME_LIMIT_SECONDS,
    measure: str = "srd",
    upgrade: str | Mapping[str, str] = "edges",
    direction: str | None = None,
    floor: float | None = None,
    protect: int | None = None,
    **source: Any,
) -> Solution:
    """The largest SRD for a budget `K`, or the least cost of an SRD of `D`, with at most `N` edges.

    Args:
        tree: a `Tree`, a `Network`, or anything that `read_tree` takes.
        norm: what a plan costs: `"linf"`, `"bottleneck"`, `"l1"` or `"hamming"`. The default is
            `"linf"` or, with `closures` or for units with `N` alone, `"hamming"`.
        K, D: one of the two, as a number or a percentage such as `"25%"`. With neither, and an
            `N`, there is budget to spare.
        N: a count or a percentage. By default there is no limit.
        method: `"published"` uses the paper's algorithms, for `linf` and `bottleneck`.
        time_limit: in seconds, for a scenario that takes a search.
        measure: `"shortest"` judges a plan by the nearest destination, `"flow"` by the maximum
            flow, and `"spanning"` by the minimum spanning tree.
        upgrade: what is raised as one: `"edges"`, `"nodes"`, `"roads"` or `{"by": LABEL}`.
        direction: `"lower"` asks for the least SRD, with weights that fall to `l`.
        floor: no destination may be nearer than this after the plan.
        protect: how many edges a defender may first make unraisable.
        source: the options of `read_tree` or `read_network`, if `tree` is yet to be read.

    Returns:
        A `Solution`, with the columns of `results` as attributes, `.plan`, `.defence` and
        `.summary()`. A target that is out of reach has the status `"infeasible"`.

    It takes O(n log n) where the question has a frontier. Otherwise it may be NP-hard.

    >>> solve("scenarios/paper-example.csv", "bottleneck", D=460, N=4).cost
    5.0
    """
    if method not in METHODS:
        raise InputError(f"unknown method {quoted(method)}. {suggestion(method, METHODS)}")
    check_time_limit(time_limit)
    limit, question = parse_limit(N), parse_question(measure, upgrade, direction, floor)
    is_limit_alone = K is None and D is None and limit is not None
    goal = parse_goal("100%" if is_limit_alone else K, D)
    if norm is None and is_limit_alone and question.has_units:
        norm = HAMMING.name  # units refuse `linf`, and with budget to spare any norm gains the same
    rule = norm_for(norm, question, tree, source)
    if protect is not None:
        protect = parse_protect(protect)
        check_protection(question)
    posed = pose(as_solvable(tree, **options_for(question, source)), question)
    posed.check_searchable()
    max_edges = resolve_limit(limit, len(posed))
    if method == "published":
        solver = _published(posed.case, rule, max_edges, protect)
    else:
        solver = solver_for(posed.case, rule.name, max_edges, time_limit, protect)
    return answer(posed, rule, max_edges, protect, solver, goal)


def norm_for(
    given: str | None, question: Question, tree: object, source: Mapping[str, Any]
) -> Norm:
    """The norm that is given, or else the default for this source."""
    closes = source.get("closures") or (isinstance(tree, Network) and tree.closures)
    norm = parse_norm(given) if given is not None else HAMMING if closes else LINF
    check_norms(question, [norm.name])
    return norm


Goal = tuple[Problem, float, bool]


def parse_goal(budget: object, target: object) -> Goal:
    """The problem, its K or D, and whether that is a percentage."""
    if (budget is None) == (target is None):
        raise InputError("Give either a budget K or a target D, or else only a limit N.")
    if target is None:
        return "max_srd", *parse_amount(budget, "K")
    return "min_cost", *parse_amount(target, "D")


def answer(
    posed: Posed, norm: Norm, max_edges: int | None, protect: int | None, solver: Solver, goal: Goal
) -> Solution:
    (problem, value, is_percent), case, source = goal, posed.case, posed.source
    given = np.array([value])
    values = from_percent(given, problem, norm, case) if is_percent else given
    asked, answers = rows.ask(case, solver, problem, values, given if is_percent else None)
    columns = {"K": None, "D": None} | asked | rows.result_columns(case, answers)
    row = {name: _scalar(values) for name, values in columns.items()}
    row["status"] = STATUSES[row["status"]]
    levels = {name: row.pop(name) for name in [*row] if name not in Solution.__dataclass_fields__}
    return Solution(
        tree=source.name,
        sample=0,
        norm=norm.name,
        N=max_edges,
        **{"baseline_srd": None, "srd": None} | row,
        levels=levels,
        _plan=lambda: _plan(posed, answers),
        _routes=source.network.routes if source.network else None,
        _question=case.question,
        protect=protect,
        _defence=lambda: _defence(posed, answers),
        cutoff=source.network.cutoff if source.network and source.network.counts_cut_off else None,
        _words=Words.of(source, case.question),
        _plainly=lambda words: _plainly(posed, answers, words),
    )


def _plainly(posed: Posed, answers: Answers, words: Words) -> str:
    from srd_batch.solving.plain_words import PlainWords  # which takes a while to import

    plain, protected = PlainWords(posed, words), _protected(answers)
    lead = f"With {plain.named(protected)} protected, the plan" if len(protected) else "The plan"
    return " ".join([f"{lead} {plain.plan(*answers.plans(0, 1)[1:])}.", *plain.small_print()])


def _protected(answers: Answers) -> Ints:
    return answers.defences(0, 1)[1] if answers.defences else np.arange(0)


def _scalar(values: Any) -> Any:
    """NaN and a negative whole number stand for null."""
    value = values.item() if isinstance(values, np.ndarray) else values
    is_null = math.isnan(value) if isinstance(value, float) else value == -1
    return None if is_null else value


def _plan(posed: Posed, answers: Answers) -> pa.Table:
    case, (_, item, new_weight) = posed.case, answers.plans(0, 1)
    _, way, new_weight = case.moved(item, new_weight)
    gain = case.by_ways.shares(way, new_weight)
    edge, columns = posed.names.of_ways(case.units, way)
    columns |= {"w": case.graph.weight[edge], "new_w": new_weight, "gain": gain}
    return pa.table(with_labels(columns, posed.names.label_columns(edge)))


def _defence(posed: Posed, answers: Answers) -> pa.Table:
    item = _protected(answers)
    if posed.case.units is not None:
        return pa.table(posed.names.of_units(item))
    return pa.table(with_labels(posed.names.columns(item), posed.names.label_columns(item)))


def _published(case: Case, norm: Norm, max_edges: int | None, protect: int | None) -> Solver:
    from srd_workers.core.sums.published import ROUTINES, PublishedSolver

    if not isinstance(case.items, Terms) or not case.question.is_the_papers or protect:
        raise InputError(
            "The paper's algorithms raise edges to add to the SRD, on fixed routes and with no "
            "protection. Use the default method."
        )
    if norm.name not in ROUTINES:
        raise InputError(
            f"The paper has algorithms for {' and '.join(ROUTINES)} only. "
            f"Use the default method for {norm.name}."
        )
    return PublishedSolver(ROUTINES[norm.name], case.items, max_edges)
