"""The expected yearly loss of a case, for any choice of the assets that its events hit."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.evaluation.routes import SumOfRoutes
from srd_workers.core.hardening.losses import EventLoss, ScoredLoss
from srd_workers.core.model.assets import Assets
from srd_workers.core.model.case import Case
from srd_workers.core.model.events import weights_when_hit
from srd_workers.core.model.impact import Moves
from srd_workers.core.threads import side_by_side

_SECONDS_FOR_AN_EVENT = 4.0


@dataclass(frozen=True)
class Exposure:
    """Its arrays, and the flags that its methods take, have an entry for each exposed asset."""

    price: Floats
    own_loss: Floats
    """What each saves whatever else is hardened: repairs, and events whose gains simply add up."""
    joint: list[EventLoss]
    """The other events."""

    @classmethod
    def of(cls, case: Case) -> "Exposure":
        hits = _Hits(case)
        return cls(hits.assets.price_against_events, hits.own_losses(), hits.joint_losses())

    def __len__(self) -> int:
        return len(self.price)

    def loss(self, hardened: Flags) -> float:
        joint = (event.of(hardened[event.assets]) for event in self.joint)
        return math.fsum([self.own_loss[~hardened].sum(), *joint])

    @cached_property
    def baseline(self) -> float:
        return self.loss(np.zeros(len(self), np.bool_))

    @cached_property
    def events_of(self) -> dict[int, list[EventLoss]]:
        """The `joint` events of each asset that has any."""
        found: dict[int, list[EventLoss]] = {}
        for event in self.joint:
            for asset in event.assets.tolist():
                found.setdefault(asset, []).append(event)
        return found

    @cached_property
    def is_joint(self) -> Flags:
        return np.isin(np.arange(len(self)), [*self.events_of])

    def ties(self, assets: Ints) -> frozenset[int]:
        return frozenset(map(id, self.events_with(assets)))

    def events_with(self, assets: Ints) -> list[EventLoss]:
        return [
            *dict.fromkeys(x for asset in assets.tolist() for x in self.events_of.get(asset, ()))
        ]

    def can_split(self, assets: Ints) -> bool:
        """To put an event's assets in order takes about a tenth of their square in plans."""
        counts = Counter(x for asset in assets.tolist() for x in self.events_of[asset])
        return all(
            count**2 * event.seconds / 10 <= _SECONDS_FOR_AN_EVENT
            for event, count in counts.items()
        )

    def in_use(self, hardened: Flags) -> Flags:
        """Without what plainly saves nothing."""
        is_used: Flags = (self.price == 0) | (self.own_loss > 0)
        for event in self.joint:
            is_used[event.assets] |= event.in_use(hardened[event.assets])
        return hardened & is_used

    def without_idle(self, hardened: Flags) -> Flags:
        """Where one of several would do, the dearest go too; unless that would take long to
        tell."""
        hardened = self.in_use(hardened)
        may_be_idle = hardened & (self.price > 0) & (self.own_loss == 0)
        for event in self.joint:
            may_be_idle[event.assets] &= (
                hardened[event.assets].sum() * event.seconds <= _SECONDS_FOR_AN_EVENT / 4
            )
        asset = np.flatnonzero(may_be_idle)
        for one in asset[np.argsort(-self.price[asset], kind="stable"), None]:
            hardened[one] = self.saving(hardened, one) > 0
        return hardened

    @cached_property
    def all_that_saves(self) -> Flags:
        return self.without_idle(np.ones(len(self), np.bool_))

    def saving(self, hardened: Flags, more: Ints) -> float:
        """What some `more` assets save beside the others, whether or not they are among those."""
        with_them, without = hardened.copy(), hardened.copy()
        with_them[more], without[more] = True, False
        events = self.events_with(more)
        pairs = (x.of_each(np.stack([without[x.assets], with_them[x.assets]])) for x in events)
        return float(self.own_loss[more].sum() + sum(before - after for before, after in pairs))

    def scored(self, case: Case, hardened: Flags) -> float:
        """`loss` by the case's own evaluator, on the whole network."""
        joint = case.derived(_Hits).left_by(hardened) if self.joint else 0.0
        return float(self.own_loss[~hardened].sum()) + joint


class _Hits:
    """The hits that count in a year. The group of each move is its asset's place."""

    def __init__(self, case: Case) -> None:
        assert case.assets is not None and case.events is not None
        self.assets: Assets = case.assets
        self._case, events, damage = case, case.events, case.assets.damage
        place = self.assets.exposed.searchsorted(damage.asset)
        self._weight = events.yearly * events.days * self.assets.money.per_gain
        self._count = len(self.assets.exposed)
        self._repairs = np.bincount(place, events.yearly[damage.event] * damage.repair, self._count)

        counts = (damage.way >= 0) & (self._weight[damage.event] > 0)
        self._event, way = damage.event[counts], damage.way[counts]
        weight = weights_when_hit(case.ways, way, damage.factor[counts])
        self._moves = Moves(place[counts], way, weight)
        first = self._moves.group[self._event.searchsorted(self._event)]
        has_several = np.bincount(self._event, self._moves.group != first, len(events)) > 0
        self._is_joint = has_several[self._event] & (not case.is_sum)

    def own_losses(self) -> Floats:
        moves, event = self._moves.only(~self._is_joint), self._event[~self._is_joint]
        group = np.arange(len(event)) if self._case.is_sum else event
        _, first, group = np.unique(group, return_index=True, return_inverse=True)
        loss = self._weight[event[first]] * self._gains(moves._replace(group=group), len(first))
        return np.asarray(self._repairs + np.bincount(moves.group[first], loss, self._count), float)

    def joint_losses(self) -> list[EventLoss]:
        return [*side_by_side(self._joint_loss, np.unique(self._event[self._is_joint]).tolist())]

    def _joint_loss(self, event: int) -> EventLoss:
        hits, evaluator = self._moves.only(self._event == event), self._case.evaluator
        assets, place = np.unique(hits.group, return_inverse=True)
        hits, weight = hits._replace(group=place), float(self._weight[event])
        if not (isinstance(evaluator, SumOfRoutes) and evaluator.as_srd.has_arc[hits.way].any()):
            return ScoredLoss(assets, evaluator, hits, weight)
        from srd_workers.core.hardening.rerouting import ReroutedLoss

        return ReroutedLoss(assets, evaluator.as_srd, hits, weight)

    def left_by(self, hardened: Flags) -> float:
        """Of the joint events."""
        is_left = self._is_joint & ~hardened[self._moves.group]
        event, group = np.unique(self._event[is_left], return_inverse=True)
        gains = self._gains(self._moves.only(is_left)._replace(group=group), len(event))
        return float(self._weight[event] @ gains)

    def _gains(self, moves: Moves, count: int) -> Floats:
        def summand(some: range) -> Floats:
            return evaluator.of_events(moves, count, some).gain

        evaluator = self._case.evaluator
        extent = self._case.extent._replace(events=count, hits=len(moves.way))
        slices = evaluator.size_of_events(extent).slices() if count else []
        summands: Iterator[Floats] = side_by_side(summand, slices)
        return reduce(np.add, summands, np.zeros(count))
