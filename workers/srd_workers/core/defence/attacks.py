"""The plans that are known so far, and what they say of a defence before anything is solved.

What a defence leaves of a plan is a plan too. So a better defence has to spoil each known one.
"""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.funds import Means
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import searched, shares
from srd_workers.core.tolerances import DIFFERENCE_ERROR

_RESCORED = 4
"""So many of the plans that a defence may have spoilt are scored again, before it is solved for."""
_NEARLY_STANDS = 1 / 4
"""That is done for a plan that seems to fall short by less than this share of its gain."""
_SHOWN = 4
"""Of the plans that stand, so many of the strongest and of the smallest are looked at."""
_MOST_ITEMS = 500_000
"""Over all the known plans. Past that they are forgotten, which costs solves but no proof."""


class Attack(NamedTuple):
    item: Ints
    """By falling `share`."""
    new_weight: Floats
    gain: float
    share: Floats
    """What each item adds. Unless the measure is a sum, that only guides the search."""
    most: Floats
    """Protecting some items takes off no more than the sum of these."""


class Attacks:
    def __init__(self, case: Case, deadline: Deadline) -> None:
        self._case, self._deadline = case, deadline
        self._forget()

    def _forget(self) -> None:
        self.known: list[Attack] = []
        self._holding: dict[int, list[tuple[int, float, float]]] = {}
        """For each item, the plans that have it, with its `share` and its `most`."""
        self._gain, self._size = np.zeros(0), np.arange(0)
        self._rescored: set[tuple[int, bytes]] = set()

    def add(self, item: Ints, new_weight: Floats, gain: float, share: Floats | None = None) -> None:
        case = self._case
        if self._size.sum() > _MOST_ITEMS:
            self._forget()
        share = shares(case, item, new_weight, self._deadline) if share is None else share
        most = searched(case.question).most_lost(case, item, new_weight) + DIFFERENCE_ERROR * gain
        order = np.argsort(-share, kind="stable")
        for own, *numbers in zip(item.tolist(), share.tolist(), most.tolist(), strict=True):
            self._holding.setdefault(own, []).append((len(self.known), numbers[0], numbers[1]))
        self.known.append(Attack(item[order], new_weight[order], gain, share[order], most[order]))
        self._gain, self._size = np.append(self._gain, gain), np.append(self._size, len(item))

    def standing(self, defence: list[int], needed: float) -> list[tuple[Attack, float]]:
        """Some plans that gain what is `needed` despite a defence, and by how much at least."""
        likely, surely = self._gain - needed, self._gain - needed
        for item in defence:
            for number, share, most in self._holding.get(item, ()):
                likely[number] -= share
                surely[number] -= most
        if len(stand := np.flatnonzero(surely >= 0)):
            chosen = {*stand[np.argsort(-surely[stand], kind="stable")[:_SHOWN]].tolist()}
            chosen |= {*stand[np.argsort(self._size[stand], kind="stable")[:_SHOWN]].tolist()}
            return [(self.known[number], surely[number]) for number in sorted(chosen)]
        for number in () if self._case.is_sum else np.argsort(-likely, kind="stable")[:_RESCORED]:
            attack, case = self.known[number], self._case
            left = ~np.isin(attack.item, defence)
            key = int(number), attack.item[~left].tobytes()
            if likely[number] > -_NEARLY_STANDS * attack.gain and key not in self._rescored:
                self._rescored.add(key)
                plan = attack.item[left], attack.new_weight[left]
                if (gain := case.gain(*plan)) >= needed:
                    self.add(*plan, gain, attack.share[left])
                    return [(self.known[-1], gain - needed)]
        return []


def candidates(attack: Attack, margin: float, barred: Ints, means: Means, left: float) -> Ints:
    """A defence that spoils the plan with what is `left` has one of these. The likeliest come
    first."""
    open_ = np.flatnonzero(~np.isin(attack.item, barred) & (means.price[attack.item] <= left))
    places = means.places(attack.item[open_], left)
    most = np.maximum.accumulate(attack.most[open_][::-1])
    # Summed from the smallest up, so that a huge item does not wipe out those after it.
    reach = np.append(0.0, np.cumsum(most))
    taken_off = reach[1:] - reach[np.maximum(np.arange(1, len(reach)) - places, 0)]
    is_enough = taken_off >= margin - TARGET_TOLERANCE * reach[1:]
    item, share = (x[open_[is_enough[::-1]]] for x in (attack.item, attack.share))
    return np.asarray(item[np.argsort(-share / means.price[item], kind="stable")], np.int64)
