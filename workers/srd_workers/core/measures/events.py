"""What each event, or any other group of moves, does to the SRD of a graph."""

from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from srd_workers.core.arrays import Floats, Ints, order_within, runs
from srd_workers.core.measures.alone import rises
from srd_workers.core.model.events import Events
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Effects
from srd_workers.core.threads import side_by_side, sliced

if TYPE_CHECKING:
    from srd_workers.core.routing.harm import Harm

_LINKS_PER_SLICE = 250_000
"""Origins × links."""


def effects(graph: Graph, events: Events, some: range, origins: range | None) -> Effects:
    """For `some` of the events and, where trips divert, perhaps some of their origins."""
    hits, count = events.hits_of(some), len(some)
    link, rise = events.link[hits], rises(graph, events.link[hits], events.new_weights(graph, hits))
    event = np.repeat(np.arange(count), np.diff(events.first[some.start : some.stop + 1]))
    if graph.traffic is None:
        baseline, harm = _with_detours(graph, event, link, rise, count, origins, are_links=False)
        return Effects(np.full(count, baseline), harm.gain, harm.cut_off)
    gain = np.bincount(event, graph.traffic[link] * np.abs(rise), count).astype(np.float64)
    return Effects(np.full(count, (graph.traffic * graph.weight).sum()), gain, 0 * gain)


def harms(
    graph: Graph, group: Ints, link: Ints, new_weight: Floats, count: int, are_links: bool = False
) -> "Harm":
    """Of `count` groups of links, where traffic diverts. The origins are shared among the cores.

    If the groups `are_links`, each is one link that no other has, and a quicker scan will do.
    """
    rise = rises(graph, link, new_weight)

    def of(origins: range) -> "Harm":
        return _with_detours(graph, group, link, rise, count, origins, are_links)[1]

    found = side_by_side(of, sliced(graph.origins, 1 + _LINKS_PER_SLICE // len(graph)))
    return reduce(_together, found)


def _together(one: "Harm", other: "Harm") -> "Harm":
    return one._replace(
        **{name: getattr(one, name) + getattr(other, name) for name in one._fields[:-1]},
        farthest=np.maximum(one.farthest, other.farthest),
    )


def _with_detours(
    graph: Graph,
    group: Ints,
    link: Ints,
    rise: Floats,
    count: int,
    origins: range | None,
    are_links: bool,
) -> tuple[float, "Harm"]:
    """Today's SRD, and each group's harm."""
    from scipy.sparse import csr_array

    from srd_workers.core.routing.harm import Demand
    from srd_workers.core.routing.scan import Scan

    arcs = graph.arcs
    by_link = order_within(arcs.link, np.arange(len(arcs.link)))
    per_link = np.bincount(arcs.link, minlength=len(graph))
    hit, at = runs((np.cumsum(per_link) - per_link)[link], per_link[link])
    by_arc = csr_array((rise[hit], (by_link[at], group[hit])), (len(arcs.link), count))
    scan, baseline = Scan(arcs, graph.weight[arcs.link], by_arc, are_links), 0.0
    for roots, demand in graph.starts(origins):
        today = scan.add(roots, Demand(demand, graph.cutoff, graph.cut_off_from))
        served = np.flatnonzero(demand)
        baseline += (demand[served] * np.minimum(today.distance[served], graph.cutoff)).sum()
    return baseline, scan.total
