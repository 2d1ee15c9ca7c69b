"""The part of a network that any plan can matter on, with each chain of links as one arc."""

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.routed import Routed
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.search.reduced import Reduced

_ROUNDING = 1 + 1e-9
_ROUNDS = 8


def reduce(graph: Routed, longest: float = np.inf) -> Reduced:
    """With `longest`, it keeps only arcs on routes that are no longer than that today."""
    from scipy.sparse import csr_array

    arcs, length = _that_can_be_used(graph, longest)
    kept, roots = np.zeros(arcs.nodes, np.bool_), arcs.roots
    kept[graph.destinations] = kept[roots] = True
    tail, head, part_of = _contracted(arcs.tail, arcs.head, kept)

    node, ends = np.unique(np.concatenate([tail, head, roots]), return_inverse=True)
    count = len(tail)
    small = Arcs.of(
        np.arange(count), ends[:count], ends[count : 2 * count], len(node), ends[2 * count :]
    )
    part_of = np.append(np.argsort(small.link), -1)[part_of]
    inside = part_of >= 0
    total = np.bincount(part_of[inside], length[inside], count).astype(np.float64)
    inside &= np.append(_way_room(graph) > 0, False)[arcs.link]  # the cutoff's arcs have link -1
    way, ways = arcs.link[inside], graph.ways
    link, column = np.unique(way if ways is None else ways.unit[way], return_inverse=True)
    rise = np.ones(len(way)) if ways is None else ways.rise[way]
    terms = csr_array((rise, (part_of[inside], column)), (count, len(link)))
    distance, arrival = small.routes(total)
    if ways is None:
        first, last = np.full(len(link), count), np.zeros(len(link), np.int64)
        np.minimum.at(first, column, part_of[inside])
        np.maximum.at(last, column, part_of[inside])
        chain = np.unique(first * count + last, return_inverse=True)[1]
    else:  # a unit is all or nothing, so each of its terms can be capped on its own
        chain, room = np.arange(len(link)), graph.room[link]
        usable = usable_length(small, total, distance, terms @ room)
        most = np.repeat(usable, np.diff(terms.indptr)) / room[terms.indices]
        terms.data = np.minimum(terms.data, most)
        terms.eliminate_zeros()
    floor = -np.inf if graph.floor is None else graph.floor
    goals = node.searchsorted(graph.destinations), floor, ways is not None
    return Reduced(small, total, terms, link, chain, graph.demand[node], distance, arrival, *goals)


def usable_length(arcs: Arcs, length: Floats, today: Floats, room: Floats) -> Floats:
    """What can usefully be added to each arc, as no node gets farther than with all the room."""
    farthest = arcs.distances(length + room)
    usable = farthest[arcs.head] - today[arcs.tail] - length
    return np.where(usable > 0, usable + 1e-12 * farthest[arcs.head], 0.0)


def _way_room(graph: Routed) -> Floats:
    return graph.room if graph.ways is None else graph.ways.rise * graph.room[graph.ways.unit]


def _with_cutoff(graph: Routed) -> Arcs:
    """The graph's arcs and, for a cutoff, one of that length from a root to each destination."""
    arcs, goals = graph.arcs, graph.destinations
    if np.isinf(graph.cutoff):
        return arcs
    link = np.append(arcs.link, np.full(len(goals), -1))
    tail = np.append(arcs.tail, np.full(len(goals), arcs.roots[0]))
    return Arcs.of(link, tail, np.append(arcs.head, goals), arcs.nodes, arcs.roots)


def _that_can_be_used(graph: Routed, longest: float) -> tuple[Arcs, Floats]:
    """Drop each arc by which no plan could make a shortest route to a destination run."""
    arcs = _with_cutoff(graph)
    length = np.append(graph.lengths(graph.weight), graph.cutoff)[arcs.link]
    today = arcs.distances(length)
    at_worst = np.full(arcs.nodes, longest)
    if np.isinf(longest):
        at_worst = arcs.distances(length + np.append(_way_room(graph), 0.0)[arcs.link])
    latest = np.minimum(at_worst, -_lead(arcs, length, graph.destinations, at_worst))
    soonest = today[arcs.tail] + length
    margin = (_ROUNDING - 1) * at_worst[graph.destinations].max()
    in_time = (soonest <= latest[arcs.head] + margin) | ((arcs.link < 0) & np.isfinite(longest))
    useful = np.flatnonzero(np.isfinite(soonest) & in_time)
    return arcs.only(useful), length[useful]


def _lead(arcs: Arcs, length: Floats, goals: Ints, due: Floats) -> Floats:
    """For each node, the least of: its distance to a goal, less the time `due` at that goal."""
    top, start = due[goals].max(), arcs.nodes
    tail, head = np.append(arcs.head, np.full(len(goals), start)), np.append(arcs.tail, goals)
    back = Arcs.of(np.arange(len(tail)), tail, head, start + 1, np.array([start]))
    lead: Floats = back.distances(np.append(length, top - due[goals])[back.link])[:-1] - top
    return lead


def needed_links(graph: Routed, weight: Floats) -> Flags:
    """Which of the raised links keep a destination from being reached sooner.

    Give each node the earliest time at which it would bring no destination nearer. A link that
    keeps to those times at its old weight need not be raised, and all such can go together.
    """
    arcs = graph.arcs
    raised = graph.lengths(weight)[arcs.link]
    distance = np.minimum(arcs.distances(raised), graph.cutoff)
    early = np.maximum(
        -_lead(arcs, raised, graph.destinations, distance), graph.distances(graph.weight)
    )
    reached = np.flatnonzero(np.isfinite(early[arcs.tail]))
    span = early[arcs.head[reached]] - early[arcs.tail[reached]]
    noise = 4 * np.spacing(distance[graph.destinations].max())
    needed = np.zeros(len(graph), np.bool_)
    way = arcs.link[reached[span > graph.lengths(graph.weight)[arcs.link[reached]] + noise]]
    needed[way if graph.ways is None else graph.ways.unit[way]] = True
    return needed & (weight > graph.weight)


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
