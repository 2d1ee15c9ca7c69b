"""The events of a tree or a network, and what they are expected to cost in a year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.inputs.side_tables.event_table import EventTable
from srd_batch.networks.hashing import content_digest
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.events import Events, yearly_weights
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
    days: Floats | None = None
    """So have these, if they are given at all."""
    each: Literal["link", "unit"] | None = None
    """What fails alone in each event, with `events: each`. An output folder does not keep this."""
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
        return content_digest(of, self.names, self.event, self.link, *numbers, self.days)

    def on_edges(self, edge_of_link: Ints) -> Events:
        """As the solvers take them. A link on which no fixed route runs has the edge -1."""
        is_used = edge_of_link[self.link] >= 0
        return Events(
            first=self.event[is_used].searchsorted(np.arange(len(self) + 1)),
            link=edge_of_link[self.link[is_used]],
            factor=self.factor[is_used],
            size=self.size,
            probability=self._frequency,
            days=self.lasting,
            curve=self._curve,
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
            days=None if self.days is None else np.append(self.days, np.ones(len(added))),
        )

    def as_likely_as(self, yearly: Floats) -> "EventSet":
        """With a sample's probabilities. An event with a return period has the inverse of that."""
        return replace(
            self,
            probability=np.where(np.isnan(self.probability), np.nan, yearly),
            return_period=1 / np.where(np.isnan(self.return_period), np.nan, yearly),
        )

    def expected_loss(self, gain: Floats) -> ExpectedLoss | None:
        """None if no event says how likely it is."""
        if not (count := int((~np.isnan(np.fmax(self.probability, self.return_period))).sum())):
            return None
        period = self.return_period
        curves = (np.flatnonzero(self._curve == x) for x in range(self._curve.max() + 1))
        rarest = (x[period[x] == period[x].max()] for x in curves)
        beyond = sum(float((gain[x] / period[x]).sum()) for x in rarest)
        return ExpectedLoss(self._in_a_year(gain), float(beyond), count)

    def in_parts(
        self, loss: ExpectedLoss, delay: Floats, cut_off: Floats, days: Floats
    ) -> ExpectedLoss:
        """Those two are for one day of each event."""
        delayed, lost = (self._in_a_year(x * days) for x in (delay, cut_off))
        return loss._replace(delay=delayed, cut_off=lost)

    def _in_a_year(self, harm: Floats) -> float:
        return float((self.yearly * harm)[self.yearly > 0].sum())

    @cached_property
    def yearly(self) -> Floats:
        return yearly_weights(self._frequency, self._curve)

    @property
    def lasting(self) -> Floats:
        return np.ones(len(self)) if self.days is None else self.days

    @property
    def _frequency(self) -> Floats:
        return np.asarray(np.fmax(self.probability, 1 / self.return_period))

    @cached_property
    def _curve(self) -> Ints:
        """As `Events` has it."""
        curve, on_one = np.full(len(self), -1), ~np.isnan(self.return_period)
        hazards = np.array(self.hazards)[on_one] if self.hazards else np.zeros(on_one.sum())
        curve[on_one] = np.unique(hazards, return_inverse=True)[1] if on_one.any() else 0
        return curve


def delays_of_events(case: Case) -> Floats:
    """What each adds for the demand that keeps a route."""
    assert case.events is not None
    with using_cores(allowance().cores):
        return case.by_links.evaluator.each(case.events.moves(case.graph), len(case.events)).delay
