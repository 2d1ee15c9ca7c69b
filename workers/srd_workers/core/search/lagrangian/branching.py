"""Split the plans until the ceiling of each part rules it out."""

import math
from dataclasses import replace

import numpy as np

from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.search.lagrangian.goal import BasisGoal
from srd_workers.core.search.lagrangian.multipliers import Charging, Mix, Node
from srd_workers.core.search.lagrangian.relaxation import Relaxation
from srd_workers.core.search.proof import Proof

_WHOLE = 1e-12
"""A share that is this near to 1 is whole, but for rounding."""


class BranchAndBound:
    def __init__(
        self, goal: BasisGoal, relaxation: Relaxation, proof: Proof, deadline: Deadline
    ) -> None:
        self._goal, self._proof, self._deadline = goal, proof, deadline
        none = np.zeros(len(relaxation.item), np.bool_)
        self._waiting = [Node(proof.ROOT, relaxation, picked=none, barred=none)]

    def run(self) -> None:
        while self._waiting and not self._deadline.has_passed:
            self.step()

    def step(self) -> None:
        """Rule out the newest node, or split it."""
        node, proof = self._waiting.pop(), self._proof
        if proof.discard(node.number):
            return
        charging = Charging(self._goal, node, proof.best, self._deadline)
        mix, is_root = charging.lowest(), proof.ceiling(node.number) == math.inf
        proof.lower(node.number, charging.ceiling)
        node = replace(node, multipliers=charging.multipliers)
        if mix is None:  # it is ruled out, or time is up
            self._waiting.append(node)
            return
        if is_root:
            node.relaxation.guess(self._goal, proof.best)
        if proof.discard(node.number):
            return
        if node.relaxation.tighten(charging.charge, charging.slack):
            self._waiting.append(node)
        elif (choice := self._to_split_on(node, charging, mix)) is None:
            self._close(node, charging, mix)
        elif narrowed := node.relaxation.narrowed(charging.charge, charging.slack):
            smaller, kept = narrowed
            picked, barred = node.picked[kept], node.barred[kept]
            self._waiting.append(replace(node, relaxation=smaller, picked=picked, barred=barred))
        else:
            self._split(node, choice)

    def _to_split_on(self, node: Node, charging: Charging, mix: Mix) -> int | None:
        """The dearest choice of which the mix has only a part. None if the mix is a plan."""
        goal, share = self._goal, mix.share
        is_few = np.count_nonzero(share) <= goal.max_items
        if goal.divisible and node.relaxation.is_concave and is_few:
            return None
        partly = np.flatnonzero(charging.is_free & (share > 0) & (np.abs(share - 1) > _WHOLE))
        if not len(partly):
            return None
        return int(partly[np.argmax(charging.charge[partly] * share[partly])])

    def _close(self, node: Node, charging: Charging, mix: Mix) -> None:
        """The mix is the node's best plan, so only rounding can leave the ceiling above it."""
        goal, proof, gain = self._goal, self._proof, mix.gain
        rounding = TARGET_TOLERANCE * (goal.baseline + abs(gain)) / 4
        if goal.divisible and goal.needed is not None and gain >= goal.needed - rounding:
            gain = goal.needed
        share = mix.share if goal.divisible else np.rint(mix.share)
        proof.best.offer(goal, node.relaxation.item, share, gain)
        if charging.slack <= rounding and mix.score < proof.best.wanted:
            proof.lower(node.number, mix.score)
            proof.discard(node.number)

    def _split(self, node: Node, choice: int) -> None:
        without, with_it = self._proof.split(node.number)
        is_it = np.arange(len(node.picked)) == choice
        self._waiting.append(replace(node, number=without, barred=node.barred | is_it))
        if (relaxation := node.relaxation.picking(choice)) is None:
            self._proof.lower(with_it, -math.inf)
            self._proof.discard(with_it)
        else:
            picked = node.picked | is_it
            self._waiting.append(
                replace(node, number=with_it, relaxation=relaxation, picked=picked)
            )
