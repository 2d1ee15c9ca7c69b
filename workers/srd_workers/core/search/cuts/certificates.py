"""The three kinds of evidence on which a proof discards plans. None takes a solver's word."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.search.reduction.goal import RoutedGoal

_PRICE_SUM_ERROR = 1e-12
"""How far a plain sum of prices may be off, as a share of itself."""

FREE, OUT, IN = 0, 1, 2
"""An item's state in a node. An item that is `OUT | IN` makes the node empty."""

States = NDArray[np.int8]


class Certificate(Protocol):
    """Evidence from which a ceiling is worked out for any node. Poor evidence gives a high one."""

    def ceiling(self, state: States) -> float:
        """No plan with these states scores more."""


@dataclass(frozen=True)
class Limits:
    """A node is empty if it contradicts itself, or its items alone exceed N or the budget."""

    goal: RoutedGoal

    def ceiling(self, state: States) -> float:
        goal, picked = self.goal, (state >= IN).nonzero()[0]
        is_empty = (
            len(picked) > goal.max_items
            or (state[picked] == OUT | IN).any()
            or goal.paid_for(picked) > goal.budget * (1 + _PRICE_SUM_ERROR)
        )
        return -np.inf if is_empty else np.inf


@dataclass(frozen=True)
class HeldRoutes:
    """Raise a node's picked items fully, find the routes, and hold those still.

    Traffic that may divert can only do better. So the free items add no more than they would on
    those routes: the largest that N allows, or what the budget would buy in parts.
    """

    goal: RoutedGoal

    def ceiling(self, state: States) -> float:
        goal, network, is_free = self.goal, self.goal.network, state == FREE
        places = max(goal.max_items - len(picked := np.flatnonzero(state == IN)), 0)
        if len(goal.at_worst.too_near):
            return -np.inf
        gain, more = 0.0, goal.fixed_gain
        if len(picked) or not network.meets_floor:
            traffic = network.traffic(goal.room * (state == IN))
            if len(traffic.too_near) and not (
                places and (network.leaning_on(traffic) * goal.room)[is_free].any()
            ):
                return -np.inf
            gain, more = traffic.gain, network.item_flow(traffic.arcs, traffic.flow) * goal.room
        more, price = more[useful := np.flatnonzero(more * is_free)], goal.price[useful]
        order = np.argsort(price / more, kind="stable")
        paid, gained = (np.append(0.0, np.cumsum(x[order])) for x in (price, more))
        most = min(gain + float(np.sort(more)[::-1][:places].sum()), goal.at_worst.gain)
        spent = goal.paid_for(picked)
        if goal.needed is not None:
            rest = float(np.interp(goal.needed - gain, gained, paid)) * (1 - _PRICE_SUM_ERROR)
            return -(spent + rest) if goal.is_enough(most) else -np.inf
        if paid[-1] > goal.budget - spent:
            return min(most, gain + float(np.interp(goal.budget - spent, paid, gained)))
        return most


@dataclass(frozen=True)
class Multipliers:
    """What any multipliers y ≥ 0 on the rows A·v ≤ b of a linear programme say of its optimum.

    It is at most y·b, plus each column's profit (its objective less y·A) at the better of its two
    ends. With the objective left out, a sum below 0 shows that there is no solution at all.
    """

    item: Ints
    profit: Floats
    """For the columns that are items. Leaving one out takes its profit off the ceiling."""
    rest: float
    """y·b, what the other columns add, and all that rounding may have taken off."""
    has_objective: bool

    def ceiling(self, state: States) -> float:
        own = state[self.item]
        added = np.where(own == FREE, np.maximum(self.profit, 0), self.profit * (own == IN))
        total = self.rest + float(added.sum())
        if self.has_objective:
            return total
        return -np.inf if total < 0 else np.inf
