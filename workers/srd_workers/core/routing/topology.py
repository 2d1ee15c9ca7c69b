"""Sums over a tree of any depth, by pointer jumping: log₂(depth) vectorised rounds.

A tree is given by `above`: for each edge, the edge that leads to its parent, or -1 at the root.
"""

from collections.abc import Iterator

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints

_BLOCK = 2**13


class CycleError(ValueError):
    """Some edges never reach the root. `on_cycle` holds those that lie on a cycle."""

    def __init__(self, on_cycle: Ints) -> None:
        super().__init__("the edges form a cycle")
        self.on_cycle = on_cycle


def _jumps(above: Ints) -> Iterator[tuple[Ints, Ints]]:
    """For k = 0, 1, …: the edges that have an ancestor 2^k steps up, and those ancestors."""
    jump = above.copy()
    edges = np.flatnonzero(above >= 0)
    ancestors = above[edges]
    for _ in range(len(above).bit_length() + 1):
        if not len(edges):
            return
        yield edges, ancestors
        ancestors = jump[ancestors]
        jump[edges] = ancestors
        alive = ancestors >= 0
        edges, ancestors = edges[alive], ancestors[alive]
    raise CycleError(np.unique(ancestors))


def _blocks(above: Ints) -> Iterator[tuple[slice, Ints, Ints]]:
    """Runs of edges, each with its own `above`, and its edges that hang from an earlier run.

    Where each edge comes after the one above it, short runs make the work linear and keep it in the
    processor's cache. Otherwise there is one run.
    """
    if len(above) <= _BLOCK or not (above < np.arange(len(above))).all():
        yield slice(None), above, above[:0]
        return
    for start in range(0, len(above), _BLOCK):
        own = above[block := slice(start, start + _BLOCK)]
        yield block, np.maximum(own - start, -1), np.flatnonzero((own >= 0) & (own < start))


def check_acyclic(above: Ints) -> None:
    """Raises `CycleError`. Where each edge comes after the one above it, there can be no cycle."""
    if not (above < np.arange(len(above))).all():
        for _ in _jumps(above):
            pass


def is_leaf(above: Ints) -> Flags:
    """Whether each edge ends in a leaf."""
    leaf = np.ones(len(above) + 1, np.bool_)  # the spare entry takes the root's -1
    leaf[above] = False
    return leaf[:-1]


def subtree_sums(above: Ints, values: Floats) -> Floats:
    """For each edge, its own value plus those of all edges below it."""
    sums = values.copy()
    for edges, ancestors in _jumps(above):
        sums += np.bincount(ancestors, sums[edges], len(above))
    return sums


def path_sums(above: Ints, values: Floats) -> Floats:
    """For each edge, its own value plus those of all edges between it and the root."""
    sums = values.copy()
    for block, inside, entering in _blocks(above):
        own = sums[block]
        own[entering] += sums[above[block][entering]]
        for edges, ancestors in _jumps(inside):
            own[edges] += own[ancestors]
    return sums


def least_below(above: Ints, values: Floats) -> Floats:
    """For each edge, the least of its own value and those of all edges below it."""
    least = values.copy()
    for block, inside, entering in reversed([*_blocks(above)]):
        own = least[block]
        for edges, ancestors in _jumps(inside):
            np.minimum.at(own, ancestors, own[edges])
        np.minimum.at(least, above[block][entering], own[entering])
    return least


def any_below(above: Ints, marked: Flags) -> Flags:
    """For each edge, whether it or one below it is marked."""
    found = marked.copy()
    for block, inside, entering in reversed([*_blocks(above)]):
        own = found[block]
        for edges, ancestors in _jumps(inside) if own.any() else ():
            own[ancestors[own[edges]]] = True
        found[above[block][entering[own[entering]]]] = True
    return found


def nearest_marked(above: Ints, marked: Flags) -> Ints:
    """For each edge, the nearest marked edge strictly above it, or -1."""
    stop = np.append(marked, True)
    nearest = above.copy()
    for block, _, _ in _blocks(above):
        own = nearest[block]
        while len(edges := np.flatnonzero(~stop[own])):
            own[edges] = nearest[own[edges]]
    return nearest


def components(tail: Ints, head: Ints, nodes: int) -> Ints:
    """For each node, a number that it shares with all that links join it to, in any direction."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(tail), np.bool_), (tail, head)), (nodes, nodes))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def strong_components(tail: Ints, head: Ints, both_ways: Flags, nodes: int) -> Ints:
    """For each node, a number that it shares with all that it reaches and that reach it."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    ends = np.append(tail, head[both_ways]), np.append(head, tail[both_ways])
    arcs = csr_array((np.ones(len(ends[0]), np.bool_), ends), (nodes, nodes))
    return np.asarray(connected_components(arcs, connection="strong")[1], np.int64)


def largest_piece(tail: Ints, head: Ints, both_ways: Flags, nodes: int) -> Flags:
    """For each node, whether it is among the most of which each reaches each other."""
    piece = strong_components(tail, head, both_ways, nodes)
    return np.asarray(piece == np.bincount(piece).argmax())
