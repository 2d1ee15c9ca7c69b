"""The plans that are known so far, and what they say of a defence before anything is solved.

What a defence leaves of a plan is a plan too. So a better defence has to spoil each known one.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.gains import Gains
from srd_workers.core.model.case import Case
from srd_workers.core.model.question import Measure

_RESCORED = 4
"""So many of the plans that a defence may have spoilt are scored again, before it is solved for."""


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
    def __init__(self, case: Case) -> None:
        self._case, self._gains = case, Gains(case)
        self.known: list[Attack] = []
        self._holding: dict[int, list[tuple[int, float, float]]] = {}
        """For each item, the plans that have it, with its `share` and its `most`."""
        self._gain, self._size = np.zeros(0), np.arange(0)
        self._rescored: set[tuple[int, bytes]] = set()

    def add(self, item: Ints, new_weight: Floats, gain: float, share: Floats | None = None) -> None:
        case = self._case
        most = share = self._gains(item, new_weight) if share is None else share
        if not case.is_sum:  # each destination loses at most what was added on its route
            row, way, moved = case.moved(item, new_weight)
            edge = way if case.units is None else case.units.edge_of(way)
            added = np.minimum(moved - case.edges.weight[edge], case.edges.room[edge])
            demand = case.routed.demand.sum() if case.question.measure is Measure.SRD else 1.0
            most = np.bincount(row, added * demand, len(item)).astype(np.float64)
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
            chosen = {*stand[np.argsort(-surely[stand], kind="stable")[:4]].tolist()}
            chosen |= {*stand[np.argsort(self._size[stand], kind="stable")[:4]].tolist()}
            return [(self.known[number], surely[number]) for number in sorted(chosen)]
        for number in () if self._case.is_sum else np.argsort(-likely, kind="stable")[:_RESCORED]:
            attack, case = self.known[number], self._case
            left = ~np.isin(attack.item, defence)
            if likely[number] > -attack.gain / 4 and (number, left.tobytes()) not in self._rescored:
                self._rescored.add((number, left.tobytes()))
                plan = attack.item[left], attack.new_weight[left]
                if (gain := case.after(case.question.measure, *plan) - case.baseline) >= needed:
                    self.add(*plan, gain, attack.share[left])
                    return [(self.known[-1], gain - needed)]
        return []


def candidates(attack: Attack, margin: float, barred: Collection[int], places: int) -> list[int]:
    """A defence that spoils the plan with so many more items has its first among these."""
    open_ = np.flatnonzero(~np.isin(attack.item, [*barred]))
    most = np.maximum.accumulate(attack.most[open_][::-1])[::-1]
    reach = np.append(0.0, np.cumsum(most))
    start = np.arange(len(most))
    enough = (
        reach[np.minimum(start + places, len(most))] - reach[start] >= margin - 1e-12 * reach[-1]
    )
    return list(attack.item[open_[enough]].tolist()) if places else []
