"""The best plan so far."""

import math

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.search.goal import Goal


class Incumbent:
    def __init__(self, goal: Goal, enough: float | None = None) -> None:
        """With `enough`, only a plan that scores that much is wanted, and then no other."""
        self._goal, self._enough = goal, enough
        self._keep(np.zeros(len(goal.room)), goal.idle_score)

    @property
    def budget(self) -> float:
        """The most that a better plan can cost."""
        return self._goal.budget if self._goal.needed is None else -self.wanted

    def offer(self, goal: Goal, item: Ints, share: Floats, gain: float) -> None:
        """Keep a plan that gains at least this much, if it is an answer and scores more.

        The shares are of the room in `goal`, which may have less than the incumbent's own.
        """
        if (gain <= self.score) if goal.needed is None else not goal.is_enough(gain):
            return
        item, share = item[share > 0], np.minimum(share[share > 0], 1.0)
        if (score := goal.score(item, share, gain)) > self.score:
            moved = np.zeros(len(goal.room))
            moved[item] = share * goal.room[item]
            self._keep(moved, score)

    def _keep(self, moved: Floats, score: float) -> None:
        self.moved, self.score = moved, score
        """How far the plan moves each item. Its score is -inf while there is no plan."""
        self.wanted = self._goal.least_better(score)
        """The least score that would count as better. It never falls."""
        if self._enough is not None:
            self.wanted = self._enough if score < self._enough else math.inf
