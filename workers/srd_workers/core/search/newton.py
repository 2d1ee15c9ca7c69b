"""How far links can be raised at a cost that is a maximum, and the least that reaches a target."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.model.routed import Routed
from srd_workers.core.search.fixed import held_routes
from srd_workers.core.search.levels import room_at
from srd_workers.core.search.reduced import Reduced
from srd_workers.core.sums.ranked import RankedMethod


@dataclass(frozen=True)
class Levels:
    graph: Routed
    network: Reduced
    on_fixed_routes: RankedMethod
    stepwise: bool

    def room(self, level: float) -> Floats:
        link = self.network.link
        return room_at(level, self.graph.room[link], self.graph.cost[link], self.stepwise)

    def lowest(self, links: Flags, target: float) -> float:
        """The least level at which these links, all raised, reach `target`; infinite if none does.

        Hold the routes of one level still, and their frontier names a higher one that is still no
        higher than the answer. That is Newton's method, and it ends as the routes stop changing.
        """
        graph, network, level = self.graph, self.network, 0.0
        while True:
            added = self.room(level) * links
            traffic = network.traffic(added)
            if traffic.worth >= graph.least_gain(target):
                return level
            arcs, flow = traffic.arcs, traffic.flow
            now, goal = graph.baseline_srd + traffic.gain, target
            if len(traffic.too_near):
                arcs = network.route(traffic.arrival, node := traffic.too_near[0])
                flow, goal = np.ones(len(arcs)), network.floor
                now = network.distance[node] + traffic.delay[node]
            flow = network.link_flow(arcs, flow) * links
            used = np.flatnonzero(flow)
            unraised = now - float((flow * added).sum())
            held = held_routes(graph, network.link[used], flow[used], unraised)
            solver = self.on_fixed_routes.on_edges(held, None, None, 0.0)
            if np.isnan(cost := float(solver.for_targets(np.array([goal])).cost[0])):
                return float(
                    (graph.cost * (1 if self.stepwise else graph.room))[network.link][links].max()
                )
            level = max(cost, level * (1 + 1e-13), 1e-300)
