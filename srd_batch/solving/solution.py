"""The answer to one scenario, as Python users get it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.findings.scenario import Scenario, row_of
from srd_batch.findings.subject import Subject
from srd_batch.inputs.arguments.amounts import Amount, parse_amount, resolve_funds
from srd_batch.inputs.arguments.combinations import check_protection
from srd_batch.networks.assets import Pricing
from srd_batch.networks.labels import with_labels
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.posed import Posed
from srd_batch.notebook import card
from srd_batch.text.plain import PlainWords
from srd_batch.text.scenario import summary
from srd_batch.vocabulary import Words
from srd_workers.axis import Problem, from_percent
from srd_workers.core.arrays import Ints
from srd_workers.core.methods import solver_for
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.funds import Funds, Protection
from srd_workers.core.model.method import Solver, shares
from srd_workers.core.model.norms import Norm
from srd_workers.tables.results import RESULTS, ask, result_columns
from srd_workers.tables.table import Layout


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
    _posed: Posed = field(repr=False, compare=False)
    _answers: Answers = field(repr=False, compare=False)
    _words: Words = field(repr=False, compare=False)
    baseline_shortest: float | None = None
    shortest: float | None = None
    units_upgraded: int | None = None
    protect: int | None = None
    B: float | None = None
    cut_off: float | None = None
    cutoff: float | None = None
    """With `closures`, or trips and a cutoff: what the plan cuts off, and at what distance."""
    levels: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    """The columns of a measure that has no SRD, such as `flow`. They are attributes too."""
    left_out: LeftOut = field(default=LeftOut(), repr=False, compare=False)
    """What counts in no answer."""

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
        case, names = self._posed.case, self._posed.names
        _, way, new_weight = case.moved(*self._answers.plans(0, 1)[1:])
        gain = shares(case.by_ways, way, new_weight)
        edge, columns = names.of_ways(case.units, way)
        columns |= {"w": case.graph.weight[edge], "new_w": new_weight, "gain": gain}
        return pa.table(with_labels(columns, names.label_columns(edge)))

    @cached_property
    def defence(self) -> pa.Table:
        """One row per protected edge, with its names and labels; or per `unit`."""
        item, names = self.protected, self._posed.names
        if self._posed.case.units is not None:
            return pa.table(names.of_units(item))
        return pa.table(with_labels(names.columns(item), names.label_columns(item)))

    @property
    def protected(self) -> Ints:
        return self._answers.defences(0, 1)[1] if self._answers.defences else np.arange(0)

    def to_dict(self) -> dict[str, Any]:
        axis = next((x for x in ("protect", "B") if getattr(self, x) is not None), None)
        schema = RESULTS.schema(Layout(self._posed.case.question, axis))
        columns = {name: getattr(self, name) for name in schema.names}
        defence = {"defence": self.defence.to_pylist()} if axis else {}
        return columns | {"plan": self.plan.to_pylist(), **defence}

    @property
    def words(self) -> Words:
        return self._words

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
        plain, protected = PlainWords.of(self.subject, self.words.under(self.norm)), self.protected
        lead = f"With {plain.named(protected)} protected, the" if len(protected) else "The"
        does = plain.plan(self.subject.plan(*self._answers.plans(0, 1)[1:]))
        return " ".join([f"{lead} plan {does}.", *plain.small_print()])

    @cached_property
    def subject(self) -> Subject:
        return Subject(self._posed)

    @property
    def scenario(self) -> Scenario:
        row = {**vars(self), **self.levels, "protect": self.protect if self.B is None else self.B}
        return Scenario.of(row, self._posed.case.question, defence=self.protected)

    def summary(self) -> str:
        text = summary(self.scenario, self.words)
        if self.cutoff is not None and self.cut_off is not None and self.edges_upgraded:
            return f"{text} {self.words.cuts_off(self.cut_off, self.cutoff)}"
        if self.words.source == "network" and self.words.routes:
            text += " Traffic diverts." if self.words.diverts else " Routes are fixed."
        return text


Request = tuple[Problem, float, bool]


def parse_goal(budget: object, target: object) -> Request:
    """The problem, its K or D, and whether that is a percentage."""
    if (budget is None) == (target is None):
        raise InputError("Give either a budget K or a target D, or else only a limit N.")
    if target is None:
        return "max_srd", *parse_amount(budget, "K")
    return "min_cost", *parse_amount(target, "D")


class PosedSeries(NamedTuple):
    """All of a scenario but its K or D."""

    posed: Posed
    norm: Norm
    max_edges: int | None
    protect: Protection | None

    def priced(self) -> "PosedSeries":
        check_protection(self.posed.case.question, "B")
        return self._replace(
            posed=self.posed.priced(Pricing(against_worst=True, counts_losses=False))
        )

    def spending(self, budget: Amount) -> "PosedSeries":
        """Once it is `priced`."""
        assert self.posed.case.assets is not None
        return self._replace(
            protect=resolve_funds(budget, total_price(self.posed.case.assets.price_of_items))
        )

    def solver(self, time_limit: float) -> Solver:
        return solver_for(self.posed.case, self.norm.name, self.max_edges, time_limit, self.protect)


def answer(series: PosedSeries, solver: Solver, goal: Request) -> Solution:
    (posed, norm, max_edges, protect), (problem, value, is_percent) = series, goal
    case, source = posed.case, posed.source
    given = np.array([value])
    values = from_percent(given, problem, norm, case) if is_percent else given
    asked, answers = ask(case, solver, problem, values, given if is_percent else None)
    row = row_of(asked | result_columns(case, answers))
    levels = {name: row.pop(name) for name in [*row] if name not in Solution.__dataclass_fields__}
    return Solution(
        tree=source.name,
        sample=0,
        norm=norm.name,
        N=max_edges,
        **{"baseline_srd": None, "srd": None} | row,
        levels=levels,
        protect=None if isinstance(protect, Funds) else protect,
        B=float(protect) if isinstance(protect, Funds) else None,
        cutoff=source.cutoff if source.counts_cut_off else None,
        left_out=source.left_out,
        _posed=posed,
        _answers=answers,
        _words=posed.words,
    )
