"""Check that an edge list is one rooted tree, and build it."""

import re

import numpy as np
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.faults import Faults, how_to_set
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.tree import Tree
from srd_batch.wording import counted, notes, quoted
from srd_workers.columns import number_column
from srd_workers.core import topology
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.edges import Edges
from srd_workers.names import Names

_MESH = "For a meshed network, use `srd-batch tree from-network`."


def assemble(name: str, edges: EdgeList, nodes: Nodes, root: str | None = None) -> Tree:
    """The tree, or an error with all the faults. With `root`, rows may run either way."""
    faults, size = edges.faults, len(edges.child)
    limits.check_edge_count(size, faults.origin)
    if root is not None:
        nodes = _orient(nodes, int(nodes.find([root], "root", faults.origin)[0]), edges)
    # Written backwards, so that a child with two rows keeps its first.
    row_of = np.full(len(nodes.names), -1)
    row_of[nodes.child[::-1]] = np.arange(size - 1, -1, -1)
    above = row_of[nodes.parent]
    _check_parents(nodes, row_of, faults)
    top = np.flatnonzero(above < 0)
    if edges.whole:
        _check_roots(nodes, top, faults)

    leaf = topology.is_leaf(above)
    try:
        leaves_below = topology.subtree_sums(above, _demand(edges, leaf))
    except topology.CycleError as cycle:
        faults.add(
            cycle.on_cycle,
            lambda row: f"{_arrow(nodes, row)} lies on a cycle",
            f"Remove or turn one edge of each cycle. {_MESH}",
        )
    faults.check()

    ends = np.concatenate([nodes.parent[top[:1]], nodes.child])
    names = Names(nodes.names.take(number_column(ends)), above, None, edges.labels)
    if edges.edge is not None:
        named = pc.if_else(is_blank(edges.edge), as_text(names.nodes[1:]), edges.edge)
        names = Names(names.nodes, above, named, edges.labels)
    weight, upper, cost = (edges.numbers[role] for role in "wuc")
    tree = Tree(name, Edges(weight, upper, cost, leaves_below), names)
    for stated, place in edges.stated_roots:
        if stated != tree.root:
            raise InputError(
                f"{faults.origin}, {place}: {quoted(stated)} has no parent, but the root is "
                f"{quoted(tree.root)}. Name its parent, or remove the row."
            )
    return tree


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
        "A tree has one root. Check the spelling of these names, or add the missing edges.",
    )


def _demand(edges: EdgeList, leaf: Flags) -> Floats:
    if (demand := edges.numbers.get("demand")) is None:
        return leaf.astype(np.float64)
    origin, blank = edges.faults.origin, np.isnan(demand)
    if not edges.faults.count:
        if count := int((blank & leaf).sum()):
            notes.warning(f"{origin}: a leaf with no demand counts as 1 ({counted(count, 'row')}).")
        if count := int(((demand > 0) & ~leaf).sum()):
            inner = counted(count, "inner node")
            notes.warning(f"{origin}: only leaves have demand, so that of {inner} is not used.")
    return np.where(leaf, np.where(blank, 1.0, demand), 0.0)


def _orient(nodes: Nodes, root: int, edges: EdgeList) -> Nodes:
    """Turn each row away from the root."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    one, other, count = nodes.parent, nodes.child, len(nodes.names)
    graph = csr_array((np.ones(len(one)), (one, other)), shape=(count, count))
    reached_from = breadth_first_order(graph, root, directed=False)[1]
    turned = reached_from[one] == other
    oriented = Nodes(np.where(turned, other, one), np.where(turned, one, other), nodes.names)
    connected = (reached_from[one] >= 0) | (one == root)
    spanning = reached_from[oriented.child] == oriented.parent
    edges.faults.add(
        np.flatnonzero(connected & ~spanning),
        lambda row: f"{_arrow(nodes, row)} closes a cycle",
        f"Remove one edge of each cycle. {_MESH}",
    )
    edges.faults.add(
        np.flatnonzero(~connected),
        lambda row: f"{_arrow(nodes, row)} is not connected to the root {nodes.name(root)}",
        "Check the spelling of these names, or add the missing edges.",
    )
    if not spanning.all():
        edges.faults.check()
    return oriented
