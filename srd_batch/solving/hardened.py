"""What `harden` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.findings.priorities import BestPlan, Priorities
from srd_batch.findings.subject import Subject
from srd_batch.networks.labels import with_labels
from srd_batch.notebook import card
from srd_batch.solving.shortfalls import LeastLoss, shortfalls
from srd_batch.solving.solution import Solution
from srd_batch.text import priorities
from srd_batch.vocabulary import Words
from srd_workers.core.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Hardening:
    """A row of the table `hardening`, for the largest budget. A number that does not exist is None.

    Against the worst case the loss is its gain, and `worst` is that case. For a target D only
    that has an answer.
    """

    tree: str
    B: float
    percent: float | None
    status: str
    cost: float
    baseline_loss: float | None = None
    loss: float | None = None
    bound: float | None = None
    benefit: float | None = None
    benefit_cost: float | None = None
    worst: Solution | None = field(default=None, repr=False)

    subject: Subject = field(repr=False, compare=False)
    words: Words = field(repr=False, compare=False)
    _assets: Ints = field(repr=False, compare=False)
    _prices: Floats = field(repr=False, compare=False)
    _listing: Callable[[], Priorities] | None = field(default=None, repr=False, compare=False)
    _least: LeastLoss | None = field(default=None, repr=False, compare=False)

    @cached_property
    def hardened(self) -> pa.Table:
        """One row per link or unit of the plan: its names, its `cost` and a link's labels."""
        posed, asset = self.subject.posed, self._assets
        names = posed.names if self.worst else posed.names.of_assets or posed.names
        if posed.case.units is not None:
            return pa.table(names.of_units(asset) | {"cost": self._prices})
        return pa.table(
            with_labels(names.columns(asset) | {"cost": self._prices}, names.label_columns(asset))
        )

    @cached_property
    def priorities(self) -> Priorities:
        if self._listing is None:
            raise InputError(
                "A build order goes by the harm that is avoided. Give K or N in place of D."
            )
        return self._listing()

    @property
    def curve(self) -> pa.Table:
        """`B, cost, loss, status, bound` for each budget that was solved."""
        rows = [plan._asdict() for plan in self.priorities.curve]
        kinds = (pa.string() if name == "status" else pa.float64() for name in BestPlan._fields)
        return pa.Table.from_pylist(
            rows, pa.schema(zip(BestPlan._fields, kinds, strict=True))
        ).rename_columns({"budget": "B"})

    def build_order(self, time_limit: float = 5.0) -> pa.Table:
        """As `Results.build_order`. Given a B, it has just the packages of the plan for that."""
        found = self.priorities
        if found.shortfall is None and self._least is not None:
            found = replace(
                found, shortfall=shortfalls(found.packages, found.baseline, self._least, time_limit)
            )
        return found.table()

    def to_dict(self) -> dict[str, Any]:
        keys = ["tree", "B", "percent", "status", "cost", "baseline_loss", "loss", "bound"]
        keys += ["benefit", "benefit_cost"] * (self.benefit is not None)
        worst = {"worst": self.worst.to_dict()} if self.worst else {}
        row = {key: getattr(self, key) for key in keys}
        return row | {"hardened": self.hardened.to_pylist(), **worst}

    def summary(self) -> str:
        if self._listing is None and self.worst is not None:
            return self.worst.summary()
        found = self.priorities
        last = priorities.of_budget(self.words, found, found.curve[-1])
        return f"{last} {priorities.answer(self.words, found)}"

    def _repr_html_(self) -> str:
        rows = self.hardened if self._listing is None else self.priorities.table()
        return card(f"{self.tree}: {self.status.replace('_', ' ')}", [self.summary()], rows)
