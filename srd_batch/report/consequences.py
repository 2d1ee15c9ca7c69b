"""What a plan does on the whole network: who loses, and where the routes move."""

from typing import Any

import numpy as np

from srd_batch.networks.network import Network
from srd_workers.core import topology
from srd_workers.core.arrays import Floats, Ints

_LOSERS = 10
_MOVED_LINKS = 400


class Consequences:
    def __init__(self, network: Network) -> None:
        self._network, graph = network, network.graph
        self._today = np.minimum(graph.distances(graph.weight), graph.cutoff)
        self._load = np.zeros(len(graph))
        self._load[network.route_tree.link] = network.route_tree.edges.leaves_below

    def of(self, edge: Ints, new_weight: Floats) -> dict[str, Any]:
        """`losers`, each as [node, distance before, after], and what diverting changes."""
        network, graph = self._network, self._network.graph
        weight = graph.weight.copy()
        weight[network.edge_links[edge]] = new_weight
        weight = np.minimum(weight, graph.as_closed)
        if network.routes == "divert":
            after = np.minimum(graph.distances(weight), graph.cutoff)
            return self._losers(after) | self._moves(weight)
        routes, after = network.route_tree, self._today.copy()
        added = (weight - graph.weight)[routes.link]
        after[routes.child] += topology.path_sums(routes.above, added)
        return self._losers(after) | ({"diverted": graph.gain(weight)} if network.routes else {})

    def _losers(self, after: Floats) -> dict[str, Any]:
        node = self._network.graph.destinations
        loss = self._network.graph.demand[node] * (after[node] - self._today[node])
        delayed = loss > 1e-9 * loss.max(initial=0.0)
        worst = node[delayed][np.argsort(-loss[delayed], kind="stable")[:_LOSERS]]
        losers = [[int(at), float(self._today[at]), float(after[at])] for at in worst]
        return {"losers": losers, "delayed": int(delayed.sum())}

    def _moves(self, weight: Floats) -> dict[str, Any]:
        """The links that gain traffic, those that lose it all, and how many routes move."""
        network, graph, arcs = self._network, self._network.graph, self._network.graph.arcs
        unused = network.arrival[arcs.head] != arcs.link
        nudge = 1e-12 * self._today[graph.destinations].max()  # a route that only ties stays
        distance, arrival = arcs.routes(weight[arcs.link] + nudge * unused)
        before = np.where(arrival < 0, -1, arcs.tail[arrival])
        demand = np.where(distance < graph.cutoff, graph.demand, 0.0)
        flow, reached = topology.subtree_sums(before, demand), arrival >= 0
        load = np.bincount(arcs.link[arrival[reached]], flow[reached], len(graph))
        moved = topology.path_sums(before, (unused[arrival] & reached).astype(np.float64)) > 0

        def largest(amount: Floats) -> list[int]:
            link = np.flatnonzero(amount > 1e-9 * self._load.max())
            return list(link[np.argsort(-amount[link], kind="stable")[:_MOVED_LINKS]].tolist())

        return {
            "detours": largest(load - self._load),
            "left": largest(np.where(load == 0, self._load, 0.0)),
            "moved": int((moved & (demand > 0)).sum()),
            "cutOff": int((demand < graph.demand).sum()),
        }
