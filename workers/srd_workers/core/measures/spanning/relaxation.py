"""The raises that add most to the tree, less their charges. Links may be raised by degrees.

A link of which the tree takes a part z is worth raising once z × its room exceeds its charge. So
the tree can have charge / room of it at the old weight, and `pebbles` finds the lightest such tree.
The best plan then raises each link to the weight at which that tree joins its ends.
"""

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.measures.spanning.kruskal import joining_weights
from srd_workers.core.measures.spanning.pebbles import joined_sets
from srd_workers.core.measures.spanning.today import TodaysForest
from srd_workers.core.search.lagrangian.goal import BasisGoal
from srd_workers.core.search.lagrangian.relaxation import Relaxation


class ChargedTree(Relaxation):
    """For a case without units."""

    is_concave = True

    def __init__(self, today: TodaysForest, goal: BasisGoal) -> None:
        self._today, self._full = today, goal.full_weight
        self.item = np.flatnonzero(self._full > today.weight)
        self._room = (self._full - today.weight)[self.item]
        offered_at = np.append(today.weight, self._full[self.item])
        self._order = np.argsort(offered_at, kind="stable")
        self._link = np.append(np.arange(len(self._full)), self.item)[self._order]
        self._offered_at = offered_at[self._order]

    def best(self, charge: Floats) -> tuple[float, Floats]:
        today, item, part = self._today, self.item, np.full(len(self._order), np.inf)
        # Where all of a link is to be had, its ends are joined as soon as it is offered.
        is_partial = charge < self._room
        part[item[is_partial]] = charge[is_partial] / self._room[is_partial]
        sets = joined_sets(today.links, self._link, self._offered_at, part[self._order])
        weight = np.clip(joining_weights(today.links, sets), today.weight, self._full)
        return today.gain_with(weight), (weight - today.weight)[item] / self._room
