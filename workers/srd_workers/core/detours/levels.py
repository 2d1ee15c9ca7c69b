"""The least cost under a norm that takes a maximum: the lowest level that lets N links reach D."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.detours.fixed import HeldRoutes
from srd_workers.core.detours.incumbent import Incumbent
from srd_workers.core.detours.reduction import Reduced
from srd_workers.core.graph import Graph
from srd_workers.core.interface import PROVED_GAP, Method


class Level(NamedTuple):
    cost: float
    links: Flags
    bound: float = np.nan
    """The lowest level that is not ruled out, if there was no time for a proof."""


@dataclass(frozen=True)
class Levels:
    graph: Graph
    network: Reduced
    on_fixed_routes: Method
    stepwise: bool

    def room(self, level: float) -> Floats:
        """How far each link can be raised at this cost."""
        room, cost = self.graph.room[self.network.link], self.graph.cost[self.network.link]
        if self.stepwise:
            return np.where(cost <= level, room, 0.0)
        return np.where(cost * room <= level, room, level / cost)

    def lowest(self, links: Flags, target: float) -> float:
        """The least level at which these links, all raised, reach `target`; infinite if none does.

        Hold the routes of one level still, and their frontier names a higher one that is still no
        higher than the answer. That is Newton's method, and it ends as the routes stop changing.
        """
        graph, network, level = self.graph, self.network, 0.0
        while True:
            added = self.room(level) * links
            traffic = network.traffic(added)
            if traffic.gain >= graph.least_gain(target):
                return level
            flow = network.link_flow(traffic.arcs, traffic.flow) * links
            unraised = graph.baseline_srd + traffic.gain - float((flow * added).sum())
            used = np.flatnonzero(flow)
            held = HeldRoutes.of(graph, network.link[used], flow[used], unraised)
            solver = self.on_fixed_routes.solver(held, None, None, 0.0)
            if np.isnan(cost := float(solver.min_cost(np.array([target])).cost[0])):
                return np.inf
            level = max(cost, level * (1 + 1e-13), 1e-300)

    def least(
        self, target: float, links: Flags, low: float, reach: Callable[[Floats], Incumbent]
    ) -> Level:
        """`links` reach the target at some level, and nothing does below `low`.

        `reach` looks for at most N links that reach it with so much room.
        """
        steps = np.unique(self.graph.cost[self.network.link])
        needed, high = self.graph.least_gain(target), self.lowest(links, target)
        while high > low * (1 + PROVED_GAP * (not self.stepwise)):
            if self.stepwise:
                between = steps[(steps >= low) & (steps < high)]
                trial = float(between[len(between) // 2])
            else:  # far from the answer a search is quick, whichever way it ends
                trial = (low * high) ** 0.5 if high > 1.05 * low else high * (1 - PROVED_GAP / 2)
            found = reach(self.room(trial))
            if found.score >= needed:
                if (cost := self.lowest(found.added > 0, target)) >= high:
                    break  # it passes only within the target's tolerance
                high, links = cost, found.added > 0
            elif found.ceiling is not None:
                return Level(high, links, low)
            else:
                low = float(steps[steps.searchsorted(trial, "right")]) if self.stepwise else trial
        return Level(high, links)
