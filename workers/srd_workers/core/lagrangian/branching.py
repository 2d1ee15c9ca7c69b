"""Split the plans until the ceiling of each part rules it out."""

import math
from dataclasses import replace

import numpy as np

from srd_workers.core.lagrangian.goal import Best
from srd_workers.core.lagrangian.multipliers import Bounding, Mix, Node
from srd_workers.core.lagrangian.relaxation import Relaxation
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import TARGET_TOLERANCE

_WHOLE = 1e-12
"""A share that is this near to 1 is whole, but for rounding."""


class BranchAndBound:
    def __init__(self, relaxation: Relaxation, best: Best, deadline: Deadline) -> None:
        self._best, self._goal, self._deadline = best, best.goal, deadline
        none = np.zeros(len(relaxation.item), np.bool_)
        self._open = [Node(relaxation, picked=none, barred=none)]
        self._stuck = -math.inf
        """The highest ceiling that rounding has kept from being ruled out."""

    @property
    def ceiling(self) -> float:
        """No plan scores more. It is -inf once the best plan is proved."""
        ceiling = max([self._stuck, *(node.ceiling for node in self._open)])
        return ceiling if ceiling >= self._best.wanted else -math.inf

    def run(self) -> float:
        """Returns the `ceiling`."""
        while self._open and not self._deadline.has_passed:
            self.step()
        return self.ceiling

    def step(self) -> None:
        """Rule out the newest node, or split it."""
        node, best = self._open.pop(), self._best
        if node.ceiling < best.wanted:
            return
        bounding = Bounding(node, best, self._deadline)
        mix = bounding.lowest()
        is_root = node.ceiling == math.inf
        ceiling = min(node.ceiling, bounding.ceiling)
        node = replace(node, ceiling=ceiling, multipliers=bounding.multipliers)
        if mix is None:  # it is ruled out, or time is up
            self._open.append(node)
            return
        if is_root:
            node.relaxation.guess(best)
        if ceiling < best.wanted:
            return
        if node.relaxation.tighten(bounding.charge, bounding.slack):
            self._open.append(node)
        elif (choice := self._to_split_on(node, bounding, mix)) is None:
            self._close(node, bounding, mix)
        elif narrowed := node.relaxation.narrowed(bounding.charge, bounding.slack):
            smaller, kept = narrowed
            picked, barred = node.picked[kept], node.barred[kept]
            self._open.append(replace(node, relaxation=smaller, picked=picked, barred=barred))
        else:
            self._split(node, choice)

    def _to_split_on(self, node: Node, bounding: Bounding, mix: Mix) -> int | None:
        """The dearest choice of which the mix has only a part. None if the mix is a plan."""
        goal, share = self._goal, mix.share
        is_few = np.count_nonzero(share) <= goal.max_items
        if goal.divisible and node.relaxation.is_concave and is_few:
            return None
        partly = np.flatnonzero(bounding.is_free & (share > 0) & (np.abs(share - 1) > _WHOLE))
        if not len(partly):
            return None
        return int(partly[np.argmax(bounding.charge[partly] * share[partly])])

    def _close(self, node: Node, bounding: Bounding, mix: Mix) -> None:
        """The mix is the node's best plan, so only rounding can leave the ceiling above it."""
        goal, gain = self._goal, mix.gain
        rounding = TARGET_TOLERANCE * (goal.case.baseline + abs(gain)) / 4
        if goal.divisible and goal.needed is not None and gain >= goal.needed - rounding:
            gain = goal.needed
        share = mix.share if goal.divisible else np.rint(mix.share)
        self._best.offer(node.relaxation.item, share, gain)
        if bounding.slack > rounding or mix.score >= self._best.wanted:
            self._stuck = max(self._stuck, node.ceiling)

    def _split(self, node: Node, choice: int) -> None:
        is_it = np.arange(len(node.picked)) == choice
        self._open.append(replace(node, barred=node.barred | is_it))
        if (relaxation := node.relaxation.picking(choice)) is not None:
            self._open.append(replace(node, relaxation=relaxation, picked=node.picked | is_it))
