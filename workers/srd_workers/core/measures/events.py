"""What each event does to the SRD of a graph."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints, order_within, runs
from srd_workers.core.measures.alone import rises
from srd_workers.core.model.events import Events
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Effects


def effects(graph: Graph, events: Events, some: range, origins: range | None) -> Effects:
    """For `some` of the events and, where trips divert, perhaps some of their origins."""
    hits, count = events.hits_of(some), len(some)
    link, rise = events.link[hits], rises(graph, events.link[hits], events.new_weights(graph, hits))
    event = np.repeat(np.arange(count), np.diff(events.first[some.start : some.stop + 1]))
    if graph.traffic is None:
        return _with_detours(graph, event, link, rise, count, origins)
    gain = np.bincount(event, graph.traffic[link] * np.abs(rise), count).astype(np.float64)
    return Effects(np.full(count, (graph.traffic * graph.weight).sum()), gain, 0 * gain)


def _with_detours(
    graph: Graph, event: Ints, link: Ints, rise: Floats, count: int, origins: range | None
) -> Effects:
    from scipy.sparse import csr_array

    from srd_workers.core.routing.harm import Demand
    from srd_workers.core.routing.scan import Scan

    arcs = graph.arcs
    by_link = order_within(arcs.link, np.arange(len(arcs.link)))
    per_link = np.bincount(arcs.link, minlength=len(graph))
    hit, at = runs((np.cumsum(per_link) - per_link)[link], per_link[link])
    by_arc = csr_array((rise[hit], (by_link[at], event[hit])), (len(arcs.link), count))
    scan, baseline = Scan(arcs, graph.weight[arcs.link], by_arc, are_links=False), 0.0
    for roots, demand in graph.starts(origins):
        today = scan.add(roots, Demand(demand, graph.cutoff, graph.cut_off_from))
        served = np.flatnonzero(demand)
        baseline += (demand[served] * np.minimum(today.distance[served], graph.cutoff)).sum()
    return Effects(np.full(count, baseline), scan.total.gain, scan.total.cut_off)
