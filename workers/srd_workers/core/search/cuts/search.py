"""Which programme each open node is given.

One branch and cut on `Cycles` ends nearly every proof. A node that it leaves open for numerical
reasons gets a programme in its own scale, then the plain model, and is then split without either.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.branch_and_cut import BranchAndCut, by_routes
from srd_workers.core.search.cuts.certificates import IN, OUT, HeldRoutes
from srd_workers.core.search.cuts.cycles import Cycles
from srd_workers.core.search.cuts.highs import UnfitError, own_threads
from srd_workers.core.search.cuts.nodes import ItemProof
from srd_workers.core.search.cuts.plain import PlainModel
from srd_workers.core.search.reduction.goal import RoutedGoal

_RESCALED_FROM = 4.0
"""A node is tried again once the best plan or its ceiling has become so many times smaller."""


def branch_and_cut(goal: RoutedGoal, proof: ItemProof, deadline: Deadline) -> None:
    best = proof.best
    tried_at: dict[tuple[int, type], float] = {}
    given_up: set[int] = set()

    def attempt(node: int) -> None:
        is_first = not tried_at
        own = goal if is_first else _within(goal, proof, node)
        if not is_first and proof.discard(node, HeldRoutes(own)):
            return
        # The size of a good score. A floor can leave a ceiling of 0, which is no scale.
        scale = abs((proof.ceiling(node) or best.wanted) if own.needed is None else best.score)
        for model in (Cycles, PlainModel) if own.room.any() else ():
            if tried_at.get((node, model), math.inf) > _RESCALED_FROM * scale:
                tried_at[node, model] = scale
                with suppress(UnfitError):
                    relaxation = model(own, scale, deadline)
                    BranchAndCut(relaxation, best, deadline, is_first).run(proof, node)
                return
        if (item := by_routes(goal, proof, node)) is None or own.needs_no_choice:
            given_up.add(node)
        else:
            proof.branch(node, out=np.array([item]), picked=np.array([item]))

    with own_threads():
        while nodes := [node for node in proof.open_nodes() if node not in given_up]:
            for node in sorted(nodes, key=proof.ceiling, reverse=True):
                if deadline.has_passed:
                    return
                if not proof.discard(node):
                    attempt(node)


def _within(goal: RoutedGoal, proof: ItemProof, node: int) -> RoutedGoal:
    """The goal with only the room that a better plan in one node can use."""
    state = proof.state(node)
    is_full = np.count_nonzero(state == IN) >= goal.max_items
    own = goal.with_room(goal.room * (state == IN if is_full else state != OUT))
    if goal.needed is None:
        return own.trimmed(proof.ceiling(node))
    return replace(own, budget=-proof.best.score).trimmed()
