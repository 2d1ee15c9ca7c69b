"""Sets of few items that shut in a root, or shut out many destinations. They are minimum cuts."""

from collections.abc import Iterator

import numpy as np

from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.routing import topology
from srd_workers.core.search.reduction.goal import RoutedGoal
from srd_workers.core.search.reduction.reduced import Reduced

_MOST_ROOTS = 16
_GROUP_SHARES = (1 / 8, 1 / 32, 1 / 128)
"""Groups of destinations have these shares of the demand. A lone one has cuts, but trivial ones."""
_UNCUTTABLE = 2**12
_NEARLY = 1 - 1e-9


def small_cuts(goal: RoutedGoal, deadline: Deadline) -> list[list[int]]:
    network, found = goal.network, dict[tuple[int, ...], None]()
    if network.copies > 1:  # with trips, such a cut would harm just one origin
        return []
    terms, rise = network.terms, network.terms @ goal.room
    # An arc that brings its head no nearer than it is at worst, as the cutoff's do, is no detour.
    is_open = network.slack <= _NEARLY * goal.at_worst.delay[network.arcs.head]
    arc = np.flatnonzero(is_open)
    capacity, most = np.where(rise[arc] > 0, 1, _UNCUTTABLE), goal.most_items()
    for roots, shut_out in _sides(network):
        if deadline.has_passed:
            break
        cut = _nearest_cut(network, arc, capacity, roots, shut_out, most)
        rows = (terms.indices[terms.indptr[x] : terms.indptr[x + 1]].tolist() for x in cut)
        items = {max(row, key=lambda x: (goal.room[x] > 0, -goal.price[x])) for row in rows}
        found[tuple(sorted(items))] = None
    return [list(items) for items in found if items]


def _sides(network: Reduced) -> Iterator[tuple[Ints, Flags]]:
    """Roots, and the destinations to part from them."""
    roots, has_demand = network.arcs.roots, network.demand > 0
    parent = network.arcs.before(network.arrival)
    traffic = network.flow(network.arrival)

    def below(node: int) -> Flags:
        return topology.path_sums(parent, (np.arange(len(parent)) == node) * 1.0) > 0

    for root in roots[np.argsort(-traffic[roots], kind="stable")[:_MOST_ROOTS]].tolist():
        if traffic[root] > 0 and (others := has_demand & ~below(root)).any():
            yield np.array([root]), others
    for share in _GROUP_SHARES:
        is_hub = traffic >= share * network.demand.sum()
        is_hub[parent[is_hub & (parent >= 0)]] = is_hub[roots] = False  # keep the lowest
        for hub in np.flatnonzero(is_hub).tolist():
            yield roots, has_demand & below(hub)


def _nearest_cut(
    network: Reduced, arc: Ints, capacity: Ints, roots: Ints, shut_out: Flags, most: int
) -> Ints:
    """The arcs of the minimum cut that is nearest the roots, or none if it has more than `most`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    tail, head, ends = network.arcs.tail[arc], network.arcs.head[arc], np.flatnonzero(shut_out)
    source, gate, sink = network.arcs.nodes + np.arange(3)
    most = min(most, _UNCUTTABLE - 2)  # the gate lets one more through, which ends the flow early
    tails = np.concatenate([tail, [source], np.full(len(roots), gate), ends])
    heads = np.concatenate([head, [gate], roots, np.full(len(ends), sink)])
    sizes = np.append(capacity, np.full(len(tails) - len(tail), most + 1))
    parts = (x.astype(np.int32) for x in (sizes, tails, heads))
    graph = csr_array((next(parts), tuple(parts)), (sink + 1, sink + 1))
    flow = maximum_flow(graph, source, sink)
    if flow.flow_value > most:
        return arc[:0]
    is_near = np.zeros(sink + 1, np.bool_)
    is_near[breadth_first_order(graph - flow.flow > 0, source, return_predecessors=False)] = True
    return np.asarray(arc[is_near[tail] & ~is_near[head]])
