"""What each item does to the SRD of a graph, if it alone goes to its full weight."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Alone


def on_fixed_routes(case: Case) -> Alone:
    ways, item, count = case.ways, case.item_of_way, len(case.items)
    assert ways.traffic is not None
    gain = np.bincount(item, ways.traffic * ways.room, count).astype(np.float64)
    moving = np.where(ways.room > 0, item, -1)
    if ways.trips is None or case.units is None:
        # On a tree, link i leads to node i + 1. A single link is entered by all that it carries.
        above = ways.tail - 1 if ways.trips is None else np.full(len(ways), -1)
        traffic, delayed = (_entering(x, above, ways.traffic, count) for x in (item, moving))
    else:
        traffic, delayed = np.zeros((2, count))
        for routed in ways.routed():
            way = np.append(ways.arcs.link, -1)[routed.arrival]
            traffic += _entering(np.append(item, -1)[way], routed.before, routed.traffic, count)
            delayed += _entering(np.append(moving, -1)[way], routed.before, routed.traffic, count)
    return Alone(traffic=traffic, gain=gain, cut_off=0 * gain, delayed=delayed)


def with_detours(case: Case, graph: Graph, origins: range | None) -> Alone:
    """`graph` has the case's ways as its links."""
    from scipy.sparse import csr_array

    from srd_workers.core.routing.harm import Demand
    from srd_workers.core.routing.scan import Scan

    arcs, count = graph.arcs, len(case.units or graph)
    item, rise = (
        case.item_of_way[arcs.link],
        rises(graph, arcs.link, graph.full_weight[arcs.link]),
    )
    first = np.append(0, np.cumsum(rise > 0))
    by_arc = csr_array((rise[rise > 0], item[rise > 0], first), (len(rise), count))
    scan = Scan(arcs, graph.weight[arcs.link], by_arc, are_links=case.units is None)
    item, tail, traffic = np.append(item, -1), np.append(arcs.tail, -1), np.zeros(count)
    for roots, demand in graph.starts(origins):
        today = scan.add(roots, Demand(demand, graph.cutoff, graph.cut_off_from))
        traffic += _entering(item[today.arrival], tail[today.arrival], today.traffic, count)
    return Alone(traffic, scan.total.gain, scan.total.cut_off, scan.total.delayed)


def rises(graph: Graph, link: Ints, new_weight: Floats) -> Floats:
    """What these weights add. A closed link adds twice what cuts off, so rounding has no say."""
    closed = 2 * max(graph.cutoff, graph.cut_off_from)
    return np.where(np.isinf(new_weight), closed, new_weight - graph.weight[link])


def _entering(item: Ints, above: Ints, traffic: Floats, items: int) -> Floats:
    """The traffic that enters each item, from the item and traffic of each step of the routes."""
    enters = (item >= 0) & (item != np.append(item, -1)[above])
    return np.bincount(item[enters], traffic[enters], items).astype(np.float64)
