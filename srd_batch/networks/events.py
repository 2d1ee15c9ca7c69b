"""The events of a tree or a network, and what they are expected to cost in a year."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.inputs.side_tables.event_table import EventTable
from srd_batch.networks.hashing import content_digest
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.events import Events
from srd_workers.core.threads import using_cores


class ExpectedLoss(NamedTuple):
    total: float
    beyond_rarest: float
    """The part of it that is put down to events rarer than the longest return period."""
    events: int
    """How many count in it."""
    delay: float | None = None
    cut_off: float | None = None
    """With a default cutoff, on whose size the `total` rests: the delay of the demand that keeps a
    route, and the demand that has none."""

    @property
    def rests_on_cutoff(self) -> bool:
        return self.delay is not None and bool(self.cut_off or self.delay > self.total * (1 + 1e-9))


class CurvePoint(NamedTuple):
    """An event that has a return period."""

    name: str
    return_period: float
    hazard: str

    @classmethod
    def all_of(cls, events: "EventSet | EventTable") -> list["CurvePoint"]:
        hazards = events.hazards or [""] * len(events.names)
        every = zip(events.names.to_pylist(), events.return_period.tolist(), hazards, strict=True)
        return [cls(*about) for about in every if about[1] > 0]


@dataclass(frozen=True, kw_only=True)
class EventSet:
    names: pa.Array
    probability: Floats
    return_period: Floats
    """These three have an entry per event. NaN where it has no such number."""
    hazards: tuple[str, ...] = ()
    """So has this, if the events name them."""
    event: Ints
    link: Ints
    factor: Floats
    """These three have one for each link that an event moves, sorted by event and then by link."""

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def size(self) -> Ints:
        return np.bincount(self.event, minlength=len(self))

    def links_of(self, event: int) -> Ints:
        return self.link[slice(*self.event.searchsorted([event, event + 1]))]

    @cached_property
    def content_hash(self) -> str:
        # A NaN may have any bits.
        numbers = (
            np.nan_to_num(x, nan=-1) for x in (self.probability, self.return_period, self.factor)
        )
        of = ("events", *self.hazards) if self.hazards else "events"
        return content_digest(of, self.names, self.event, self.link, *numbers)

    def on_edges(self, edge_of_link: Ints) -> Events:
        """As the solvers take them. A link on which no fixed route runs has the edge -1."""
        is_used = edge_of_link[self.link] >= 0
        return Events(
            first=self.event[is_used].searchsorted(np.arange(len(self) + 1)),
            link=edge_of_link[self.link[is_used]],
            factor=self.factor[is_used],
            size=self.size,
            probability=np.fmax(self.probability, 1 / self.return_period),
        )

    def with_points(self, points: Sequence[CurvePoint]) -> "EventSet":
        """With those that it lacks, as events that hit nothing."""
        own, names = {x[1:] for x in CurvePoint.all_of(self)}, {*self.names.to_pylist()}
        if not (added := [x for x in points if x[1:] not in own and x.name not in names]):
            return self
        hazards = (*(self.hazards or [""] * len(self)), *(x.hazard for x in added))
        return replace(
            self,
            names=pa.concat_arrays(
                [self.names, pa.array([x.name for x in added], self.names.type)]
            ),
            probability=np.append(self.probability, np.full(len(added), np.nan)),
            return_period=np.append(self.return_period, [x.return_period for x in added]),
            hazards=hazards if any(hazards) else (),
        )

    def as_likely_as(self, yearly: Floats) -> "EventSet":
        """With a sample's probabilities. An event with a return period has the inverse of that."""
        return replace(
            self,
            probability=np.where(np.isnan(self.probability), np.nan, yearly),
            return_period=np.where(np.isnan(self.return_period), np.nan, 1 / yearly),
        )

    def expected_loss(self, gain: Floats) -> ExpectedLoss | None:
        """None if no event says how likely it is."""
        if not (count := int((~np.isnan(np.fmax(self.probability, self.return_period))).sum())):
            return None
        period = self.return_period
        rarest = (np.array(x)[period[x] == period[x].max()] for x in self._curves)
        beyond = sum(float((gain[x] / period[x]).sum()) for x in rarest)
        return ExpectedLoss(self._in_a_year(gain), float(beyond), count)

    def in_parts(self, loss: ExpectedLoss, delay: Floats, cut_off: Floats) -> ExpectedLoss:
        return loss._replace(delay=self._in_a_year(delay), cut_off=self._in_a_year(cut_off))

    def _in_a_year(self, harm: Floats) -> float:
        return float((self.yearly * harm)[self.yearly > 0].sum())

    @cached_property
    def yearly(self) -> Floats:
        """How often each event's harm counts in a year: its probability, or its part of the area
        under its hazard's curve of harm against 1 / return period.

        A curve is straight between its points. Rarer events do as much as its rarest one, and
        commoner events than its commonest do nothing.
        """
        weight = np.nan_to_num(self.probability)
        for event in self._curves:
            frequency, point = np.unique(1 / self.return_period[event], return_inverse=True)
            middles = (frequency[1:] + frequency[:-1]) / 2
            weight[event] += np.diff([0.0, *middles, frequency[-1]])[point]
        return weight

    @cached_property
    def _curves(self) -> list[list[int]]:
        """For each hazard, its events that have a return period."""
        of_hazard = defaultdict(list)
        for event in np.flatnonzero(~np.isnan(self.return_period)).tolist():
            of_hazard[self.hazards[event] if self.hazards else ""].append(event)
        return [*of_hazard.values()]


def delays_of_events(case: Case) -> Floats:
    """What each adds for the demand that keeps a route."""
    assert case.events is not None
    with using_cores(allowance().cores):
        return case.by_links.evaluator.each(case.events.moves(case.graph), len(case.events)).delay
