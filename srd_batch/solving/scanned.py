"""What a scan has found: a ranking, or what each event costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.networks.events import EventSet, ExpectedLoss
from srd_batch.networks.labels import with_labels
from srd_batch.networks.posed import Posed
from srd_batch.networks.roads import find_roads
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.impact import Moves
from srd_workers.core.threads import using_cores
from srd_workers.tables.criticality import described


class Leaders(NamedTuple):
    """The rows of a ranking, or of events, that are the worst whatever the cutoff."""

    cuts_off: int
    delays: int | None
    """None if nobody is delayed."""

    @classmethod
    def of(cls, cut_off: Floats, delay: Floats) -> "Leaders":
        return cls(int(cut_off.argmax()), int(delay.argmax()) if delay.any() else None)


@dataclass(frozen=True)
class Ranking:
    posed: Posed
    item: Ints
    """The worst first."""
    numbers: dict[str, Floats]
    """The columns of `criticality`. With no root there is only `detour`."""

    @property
    def naming(self) -> list[str]:
        """The columns of `table` that say which item a row is."""
        return ["unit"] if self.posed.case.units else ["edge", "parent", "child"]

    @property
    def telling_numbers(self) -> dict[str, Floats]:
        """Those that are shown."""
        question = self.posed.case.question
        idle = question.measure.idle_columns(question.counts_cut_off)
        return {name: values for name, values in self.numbers.items() if name not in idle}

    @cached_property
    def leaders(self) -> Leaders | None:
        """None unless the first row owes its place to the size of a default cutoff."""
        case, numbers = self.posed.case, self.numbers
        if "gain" not in numbers or not (case.graph.cutoff_is_default and numbers["cut_off"].any()):
            return None
        cuts_off = numbers["cut_off"] > 0
        delay = np.where(cuts_off, 0.0, numbers["gain"])
        # The gain of one that does both has the delay in it. Few of those could delay most.
        least_lost = case.graph.cutoff - case.graph.journeys_today.max()
        most = numbers["gain"] - numbers["cut_off"] * least_lost
        if len(row := np.flatnonzero(cuts_off & (numbers["delayed"] > 0) & (most > delay.max()))):
            item = self.item[row]
            delay[row] = _delays(case, case.moved(item, case.items.full_weight[item]), len(row))
        return Leaders.of(numbers["cut_off"], delay)

    def table(self, top: int | None = None) -> pa.Table:
        naming, labels = described(self.posed.case, self.posed.names, self.item[:top])
        numbers = {x: pa.array(y[:top], mask=np.isnan(y[:top])) for x, y in self.numbers.items()}
        return pa.table(with_labels(naming | numbers, labels))

    def distinct_rows(self, top: int) -> Ints:
        """Of the first rows, those that are not the same road as an earlier one, to like effect."""
        source, item = self.posed.source, self.item[:top]
        if self.posed.case.units is not None or source.has_tree:
            return np.arange(len(item))
        road = find_roads(source.graph, source.measure)[0][item]
        effect = self.numbers.get("gain", 0.0 * item)[:top].astype(np.float32)  # without rounding
        return np.sort(np.unique(np.stack([road, effect]), axis=1, return_index=True)[1])


@dataclass(frozen=True)
class Evaluation:
    posed: Posed
    event: Ints
    """The worst first."""
    table: pa.Table
    """Their rows of `events`, without `tree` and `sample`."""

    @property
    def events(self) -> EventSet:
        assert self.posed.source.events is not None
        return self.posed.source.events

    def _as_given(self, column: str) -> Floats:
        """In the order in which the events were given."""
        return np.asarray(self.table[column].to_numpy()[np.argsort(self.event)])

    @cached_property
    def _delay(self) -> Floats:
        return delays_of_events(self.posed.case)

    @property
    def leaders(self) -> Leaders | None:
        """None unless the first row owes its place to the size of a default cutoff."""
        cut_off = self.table["cut_off"].to_numpy()
        if not (self.posed.case.graph.cutoff_is_default and cut_off.any()):
            return None
        return Leaders.of(cut_off, self._delay[self.event])

    @cached_property
    def expected_loss(self) -> ExpectedLoss | None:
        loss = self.events.expected_loss(self._as_given("gain"))
        if loss is None or not self.posed.case.graph.cutoff_is_default:
            return loss
        return self.events.in_parts(loss, self._delay, self._as_given("cut_off"))


def delays_of_events(case: Case) -> Floats:
    assert case.events is not None
    return _delays(case.by_links, case.events.moves(case.graph), len(case.events))


def _delays(case: Case, moves: Moves, count: int) -> Floats:
    with using_cores(allowance().cores):
        return case.evaluator.each(moves, count).delay
