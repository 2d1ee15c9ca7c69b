"""What each event does, and what they are expected to cost in a year."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.findings.ranking import Leaders
from srd_batch.findings.subject import Change, Subject
from srd_batch.networks.events import EventSet, ExpectedLoss, delays_of_events
from srd_batch.networks.labels import street_label
from srd_workers.core.arrays import Floats, Ints


class Stretch(NamedTuple):
    """The links of one street that an event hits, or one link that is on no street."""

    name: str
    links: Ints


@dataclass(frozen=True)
class Evaluation:
    subject: Subject
    event: Ints
    """The worst first."""
    table: pa.Table
    """Their rows of `events`, without `tree` and `sample`."""
    _changes: dict[int, Change] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.event)

    @property
    def events(self) -> EventSet:
        assert self.subject.network.events is not None
        return self.subject.network.events

    def name(self, row: int) -> str:
        return str(self.table["event"][row])

    def column(self, name: str) -> Floats:
        return np.asarray(self.table[name].to_numpy(), np.float64)

    def change(self, row: int) -> Change:
        if row not in self._changes:
            case = self.subject.by_links
            assert case.events is not None
            moves = case.events.moves(case.graph, int(self.event[row]))
            self._changes[row] = Change(self.subject, case, moves)
        return self._changes[row]

    def links(self, row: int) -> Ints:
        """As the file numbers them."""
        return self.events.links_of(int(self.event[row]))

    def size(self, row: int) -> int:
        """In the items that N counts."""
        if (units := self.subject.case.units) is None:
            return len(self.links(row))
        is_hit = np.isin(units.link_of(np.arange(len(units.of_way))), self.change(row).moves.way)
        return len(np.unique(units.of_way[is_hit]))

    def stretches(self, row: int) -> list[Stretch]:
        """Those with the most links first."""
        network, link = self.subject.network, self.links(row)
        names = network.link_names.columns(link)["edge"].to_pylist()
        if label := street_label(network.labels):
            streets = network.labels[label].take(link).to_pylist()
            names = [street or name for street, name in zip(streets, names, strict=True)]
        links: dict[str, list[int]] = {}
        for name, at in zip(names, link.tolist(), strict=True):
            links.setdefault(name, []).append(at)
        found = (Stretch(name, np.array(own)) for name, own in links.items())
        return sorted(found, key=lambda stretch: -len(stretch.links))

    @cached_property
    def delay(self) -> Floats:
        """In the order in which the events were given."""
        return delays_of_events(self.subject.by_links)

    @property
    def leaders(self) -> Leaders | None:
        """None unless the first row owes its place to the size of a default cutoff."""
        cut_off = self.column("cut_off")
        if not (self.subject.case.graph.cutoff_is_default and cut_off.any()):
            return None
        return Leaders.of(cut_off, self.delay[self.event])

    @property
    def has_losses(self) -> bool:
        """Whether those are more than the gains: with days, repairs or money."""
        return "loss" in self.table.column_names

    @property
    def losses(self) -> Floats:
        return self.column("loss" if self.has_losses else "gain")

    @cached_property
    def expected_loss(self) -> ExpectedLoss | None:
        as_given = np.argsort(self.event)
        loss = self.events.expected_loss(self.losses[as_given])
        pricing = self.subject.posed.pricing  # with money, nothing is cut off at a default cutoff
        if (
            loss is None
            or not self.subject.case.graph.cutoff_is_default
            or (pricing and pricing.money)
        ):
            return loss
        return self.events.in_parts(
            loss, self.delay, self.column("cut_off")[as_given], self.events.lasting
        )

    @property
    def has_return_periods(self) -> bool:
        return not np.isnan(self.events.return_period).all()
