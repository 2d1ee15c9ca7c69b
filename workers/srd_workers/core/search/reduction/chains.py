"""Each chain of links as one arc, which remembers what its items add to it."""

from typing import Any, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing import topology
from srd_workers.core.routing.arcs import Arcs

_ROUNDS = 8


class Contracted(NamedTuple):
    """These are as in `Reduced`."""

    arcs: Arcs
    length: Floats
    terms: Any
    item: Ints
    chain: Ints


def contracted(case: Case, graph: Graph, arcs: Arcs, length: Floats) -> tuple[Contracted, Ints]:
    """From some arcs of a graph that has the case's ways as its links. Also the nodes that stay."""
    from scipy.sparse import csr_array

    kept, units = np.zeros(arcs.nodes, np.bool_), case.units
    kept[arcs.roots] = kept[np.flatnonzero(graph.is_destination)] = True
    tail, head, part_of = _merged(arcs.tail, arcs.head, kept)
    count = len(tail)
    small, node = Arcs.of(np.arange(count), tail, head, arcs.nodes, arcs.roots).without_lone_nodes()

    part_of = np.append(np.argsort(small.link), -1)[part_of]
    inside = part_of >= 0
    total = np.bincount(part_of[inside], length[inside], count).astype(np.float64)
    inside &= np.append(graph.room > 0, False)[arcs.link]  # the cutoff's arcs have link -1
    way = arcs.link[inside]
    item, column = np.unique(way if units is None else units.of_way[way], return_inverse=True)
    rise = graph.room[way] / case.items.room[item][column]
    terms = csr_array((rise, (part_of[inside], column)), (count, len(item)))
    chain = np.arange(len(item))
    if units is None:
        first, last = np.full(len(item), count), np.zeros(len(item), np.int64)
        np.minimum.at(first, column, part_of[inside])
        np.maximum.at(last, column, part_of[inside])
        chain = np.unique(first * count + last, return_inverse=True)[1]
    return Contracted(small, total, terms, item, chain), node


def _merged(tail: Ints, head: Ints, kept: Flags) -> tuple[Ints, Ints, Ints]:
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
