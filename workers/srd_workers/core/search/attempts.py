"""The largest gain within a budget, and the least cost of a gain: guess, and then prove.

Closures are enumerated. Otherwise one branch and cut on `Cycles` ends nearly every proof. A node
that it leaves open for numerical reasons gets a programme in its own scale, then the plain model,
and is then split without either.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, UNPROVED
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search import guesses
from srd_workers.core.search.certificates import HeldRoutes
from srd_workers.core.search.enumeration import choice
from srd_workers.core.search.idle import FEW_LINKS, without_most_idle
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.proof import IN, OUT, Proof
from srd_workers.core.search.scenario import Scenario

_RESCALED_FROM = 4.0
"""A node is tried again once the best plan or its ceiling has become so many times smaller."""


class Found(NamedTuple):
    added: Floats
    """To each link's weight, by the best plan."""
    score: float
    """-inf if there is no plan."""
    status: int
    ceiling: float
    """The best score that is not ruled out. NaN if the status is `OPTIMAL`."""


def most_gain(scenario: Scenario, deadline: Deadline, enough: float | None = None) -> Found:
    """The best plan or, with `enough`, any that gains that much if there is one."""
    if (share := _worst_of_all(scenario)) is not None:
        return Found(scenario.room * share, scenario.at_worst.gain, OPTIMAL, ceiling=math.nan)
    enumerates = choice.is_enumerated(scenario)
    scenario = scenario.trimmed(math.inf if enough is None else enough)
    best = Incumbent(scenario, enough)
    if scenario.allows(everything := (scenario.room > 0).astype(np.float64)):
        best.offer(scenario, everything)
    else:
        best.offer(scenario, guesses.filled(scenario, scenario.merit))
        if best.score == -math.inf and not len(scenario.at_worst.too_near):
            best.offer(scenario, guesses.up_to_floor(scenario, deadline))
        if scenario.price.any():
            best.offer(scenario, guesses.filled(scenario, scenario.fixed_gain))
    return _proved(scenario, best, deadline, enumerates)


def least_total(scenario: Scenario, start: Flags, deadline: Deadline) -> Found:
    """`start` are the links of some plan that reaches the needed gain."""
    best = Incumbent(scenario)
    best.offer(scenario, start.astype(np.float64))
    for merit in (start * (scenario.merit + 1e-300), scenario.merit):
        best.offer(scenario, guesses.just_enough(scenario, merit, deadline))
    # The cost of the best plan limits the room that matters, which keeps the numbers in scale.
    trimmed = replace(scenario, budget=-best.score).trimmed()
    return _proved(trimmed, best, deadline, choice.is_enumerated(scenario))


def _worst_of_all(scenario: Scenario) -> Floats | None:
    """A plan that does as much as raising every link, if the scenario can afford one."""
    share = (scenario.room > 0).astype(np.float64)
    if not scenario.allows(share) and scenario.max_edges > FEW_LINKS:  # fewer hardly ever do
        share *= without_most_idle(scenario.network, scenario.room) > 0
    return share if scenario.allows(share) and not len(scenario.at_worst.too_near) else None


def _proved(scenario: Scenario, best: Incumbent, deadline: Deadline, enumerates: bool) -> Found:
    proof = Proof(best, len(scenario.room))
    proof.discard(proof.ROOT, HeldRoutes(scenario))
    if enumerates and scenario.room.any() and proof.open_nodes() and not deadline.has_passed:
        from srd_workers.core.search.enumeration.search import search as by_enumeration

        proof.discard(proof.ROOT, by_enumeration(scenario, best, deadline))
    if proof.open_nodes() and not deadline.has_passed:
        _search(scenario, best, proof, deadline)
    if not proof.open_nodes():
        return Found(best.added, best.score, OPTIMAL, ceiling=math.nan)
    status = TIME_LIMIT if deadline.has_passed else UNPROVED
    return Found(best.added, best.score, status, ceiling=proof.bound)


def _search(scenario: Scenario, best: Incumbent, proof: Proof, deadline: Deadline) -> None:
    # HiGHS takes a while to import, and many scenarios end before this.
    from srd_workers.core.search.branch_and_cut import BranchAndCut, by_routes
    from srd_workers.core.search.cycles import Cycles
    from srd_workers.core.search.highs import UnfitError, own_threads
    from srd_workers.core.search.plain import PlainModel

    tried_at: dict[tuple[int, type], float] = {}
    given_up: set[int] = set()

    def attempt(node: int) -> None:
        is_first = not tried_at
        own = scenario if is_first else _within(scenario, proof, node, best)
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
        if (link := by_routes(proof, node, scenario, best)) is None or own.needs_no_choice:
            given_up.add(node)
        else:
            proof.split(node, out=np.array([link]), picked=np.array([link]))

    with own_threads():
        while nodes := [node for node in proof.open_nodes() if node not in given_up]:
            for node in sorted(nodes, key=proof.ceiling, reverse=True):
                if deadline.has_passed:
                    return
                if not proof.discard(node):
                    attempt(node)


def _within(scenario: Scenario, proof: Proof, node: int, best: Incumbent) -> Scenario:
    """The scenario with only the room that a better plan in one node can use."""
    state = proof.state(node)
    is_full = np.count_nonzero(state == IN) >= scenario.max_edges
    own = scenario.with_room(scenario.room * (state == IN if is_full else state != OUT))
    if scenario.needed is None:
        return own.trimmed(proof.ceiling(node))
    return replace(own, budget=-best.score).trimmed()
