"""The three kinds of evidence on which a `Proof` discards plans. None takes a solver's word."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.search.proof import FREE, IN, OUT, States
from srd_workers.core.search.scenario import Scenario

_SUM_ROUNDING = 1e-12
"""How far a plain sum of prices may be off, as a share of itself."""


@dataclass(frozen=True)
class Limits:
    """A node is empty if it contradicts itself, or its links alone exceed N or the budget."""

    scenario: Scenario

    def ceiling(self, state: States) -> float:
        scenario, picked = self.scenario, (state >= IN).nonzero()[0]
        is_empty = (
            len(picked) > scenario.max_edges
            or (state[picked] == OUT | IN).any()
            or scenario.paid_for(picked) > scenario.budget * (1 + _SUM_ROUNDING)
        )
        return -np.inf if is_empty else np.inf


@dataclass(frozen=True)
class HeldRoutes:
    """Raise a node's picked links fully, find the routes, and hold those still.

    Traffic that may divert can only do better. So the free links add no more than they would on
    those routes: the largest that N allows, or what the budget would buy in parts.
    """

    scenario: Scenario

    def ceiling(self, state: States) -> float:
        scenario, network, is_free = self.scenario, self.scenario.network, state == FREE
        places = max(scenario.max_edges - len(picked := np.flatnonzero(state == IN)), 0)
        if len(scenario.at_worst.too_near):
            return -np.inf
        gain, more = 0.0, scenario.fixed_gain
        if len(picked) or not network.meets_floor:
            traffic = network.traffic(scenario.room * (state == IN))
            if len(traffic.too_near) and not (
                places and (network.leaning_on(traffic) * scenario.room)[is_free].any()
            ):
                return -np.inf
            gain, more = traffic.gain, network.link_flow(traffic.arcs, traffic.flow) * scenario.room
        more, price = more[useful := np.flatnonzero(more * is_free)], scenario.price[useful]
        order = np.argsort(price / more, kind="stable")
        paid, gained = (np.append(0.0, np.cumsum(x[order])) for x in (price, more))
        most = min(gain + float(np.sort(more)[::-1][:places].sum()), scenario.at_worst.gain)
        spent = scenario.paid_for(picked)
        if scenario.needed is not None:
            rest = float(np.interp(scenario.needed - gain, gained, paid)) * (1 - _SUM_ROUNDING)
            return -(spent + rest) if scenario.is_enough(most) else -np.inf
        if paid[-1] > scenario.budget - spent:
            return min(most, gain + float(np.interp(scenario.budget - spent, paid, gained)))
        return most


@dataclass(frozen=True)
class Multipliers:
    """What any multipliers y ≥ 0 on the rows A·v ≤ b of a linear programme say of its optimum.

    It is at most y·b, plus each column's profit (its objective less y·A) at the better of its two
    ends. With the objective left out, a sum below 0 shows that there is no solution at all.
    """

    link: Ints
    profit: Floats
    """Those two for the columns that are links."""
    rest: float
    """y·b, what the other columns add, and all that rounding may have taken off."""
    has_objective: bool

    def ceiling(self, state: States) -> float:
        own = state[self.link]
        added = np.where(own == FREE, np.maximum(self.profit, 0), self.profit * (own == IN))
        total = self.rest + float(added.sum())
        if self.has_objective:
            return total
        return -np.inf if total < 0 else np.inf
