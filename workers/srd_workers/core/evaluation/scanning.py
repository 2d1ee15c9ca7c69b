"""What each of many groups of moves does to the SRD of a graph, if it is made alone."""

from collections.abc import Iterator
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from srd_workers.core.arrays import Floats, Ints, order_within, runs
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Moves
from srd_workers.core.threads import side_by_side, sliced

if TYPE_CHECKING:
    from srd_workers.core.routing.harm import Harm
    from srd_workers.core.routing.scan import Today

_LINKS_PER_SLICE = 250_000
"""Origins × links."""


class GroupScan:
    """Where traffic diverts. If the groups `are_links`, each is one link that no other has, and a
    quicker kernel will do."""

    def __init__(self, graph: Graph, moves: Moves, count: int, are_links: bool = False) -> None:
        from scipy.sparse import csr_array

        from srd_workers.core.routing.scan import RouteScan

        # A closed link adds twice what cuts off, so that rounding has no say.
        arcs, closed = graph.arcs, 2 * max(graph.cutoff, graph.cut_off_from)
        rise = np.where(np.isinf(moves.weight), closed, moves.weight - graph.weight[moves.way])
        group, link, rise = (values[rise != 0] for values in (moves.group, moves.way, rise))
        by_link = order_within(arcs.link, np.arange(len(arcs.link)))
        per_link = np.bincount(arcs.link, minlength=len(graph))
        hit, at = runs((np.cumsum(per_link) - per_link)[link], per_link[link])
        by_arc = csr_array((rise[hit], (by_link[at], group[hit])), (len(arcs.link), count))
        self._graph, self._scan = graph, RouteScan(arcs, graph.weight[arcs.link], by_arc, are_links)
        self.total = self._scan.total

    def over(self, origins: range | None) -> Iterator[tuple["Today", Floats]]:
        """Add these to the `total`. Yields today's routes and the demand of each start."""
        from srd_workers.core.routing.harm import Demand

        graph = self._graph
        for roots, demand in graph.starts(origins):
            yield self._scan.add(roots, Demand(demand, graph.cutoff, graph.cut_off_from)), demand


def harms(graph: Graph, moves: Moves, count: int, are_links: bool = False) -> "Harm":
    """The whole of a `GroupScan`, with the origins shared among the cores."""

    def of(origins: range) -> "Harm":
        for _ in (scan := GroupScan(graph, moves, count, are_links)).over(origins):
            pass
        return scan.total

    found = side_by_side(of, sliced(graph.origins, 1 + _LINKS_PER_SLICE // len(graph)))
    return reduce(_together, found)


def _together(one: "Harm", other: "Harm") -> "Harm":
    return one._replace(
        **{name: getattr(one, name) + getattr(other, name) for name in one._fields[:-1]},
        farthest=np.maximum(one.farthest, other.farthest),
    )


def entering(item: Ints, above: Ints, traffic: Floats, items: int) -> Floats:
    """The traffic that enters each item, from the item and traffic of each step of the routes."""
    enters = (item >= 0) & (item != np.append(item, -1)[above])
    return np.bincount(item[enters], traffic[enters], items).astype(np.float64)
