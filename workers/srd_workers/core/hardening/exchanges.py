"""Good plans without a proof: build one up and trim one down, and then exchange assets."""

import heapq
from copy import copy
from operator import itemgetter

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.hardening.exposure import Exposure
from srd_workers.core.hardening.losses import EventLoss
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.funds import Means
from srd_workers.core.model.method import PROVED_GAP

_SECONDS_AT_ONCE = 0.05
_ROUTES = 8
"""So many of an event are tried for each one that is taken."""

_MOST_ADDED = 6
_ANY_ASSET = 0.03
"""An asset is tried as often as its share in the relaxed plan, plus this."""

_TRIES = 3
"""For each asset. After so many without a better plan, it gives up."""

_DRIFT = 0.2
"""A try may be worse by about this share of what an asset's price usually saves."""


class _Plan:
    def __init__(
        self, exposure: Exposure, means: Means, hardened: Flags, deadline: Deadline
    ) -> None:
        self._exposure, self._means, self._deadline = exposure, means, deadline
        self.hardened = hardened = exposure.in_use(hardened)
        self.losses = {event: event.of(hardened[event.assets]) for event in exposure.joint}
        self._missed: dict[EventLoss, Floats] = {}
        """What each of an event's assets would be missed by. Only events that are unchanged."""

    @property
    def loss(self) -> float:
        return float(self._exposure.own_loss[~self.hardened].sum() + sum(self.losses.values()))

    @property
    def left(self) -> float:
        return self._means.left(np.flatnonzero(self.hardened))

    def with_more(self, assets: Ints) -> "_Plan":
        self._all_missed()
        other = copy(self)
        other.hardened, other.losses, other._missed = (
            self.hardened.copy(),
            {**self.losses},
            {**self._missed},
        )
        other.hardened[assets] = True
        other._take(other._losses_in(self._exposure.events_with(assets)))
        return other

    def trim(self) -> None:
        """Give up what is idle, and then what is missed least until the rest fits the budget."""
        waiting, left = self._by_rate(), self.left
        while waiting and (left < 0 or waiting[0][0] <= 0):
            _, asset, price = heapq.heappop(waiting)
            self.hardened[asset] = False
            events = [] if self._deadline.has_passed else self._exposure.events_of.get(asset, [])
            after = self._losses_in(events)
            missed = sum(loss - self.losses[event] for event, loss in after.items())
            rate = (self._exposure.own_loss[asset] + missed) / price
            if events and rate > 0 and (left >= 0 or (waiting and rate > waiting[0][0])):
                self.hardened[asset] = True  # it has come to matter, as others have gone
                heapq.heappush(waiting, (rate, asset, price))
            else:
                self._take(after)
                left += self._means.price[asset]

    def _by_rate(self) -> list[tuple[float, int, float]]:
        """A heap. Assets that are missed just as much pay only together, and so share one price."""
        asset = np.flatnonzero(self.hardened & (self._means.price > 0))
        missed = self._all_missed()[asset]
        kind = np.where(self._exposure.is_joint[asset], missed.astype(np.float32), -1.0 - asset)
        alike = np.unique(kind, return_inverse=True)[1]
        price = np.bincount(alike, self._means.price[asset])[alike]
        return sorted(zip((missed / price).tolist(), asset.tolist(), price.tolist(), strict=True))

    def _all_missed(self) -> Floats:
        missed = self._exposure.own_loss.copy()
        for event, loss in self.losses.items():
            own = self.hardened[event.assets]
            if event not in self._missed:
                self._missed[event] = self._missed_in(event, own, loss)
            missed[event.assets[own]] += self._missed[event]
        return missed

    def _missed_in(self, event: EventLoss, own: Flags, loss: float) -> Floats:
        """One for which there is no time counts as needed."""
        asset, at_once = np.flatnonzero(own), 1 + int(_SECONDS_AT_ONCE / event.seconds)
        missed = np.full(len(asset), self._exposure.baseline)
        for start in range(0, len(asset), at_once):
            if not self._deadline.has_passed:
                each_without = own & (asset[start : start + at_once, None] != np.arange(len(own)))
                missed[start : start + at_once] = event.of_each(each_without) - loss
        return missed

    def _losses_in(self, events: list[EventLoss]) -> dict[EventLoss, float]:
        return {event: event.of(self.hardened[event.assets]) for event in events}

    def _take(self, losses: dict[EventLoss, float]) -> None:
        self.losses |= losses
        for event in losses:
            self._missed.pop(event, None)


def _built_up(
    exposure: Exposure, means: Means, random: np.random.Generator, deadline: Deadline
) -> Flags:
    """Whole routes through the events, by what they save for their price."""
    hardened: Flags = means.price == 0

    def best_in(event: EventLoss) -> tuple[float, Ints]:
        own, left = event.assets, means.left(np.flatnonzero(hardened))
        routes = (own[x] for x in event.routes(hardened[own], means.price[own], random, _ROUTES))
        priced = ((float(means.price[x].sum()), x) for x in routes)
        rated = ((exposure.saving(hardened, x) / price, x) for price, x in priced if price <= left)
        return max(rated, key=itemgetter(0), default=(0.0, own[:0]))

    best = {event: best_in(event) for event in exposure.joint if not deadline.has_passed}
    while best and not deadline.has_passed:
        event = max(best, key=lambda x: best[x][0])
        if (rate_and_route := best[event])[0] <= 0:
            break
        route = rate_and_route[1]
        if means.price[route].sum() <= means.left(np.flatnonzero(hardened)):
            hardened[route] = True
        best |= {other: best_in(other) for other in exposure.events_with(route)}
    return hardened


def _more_of(
    event: EventLoss, hardened: Flags, price: Floats, share: Floats, random: np.random.Generator
) -> Ints:
    """A route, or a few assets at random."""
    own = event.assets
    for route in event.routes(hardened[own], price[own], random, int(random.integers(2))):
        return own[route]
    lacking = own[~hardened[own]]
    chance, count = share[lacking] + _ANY_ASSET, int(random.integers(1, _MOST_ADDED + 1))
    return np.asarray(
        random.choice(lacking, min(count, len(lacking)), False, chance / chance.sum())
    )


def improved(
    exposure: Exposure, means: Means, start: Flags, share: Floats, rate: float, deadline: Deadline
) -> Flags:
    """`start` may cost too much. `share` is the relaxed plan, in which a coin saves `rate`."""
    random, failures = np.random.default_rng(0), 0
    built = _built_up(exposure, means, random, Deadline.after(deadline.seconds_left / 2))
    plans = [_Plan(exposure, means, built, deadline), _Plan(exposure, means, start, deadline)]
    plans[1].trim()
    best = plan = (
        plans[0] if deadline.has_passed and built.any() else min(plans, key=lambda x: x.loss)
    )
    drift = _DRIFT * rate * float(np.median(means.price))
    while failures < _TRIES * len(exposure) and not deadline.has_passed:
        if not (weight := np.sqrt([*plan.losses.values()])).any():
            break
        event = exposure.joint[random.choice(len(weight), p=weight / weight.sum())]
        (other := plan.with_more(_more_of(event, plan.hardened, means.price, share, random))).trim()
        failures += 1
        if deadline.has_passed:
            break
        if other.loss - plan.loss < rate * (other.left - plan.left) + drift * random.exponential():
            plan = other
        if other.loss < best.loss * (1 - PROVED_GAP):
            best, failures = other, 0
    return best.hardened
