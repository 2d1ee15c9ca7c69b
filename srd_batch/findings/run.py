"""All that a run has found about one network."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

from srd_batch.findings import build_order
from srd_batch.findings.answers import scenarios_of
from srd_batch.findings.assumptions import Assumptions, assumptions
from srd_batch.findings.events import Evaluation
from srd_batch.findings.priorities import Priorities
from srd_batch.findings.ranking import Ranking, Together
from srd_batch.findings.scenario import ANY_BUDGET, Scenario
from srd_batch.findings.subject import Subject
from srd_batch.findings.worst_cases import WorstCases
from srd_batch.results.events import event_numbers, expected_loss
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.selection import Series
from srd_batch.wording import spread
from srd_workers.core.model.impact import Alone
from srd_workers.core.model.norms import BOTTLENECK

_MOST_COMPARED = 4


class Findings:
    """Each part is None if the study did not ask for it. All are for the data as given."""

    def __init__(
        self, inputs: StoredInputs, name: str, filters: Mapping[str, Any] | None = None
    ) -> None:
        """`name` is the id of a variant, and `filters` narrow the grid."""
        self.name, self.database, self._inputs = name, inputs.database, inputs
        varied = self.database.variants.varied_in(filters or {})
        self.filters = {k: x for k, x in (filters or {}).items() if k not in varied} | {
            "tree": name
        }
        self.summary = summary = self.database.manifest.trees[name]
        self.subject = Subject(inputs.posed(name), summary.span[0], summary.trips_at_cutoff)
        self.worst_of_size = cache(self._worst_of_size)

    @cached_property
    def ranking(self) -> Ranking | None:
        database, units = self.database, self.subject.case.units
        if "criticality" not in database.tables:
            return None
        where = database.where("criticality", {"tree": self.name, "sample": 0})
        names = [*Alone._fields, *["detour"] * (units is None and self.summary.routes == "divert")]
        own = self._series(None).with_positions(f"(SELECT * FROM criticality WHERE {where.sql})")
        sql = f"SELECT position, {', '.join(names)} FROM {own} ORDER BY gain DESC, position"
        rows = database.query(sql, where)
        numbers = {name: rows[name].to_numpy() for name in names}
        return Ranking(self.subject, rows["position"].to_numpy(), numbers)

    @cached_property
    def events(self) -> Evaluation | None:
        if "events" not in self.database.tables or (events := self.subject.network.events) is None:
            return None
        rows = self.database.sorted_rows("events", {"tree": self.name, "sample": 0}).read_all()
        own = rows.drop_columns([*self.database.variants.key, "sample"])
        return Evaluation(self.subject, event_numbers(rows, events), own)

    @cached_property
    def loss_range(self) -> tuple[float, float] | None:
        """Of the expected loss, over the samples."""
        loss = self.events.expected_loss if self.events else None
        if not self.database.samples or loss is None or loss.rests_on_cutoff:
            return None
        rows = expected_loss(self._inputs, {"tree": self.name}, in_parts=False)
        drawn = rows["expected_loss"].to_numpy()[1 : self.database.samples + 1]
        return float(drawn.min()), float(drawn.max())

    @cached_property
    def priorities(self) -> Priorities | None:
        if not (self.database.study.hardens and self.summary.events):
            return None
        filters = {} if self.database.study.defence == "B" else self.filters
        return build_order.of_a_run(self._inputs, self.name, self.subject, filters)

    @cached_property
    def grid(self) -> WorstCases | None:
        if not self.database.study.has_series:
            return None
        return WorstCases(self.subject, self._inputs, self.filters)

    @cached_property
    def assumptions(self) -> Assumptions | None:
        return assumptions(self._inputs, self.name, self.filters)

    @cached_property
    def together(self) -> list[Together]:
        """For some of the study's N. Where gains add up, there is no need."""
        if not (self.ranking and self.grid) or self.subject.case.is_sum:
            return []
        every = {n for limits in self.grid.limits.values() for n in limits if n}
        sizes = spread(sorted(n for n in every if 1 < n < len(self.ranking.item)), _MOST_COMPARED)
        worst = ((size, self.worst_of_size(size)) for size in sizes)
        return [self.ranking.beside(size, x) for size, x in worst if x]

    def _worst_of_size(self, size: int) -> Scenario | None:
        """With budget to spare, which is the same under every norm. None under a floor."""
        if self.database.question.floor is not None:
            return None
        asked = self.database.series(self.name) if self.grid else {}
        norms = [norm for norm, limits in asked.items() if size in limits]
        every = (self._series(size, norm) for norm in (*norms, BOTTLENECK.name))
        found = (scenarios_of(self.subject, x, [ANY_BUDGET]).get(ANY_BUDGET) for x in every)
        return next(filter(None, found), None)

    def _series(self, limit: int | None, norm: str = BOTTLENECK.name) -> Series:
        return Series(self._inputs, self.name, norm, limit)
