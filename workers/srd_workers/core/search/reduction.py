"""The part of a network that any plan can matter on, with each chain of links as one arc."""

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.search.reduced import Reduced

_ROUNDING = 1 + 1e-9
_ROUNDS = 8


def reduce(case: Case, graph: Graph, longest: float = np.inf) -> Reduced:
    """`graph` has the case's ways as its links, and the case's measure as its SRD.

    With `longest`, it keeps only arcs on routes that are no longer than that today.
    """
    from scipy.sparse import csr_array

    goals, units = np.flatnonzero(graph.is_destination), case.units
    arcs, length = _that_can_be_used(graph, goals, longest)
    kept, roots = graph.is_destination.copy(), arcs.roots
    kept[roots] = True
    tail, head, part_of = _contracted(arcs.tail, arcs.head, kept)

    node, ends = np.unique(np.concatenate([tail, head, roots]), return_inverse=True)
    count = len(tail)
    small = Arcs.of(
        np.arange(count), ends[:count], ends[count : 2 * count], len(node), ends[2 * count :]
    )
    part_of = np.append(np.argsort(small.link), -1)[part_of]
    inside = part_of >= 0
    total = np.bincount(part_of[inside], length[inside], count).astype(np.float64)
    inside &= np.append(graph.room > 0, False)[arcs.link]  # the cutoff's arcs have link -1
    way = arcs.link[inside]
    item, column = np.unique(way if units is None else units.of_way[way], return_inverse=True)
    room = case.items.room[item]
    rise = graph.room[way] / room[column]
    terms = csr_array((rise, (part_of[inside], column)), (count, len(item)))
    distance, arrival = small.routes(total)
    if units is None:
        first, last = np.full(len(item), count), np.zeros(len(item), np.int64)
        np.minimum.at(first, column, part_of[inside])
        np.maximum.at(last, column, part_of[inside])
        chain = np.unique(first * count + last, return_inverse=True)[1]
    else:  # a unit is all or nothing, so each of its terms can be capped on its own
        chain = np.arange(len(item))
        usable = usable_length(small, total, distance, terms @ room)
        most = np.repeat(usable, np.diff(terms.indptr)) / room[terms.indices]
        terms.data = np.minimum(terms.data, most)
        terms.eliminate_zeros()
    return Reduced(
        arcs=small,
        length=total,
        terms=terms,
        item=item,
        chain=chain,
        demand=graph.demand[node],
        distance=distance,
        arrival=arrival,
        destinations=node.searchsorted(goals),
        floor=-np.inf if case.question.floor is None else case.question.floor,
        has_units=units is not None,
    )


def usable_length(arcs: Arcs, length: Floats, today: Floats, room: Floats) -> Floats:
    """What can usefully be added to each arc, as no node gets farther than with all the room."""
    farthest = arcs.distances(length + room)
    usable = farthest[arcs.head] - today[arcs.tail] - length
    return np.where(usable > 0, usable + 1e-12 * farthest[arcs.head], 0.0)


def _with_cutoff(graph: Graph, goals: Ints) -> Arcs:
    """The graph's arcs and, for a cutoff, one of that length from a root to each destination."""
    arcs = graph.arcs
    if np.isinf(graph.cutoff):
        return arcs
    link = np.append(arcs.link, np.full(len(goals), -1))
    tail = np.append(arcs.tail, np.full(len(goals), arcs.roots[0]))
    return Arcs.of(link, tail, np.append(arcs.head, goals), arcs.nodes, arcs.roots)


def _that_can_be_used(graph: Graph, goals: Ints, longest: float) -> tuple[Arcs, Floats]:
    """Drop each arc by which no plan could make a shortest route to a destination run."""
    arcs = _with_cutoff(graph, goals)
    length = np.append(graph.weight, graph.cutoff)[arcs.link]
    today = arcs.distances(length)
    at_worst = np.full(arcs.nodes, longest)
    if np.isinf(longest):
        at_worst = arcs.distances(length + np.append(graph.room, 0.0)[arcs.link])
    latest = np.minimum(at_worst, -lead(arcs, length, goals, at_worst))
    soonest = today[arcs.tail] + length
    margin = (_ROUNDING - 1) * at_worst[goals].max()
    in_time = (soonest <= latest[arcs.head] + margin) | ((arcs.link < 0) & np.isfinite(longest))
    useful = np.flatnonzero(np.isfinite(soonest) & in_time)
    return arcs.only(useful), length[useful]


def lead(arcs: Arcs, length: Floats, goals: Ints, due: Floats) -> Floats:
    """For each node, the least of: its distance to a goal, less the time `due` at that goal."""
    top, start = due[goals].max(), arcs.nodes
    tail, head = np.append(arcs.head, np.full(len(goals), start)), np.append(arcs.tail, goals)
    back = Arcs.of(np.arange(len(tail)), tail, head, start + 1, np.array([start]))
    lead: Floats = back.distances(np.append(length, top - due[goals])[back.link])[:-1] - top
    return lead


def _contracted(tail: Ints, head: Ints, kept: Flags) -> tuple[Ints, Ints, Ints]:
    """The arcs that are left, and for each given arc the one that it is a part of, or -1."""
    part_of = np.arange(len(tail))
    for _ in range(_ROUNDS):
        before = len(tail)
        tail, head, merged = _contract_once(tail, head, kept)
        part_of = np.append(merged, -1)[part_of]
        if len(tail) > 0.99 * before:
            break
    return tail, head, part_of


def _contract_once(tail: Ints, head: Ints, kept: Flags) -> tuple[Ints, Ints, Ints]:
    """A node with at most two neighbours only passes traffic on. No route turns back there."""
    nodes, arcs = len(kept), np.arange(len(tail))
    low, high = np.full(nodes, nodes), np.full(nodes, -1)
    for here, there in ((tail, head), (head, tail)):
        np.minimum.at(low, here, there)
        np.maximum.at(high, here, there)
    passing = ~kept
    for here, there in ((tail, head), (head, tail)):
        passing[here[(there != low[here]) & (there != high[here])]] = False
        side = 2 * here + (there != low[here])
        doubled = np.bincount(side, minlength=2 * nodes).reshape(nodes, 2).max(axis=1) > 1
        passing &= ~doubled | (low == high)
    entering = np.full(2 * nodes, -1)
    entering[2 * head + (tail != low[head])] = arcs
    before = np.where(passing[tail], entering[2 * tail + (head == low[tail])], -1)

    start = np.where(before < 0, arcs, topology.nearest_marked(before, before < 0))
    last = np.flatnonzero(~passing[head] & ~passing[tail[start]] & (tail[start] != head))
    number = np.full(len(tail), -1)
    number[start[last]] = np.arange(len(last))
    return tail[start[last]], head[last], number[start]
