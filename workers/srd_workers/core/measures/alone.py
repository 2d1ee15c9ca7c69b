"""What each item does to the SRD of a graph, if it alone goes to its full weight."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Alone


def on_fixed_routes(case: Case) -> Alone:
    ways, item = case.ways, _item_of_way(case)
    assert ways.traffic is not None
    gain = np.bincount(item, ways.traffic * ways.room, len(case.items)).astype(np.float64)
    moving = np.where(ways.room > 0, item, -1)
    above = ways.tail - 1  # on a tree, link i leads to node i + 1
    traffic = _entering(item, above, ways.traffic, len(gain))
    delayed = _entering(moving, above, ways.traffic, len(gain))
    return Alone(traffic=traffic, gain=gain, cut_off=0 * gain, delayed=delayed)


def with_detours(case: Case, graph: Graph) -> Alone:
    """`graph` has the case's ways as its links."""
    from scipy.sparse import csr_array

    from srd_workers.core.routing.scan import Demand, scan

    arcs, items = graph.arcs, len(case.items)
    item, rise = _item_of_way(case)[arcs.link], graph.room[arcs.link]
    # A closed link is as long as the cutoff. Twice that leaves no doubt to rounding.
    rise = np.where(np.isinf(graph.full_weight[arcs.link]) & (rise > 0), 2 * graph.cutoff, rise)
    first = np.append(0, np.cumsum(rise > 0))
    by_arc = csr_array((rise[rise > 0], item[rise > 0], first), (len(rise), items))
    demand = Demand(graph.demand, graph.cutoff, graph.cut_off_from)
    found = scan(arcs, graph.weight[arcs.link], by_arc, demand, has_units=case.units is not None)
    arriving = np.append(item, -1)[found.arrival]
    before = np.append(arcs.tail, -1)[found.arrival]
    traffic = _entering(arriving, before, found.traffic, items)
    return Alone(traffic=traffic, gain=found.gain, cut_off=found.cut_off, delayed=found.delayed)


def _item_of_way(case: Case) -> Ints:
    return np.arange(len(case.graph)) if case.units is None else case.units.of_way


def _entering(item: Ints, above: Ints, traffic: Floats, items: int) -> Floats:
    """The traffic that enters each item, from the item and traffic of each step of the routes."""
    enters = (item >= 0) & (item != np.append(item, -1)[above])
    return np.bincount(item[enters], traffic[enters], items).astype(np.float64)
