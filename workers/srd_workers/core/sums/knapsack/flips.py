"""List the plans that differ from the relaxation's in a few items, the most doubtful items first.

A plan is dropped once its loss, with the least that it must still lose, exceeds the gap; or once
another gains as much for no more. This is the expanding core of Pisinger's minknap, with a limit on
the count. While plans are few, several items are taken at a time, since NumPy's calls cost most.
"""

from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.sums.knapsack.packing import Knapsack, Packing
from srd_workers.core.sums.knapsack.relaxation import Chord
from srd_workers.core.sums.knapsack.states import (
    COUNT,
    CREDIT,
    FLIP_CREDIT,
    GAIN,
    LAST,
    LOSS,
    MOST_AT_ONCE,
    PRICE,
    TRAIL,
    Trails,
    undominated,
)

_AT_ONCE = 4096
"""Several items are taken together while that makes no more plans than this."""
_FEW = 200
_MOST_PLANS = 2**21
"""More are searched in halves, one after the other."""
_HAIR = 1e-13


class Flips:
    def __init__(self, packing: Packing, knapsack: Knapsack, chord: Chord) -> None:
        """`knapsack` is the packing's, or a tighter form of it, and `chord` is of its hull."""
        self._packing, self._knapsack, self._chord, self._trails = (
            packing,
            knapsack,
            chord,
            Trails(),
        )
        self._inside, base = chord.base(packing.goal, packing.least_cost)
        self._limit = packing.knapsack.max_edges
        start = [base.price, base.gain, len(base.chosen), 0, 0, *[0, -1] * knapsack.divisible]
        self._waiting = [(0, np.array(start, np.float64)[:, None])]
        self._pair_at = _AT_ONCE
        self._choose_core(base.chosen)

    @property
    def gap(self) -> float:
        """A better plan loses no more than this."""
        price, gain = self._packing.aim
        return self._chord.most + self._chord.rate * price - gain

    def run(self, deadline: Deadline, most_plans: float) -> bool:
        """Whether the best plan is proved, before time is up or so many plans have been made."""
        while self._waiting and not self.gap < 0:
            if most_plans < 0 or deadline.has_passed:
                return False
            place, states = self._waiting.pop()
            count = 0
            if place < len(self._core):
                count, states = self._extended(place, states)
            most_plans -= states.shape[1]
            self._offer_best(states, place := place + count)
            if place < len(self._core) and (states := self._promising(states, place)).size:
                self._keep(states, place)
        return True

    def _choose_core(self, base: Ints) -> None:
        knapsack, chord, inside, gap = self._knapsack, self._chord, self._inside, self.gap
        loss, credit = chord.loss, None
        in_core = loss <= gap
        if knapsack.divisible and chord.charge <= gap:
            # A sliver of a poor item loses little more than μ. A plan has one sliver at most, so
            # only those matter that no other such item beats in both gain per price and gain.
            poor = np.flatnonzero(~in_core & ~inside & (chord.surplus < 0))
            in_core[poor[np.diff(np.maximum.accumulate(knapsack.gain[poor]), prepend=0.0) > 0]] = (
                True
            )
        (core,) = in_core.nonzero()
        least = loss = loss[core]
        if knapsack.divisible:
            credit = np.minimum(np.maximum(-chord.surplus[core], 0), loss) * ~inside[core]
            least = loss - credit
        order = least.argsort(kind="stable")
        if len(order) > 3 and least[order[3]] == 0:  # tied items come and go in turns
            tied = order[: np.count_nonzero(least == 0)]
            side = inside[core[tied]]
            turn = np.where(side, np.cumsum(side[::-1])[::-1], np.cumsum(~side))
            order[: len(tied)] = tied[np.argsort(turn, kind="stable")]
        self._core = core = core[order]
        self._least, self._is_in = least[order], inside[core]
        sign = 1.0 - 2 * self._is_in
        flips = [sign * knapsack.price[core], sign * knapsack.gain[core], sign, loss[order]]
        self._flips = np.array(flips if credit is None else [*flips, credit[order], core])
        if credit is not None:
            settled = base[~in_core[base]]
            ahead = np.append(np.where(self._is_in, core, -1), settled[-1] if len(settled) else -1)
            self._last_ahead = np.maximum.accumulate(ahead[::-1])[::-1]

    def _extended(self, place: int, states: Floats) -> tuple[int, Floats]:
        """How many items were taken, and the plans with each subset of them flipped."""
        gap, size = self.gap, states.shape[1]
        count = min(MOST_AT_ONCE if size < _AT_ONCE else 1, len(self._core) - place)
        divisible, chunk = self._knapsack.divisible, slice(place, place + count)
        more, least = self._knapsack.subset_sums(self._flips[:, chunk].tobytes(), count, divisible)
        (subset,) = (least <= gap).nonzero()
        while count > 1 and len(subset) * size > _AT_ONCE:
            count -= 1
            subset = subset[: subset.searchsorted(1 << count)]
        if size == 1 and not divisible:  # as at the start, where most searches end
            subset = subset[more[LOSS].take(subset) + states[LOSS, 0] <= gap]
            new, same = states.repeat(len(subset), axis=1), int(len(subset) and not subset[0])
        else:
            loss = more[LOSS, subset, None] + states[LOSS]
            if divisible:
                loss -= np.maximum(more[FLIP_CREDIT, subset, None], states[CREDIT])
            which, earlier = (loss <= gap).nonzero()
            subset, new = subset[which], states.take(earlier, axis=1)
            same = int(which.searchsorted(1))  # the empty subset comes first
        added = more.take(subset, axis=1)
        new[:TRAIL] += added[:TRAIL]
        new[TRAIL, same:] = self._trails.extend(new[TRAIL, same:], place, subset[same:])
        if divisible:
            new[CREDIT:] = np.maximum(new[CREDIT:], added[FLIP_CREDIT:])
        return count, new

    def _offer_best(self, states: Floats, place: int) -> None:
        packing, knapsack = self._packing, self._knapsack
        price, gain, allowed = states[PRICE], states[GAIN], states[COUNT] <= self._limit
        excess = (gain if packing.least_cost else price) - packing.goal
        hair = _HAIR * packing.goal
        if knapsack.divisible:  # what is too much comes off the last item
            last = np.maximum(states[LAST], self._last_ahead[place]).astype(np.int64)
            rate, over = knapsack.gain[last] / knapsack.price[last], np.maximum(excess, 0)
            allowed &= (
                excess <= (knapsack.gain if packing.least_cost else knapsack.price)[last] + hair
            )
            price, gain = (
                (price - over / rate, gain) if packing.least_cost else (price, gain - over * rate)
            )
        if packing.least_cost:
            score = np.where(allowed & (excess >= -hair), -price, -np.inf)
        else:
            score = np.where(
                allowed if knapsack.divisible else allowed & (excess <= hair), gain, -np.inf
            )
        while len(score) and score[best := score.argmax()] >= packing.wanted:
            self._offer(self._trails.places(int(states[TRAIL, best])))
            score[best] = -np.inf  # it may have missed the goal by a hair

    def _offer(self, places: list[int]) -> None:
        chosen = self._inside.copy()
        chosen[self._core[places]] ^= True
        self._packing.offer(chosen.nonzero()[0])

    def _promising(self, states: Floats, place: int) -> Floats:
        """Those that more flips could make better than the best."""
        loss, gap, more = states[LOSS], self.gap, self._least[place]
        if self._knapsack.divisible:
            loss = loss - states[CREDIT]
        kept: Flags = loss <= gap - more
        if np.count_nonzero(kept) > _FEW:
            kept &= loss + self._still_to_lose(states, place) <= gap
        return states.compress(kept, axis=1)

    def _still_to_lose(self, states: Floats, place: int) -> Floats:
        """To get within the price and the count, or by staying short of them."""
        chord, (per_price, per_item, in_all) = self._chord, self._ahead[:, :, place]
        spare = self._knapsack.max_edges - states[COUNT]
        by_count: Floats = np.where(
            spare < 0, -spare * per_item[0], spare * min(per_item[1], chord.charge)
        )
        if self._knapsack.divisible:
            return by_count
        slack = self._packing.aim[0] - states[PRICE]
        unused = np.maximum(slack * min(per_price[1], chord.rate), (slack - in_all[1]) * chord.rate)
        excess = -slack - _HAIR * states[PRICE]
        by_price: Floats = np.where(
            excess > in_all[0], np.inf, np.maximum(unused, excess * per_price[0])
        )
        return np.maximum(by_count, by_price)

    @cached_property
    def _ahead(self) -> Floats:
        """From each place on, for items in and items out: least loss per price, per item; price."""
        price, sides = np.abs(self._flips[PRICE]), np.array([self._is_in, ~self._is_in])
        least = np.where(sides, np.array([self._least / price, self._least])[:, None], 1e150)
        least = np.minimum.accumulate(least[:, :, ::-1], axis=2)[:, :, ::-1]
        return np.array([*least, np.cumsum((sides * price)[:, ::-1], axis=1)[:, ::-1]])

    def _keep(self, states: Floats, place: int) -> None:
        if states.shape[1] > _FEW:
            states = undominated(states, by_count=self._limit < len(self._inside))
        if states.shape[1] >= self._pair_at:
            self._pair_at = 4 * states.shape[1]
            self._pair(states, place)
        halves = np.array_split(states, 2, axis=1) if states.shape[1] > _MOST_PLANS else [states]
        self._waiting += [(place, half) for half in halves]
        self._trails.tidy([waiting for _, waiting in self._waiting])

    def _pair(self, states: Floats, place: int) -> None:
        """Join each plan with the subset of the next items that completes it best.

        That tries the square of their number. Where gains are proportional to prices, only a plan
        that all but fills the budget ends the search, and this finds one.
        """
        packing, count = self._packing, min(states.shape[1].bit_length() + 1, 20)
        more = np.zeros((COUNT + 1, 1))
        for flip in self._flips[: COUNT + 1, place : place + count].T:
            more = np.concatenate([more, more + flip[:, None]], axis=1)
        binds = self._limit < len(self._inside)
        subset = np.flatnonzero(more[COUNT] <= (0 if binds else count))
        subset = subset[np.argsort(more[PRICE, subset], kind="stable")]
        subset = subset[np.diff(np.maximum.accumulate(more[GAIN, subset]), prepend=-np.inf) > 0]
        price, gain = more[PRICE, subset], more[GAIN, subset]
        if packing.least_cost:
            at = gain.searchsorted(packing.goal - states[GAIN])
            score = -states[PRICE] - np.append(price, np.inf)[at]
        else:
            at = price.searchsorted(packing.goal - states[PRICE], side="right") - 1
            score = states[GAIN] + np.append(gain, -np.inf)[at]
        score[states[COUNT] > self._limit] = -np.inf
        if score[best := score.argmax()] >= packing.wanted:
            flipped = [place + i for i in range(count) if subset[at[best]] >> i & 1]
            self._offer(self._trails.places(int(states[TRAIL, best])) + flipped)
