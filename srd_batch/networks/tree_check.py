"""Check that an edge list is a rooted tree."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.faults import Faults, how_to_set
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import quoted
from srd_workers.core.arrays import Ints
from srd_workers.core.routing import topology

_MESH = f"For a meshed network, give a root and {how_to_set('routes', 'divert')}."

_MANY_MESHES = 20
"""More than this, in a tenth of the rows or more, are no slips in a tree."""


class Rooted(NamedTuple):
    nodes: Nodes
    """With each edge turned away from its root."""
    roots: Ints
    above: Ints
    """For each edge, the edge that leads to its parent, or -1 at a root."""


def check_tree(edges: EdgeList, nodes: Nodes, roots: Ints) -> Rooted:
    """The tree's shape, or an error with all the faults. With `roots`, rows may run either way."""
    faults, size = edges.faults, len(edges.child)
    limits.check_edge_count(size, faults.origin)
    _refuse_network(nodes, faults.origin)
    if len(roots):
        nodes = _orient(nodes, roots, edges)
    # Written backwards, so that a child with two rows keeps its first.
    row_of = np.full(len(nodes.names), -1)
    row_of[nodes.child[::-1]] = np.arange(size - 1, -1, -1)
    above = row_of[nodes.parent]
    _check_parents(nodes, row_of, faults)
    top = np.flatnonzero(above < 0)
    if edges.whole and not len(roots):
        _check_roots(nodes, top, faults)
    try:
        topology.check_acyclic(above)
    except topology.CycleError as cycle:
        faults.add(
            cycle.on_cycle,
            lambda row: f"{_arrow(nodes, row)} lies on a cycle",
            f"Remove or turn one edge of each cycle. {_MESH}",
        )
    faults.check()

    roots = roots if len(roots) else nodes.parent[top[:1]]
    for stated, place in edges.stated_roots:
        if nodes.lookup(pa.array([str(stated)], pa.large_string()))[0] not in roots:
            raise InputError(
                f"{faults.origin}, {place}: {quoted(stated)} has no parent, but the root is "
                f"{nodes.name(roots[0])}. Name its parent, or remove the row."
            )
    return Rooted(nodes, roots, above)


def _refuse_network(nodes: Nodes, origin: str) -> None:
    """One sentence, in place of hundreds of faults."""
    size, count = len(nodes.child), len(nodes.names)
    most = count + max(_MANY_MESHES, size // 10)
    if size > most and len(np.unique(nodes.parent * count + nodes.child)) > most:
        raise InputError(
            f"{origin}: with {size:,} links among {count:,} nodes, it is a network and no tree. "
            "Say where its routes start, with --root NODE or --trips all, and give --closures or "
            f"{how_to_set('routes', 'divert')}. `srd-batch init FILE` writes such a study."
        )


def _arrow(nodes: Nodes, row: int) -> str:
    return f"{nodes.name(nodes.parent[row])} → {nodes.name(nodes.child[row])}"


def _check_parents(nodes: Nodes, row_of: Ints, faults: Faults) -> None:
    if np.count_nonzero(row_of >= 0) == len(nodes.child):
        return
    first = row_of[nodes.child]
    again = np.flatnonzero(first != np.arange(len(first)))
    repeated = nodes.parent[again] == nodes.parent[first[again]]
    remedy = f"If rows run in either direction, give {how_to_set('root', 'NODE')}. {_MESH}"
    if re.fullmatch(r"'\d[.,]\d+E\+\d+'", nodes.name(nodes.child[again[0]])):
        remedy = "A spreadsheet seems to have rounded long ids. Export them again, as text."
    faults.add(
        again[repeated],
        lambda row: f"{_arrow(nodes, row)} is a duplicate of {faults.place(int(first[row]))}",
        "Keep one row per edge.",
    )
    faults.add(
        again[~repeated],
        lambda row: (
            f"{nodes.name(nodes.child[row])} has two parents: {nodes.name(nodes.parent[row])} "
            f"here, and {nodes.name(nodes.parent[first[row]])} in {faults.place(int(first[row]))}"
        ),
        remedy,
    )


def _check_roots(nodes: Nodes, top: Ints, faults: Faults) -> None:
    roots = nodes.parent[top]
    if (roots == roots[:1]).all():
        return
    rows = np.sort(top[np.unique(roots, return_index=True)[1]])
    main = nodes.name(nodes.parent[rows[0]])
    faults.add(
        rows[1:],
        lambda row: (
            f"{nodes.name(nodes.parent[row])} has no parent, so it is a second root beside {main} "
            f"({faults.place(int(rows[0]))})"
        ),
        "Check the spelling of these names, or add the missing edges. If there are several roots, "
        "give each with --root (in a study, `root: [A, B]`).",
    )


def _orient(nodes: Nodes, roots: Ints, edges: EdgeList) -> Nodes:
    """Turn each row away from its root."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    one, other, count = nodes.parent, nodes.child, len(nodes.names)
    ends = np.append(one, np.full(len(roots), count)), np.append(other, roots)  # one node over all
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(count + 1, count + 1))
    reached_from = breadth_first_order(graph, count, directed=False)[1]
    turned = reached_from[one] == other
    oriented = nodes._replace(
        parent=np.where(turned, other, one), child=np.where(turned, one, other)
    )
    connected = reached_from[one] >= 0
    spanning = reached_from[oriented.child] == oriented.parent
    edges.faults.add(
        np.flatnonzero(connected & ~spanning),
        lambda row: (
            f"{_arrow(nodes, row)} closes a cycle{' or joins two roots' * (len(roots) > 1)}"
        ),
        f"Remove one edge of each cycle. {_MESH}",
    )
    edges.faults.add(
        np.flatnonzero(~connected),
        lambda row: f"{_arrow(nodes, row)} is not connected to the root {nodes.name(roots[0])}",
        "Check the spelling of these names, or add the missing edges.",
    )
    if not spanning.all():
        edges.faults.check()
    return oriented
