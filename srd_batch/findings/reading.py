"""What may be amiss in a network as it was read: its pieces, and what no route reaches."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srd_batch.inputs.cells.geometry import end_points
from srd_batch.networks.network import Network
from srd_batch.networks.nodes import Nodes
from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.routing.topology import components, largest_piece, strong_components

_MOST_LOST = 2000


class LostPlace(NamedTuple):
    name: str
    why: str
    demand: float
    at: complex


@dataclass(frozen=True)
class Reading:
    """Each array has an entry for each link."""

    network: Network

    @cached_property
    def piece(self) -> Ints:
        """Numbered from 0, the piece with the most links first."""
        graph = self.network.graph
        piece = components(graph.tail, graph.head, len(self.network.nodes))[graph.tail]
        return np.argsort(np.argsort(-np.bincount(piece), kind="stable"))[piece]

    @property
    def has_start(self) -> bool:
        return len(self.network.graph.arcs.roots) > 0

    @cached_property
    def is_unreached(self) -> Flags:
        """From the roots or, with trips, from the main piece, in which each node reaches each."""
        graph = self.network.graph
        if graph.pairs:
            return ~self._from_main_piece(graph.tail, graph.head)[graph.tail]
        is_reached = self.network.is_reached
        return ~(is_reached[graph.tail] & is_reached[graph.head]) & self.has_start

    @cached_property
    def has_no_way_back(self) -> Flags:
        """To the main piece. Only trips need one."""
        graph = self.network.graph
        if not graph.pairs:
            return np.zeros(len(graph), np.bool_)
        return ~self._from_main_piece(graph.head, graph.tail)[graph.head]

    @cached_property
    def _main_node(self) -> int:
        """Any one of the main piece."""
        graph, count = self.network.graph, len(self.network.nodes)
        return int(largest_piece(graph.tail, graph.head, graph.both_ways, count).argmax())

    def _from_main_piece(self, tail: Ints, head: Ints) -> Flags:
        """For each node. Given a way back to the main piece, those are the ones that join it."""
        graph, main, node = self.network.graph, self._main_node, np.arange(len(self.network.nodes))
        ends = np.append(tail, node), np.append(head, np.full(len(node), main))
        piece = strong_components(*ends, np.append(graph.both_ways, node < 0), len(node))
        return np.asarray(piece == piece[main])

    @property
    def is_sound(self) -> Flags:
        return ~(self.is_unreached | self.has_no_way_back | (self.piece > 0))

    @cached_property
    def is_one_way(self) -> Flags:
        """A link whose way back is another link is part of a two-way street."""
        network, graph = self.network, self.network.graph
        has_way_back = Nodes(graph.tail, graph.head, network.nodes).has_way_back()
        return ~(graph.both_ways | has_way_back) & bool(network.routes)

    @property
    def is_drawn_against(self) -> Flags:
        """Whether a one-way link's line runs the other way."""
        network, link = self.network, np.flatnonzero(self.is_one_way)
        assert network.locations is not None
        ends = Nodes(network.ends[0][link], network.ends[1][link], network.nodes)
        as_drawn, turned = network.locations.misfits(ends, *end_points(network.shapes(link)))
        return np.isin(np.arange(len(network)), link[turned < as_drawn])

    @cached_property
    def lost(self) -> list[LostPlace]:
        """Those with the most demand first."""
        places = [
            LostPlace(lost.names[i][:60], lost.reason.words, float(lost.demand[i]), lost.at[i])
            for lost in self.network.lost
            for i in np.argsort(-lost.demand, kind="stable")[:_MOST_LOST].tolist()
        ]
        return sorted(places, key=lambda place: -place.demand)
