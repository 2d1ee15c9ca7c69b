"""The shortest-path tree of a meshed network."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text
from srd_batch.inputs.edge_list import to_edge_list
from srd_batch.inputs.formats import read_sheet
from srd_batch.inputs.formats.memory import is_undirected_graph
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.roles import find_roles
from srd_batch.networks.assemble import assemble
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.read import default_name
from srd_batch.networks.tree import Tree
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core import topology
from srd_workers.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Routes:
    tree: Tree
    unreachable: list[str]
    """The nodes to which no route leads."""


def tree_from_network(
    source: object,
    root: object,
    *,
    undirected: bool = False,
    destinations: Iterable[object] | None = None,
    **options: Any,
) -> Routes:
    """The tree of the shortest routes, by w, from `root` to every node or to `destinations`.

    `source` and `options` are those of `read_tree`; a TNTP file will do too. The routes are then
    fixed: raising an edge does not divert traffic to another.
    """
    reading = replace(ReadOptions.parse(root=root, **options), routes="fixed")
    sheet = read_sheet(source, reading)
    links = to_edge_list(sheet, find_roles(sheet, reading), reading)
    links.faults.check()
    nodes, origin = Nodes.of(links), sheet.origin
    start = int(nodes.find([str(reading.root)], "root", origin)[0])

    row, tail, head = np.arange(len(nodes.child)), nodes.parent, nodes.child
    if undirected or is_undirected_graph(source):
        row, tail, head = np.tile(row, 2), np.append(tail, head), np.append(head, tail)
    usable = tail != head
    if sheet.first_through_node:
        numbers = nodes.names.cast("int64").to_numpy()
        usable &= (numbers[tail] >= sheet.first_through_node) | (tail == start)
    arcs = np.flatnonzero(usable)
    weight = links.numbers["w"][row[arcs]]
    arcs = arcs[_shortest_arcs(tail[arcs], head[arcs], weight, len(nodes.names), start)]
    if not len(arcs):
        raise InputError(
            f"{origin}: no link leaves the root {nodes.name(start)}. "
            "Choose another root, or give --undirected."
        )
    lost = np.setdiff1d(np.union1d(nodes.parent, nodes.child), np.append(head[arcs], start))
    unreachable = as_text(nodes.names.take(lost)).to_pylist()
    if unreachable:
        listed = some_of([quoted(name) for name in unreachable])
        notes.warning(
            f"{origin}: {counted(len(lost), 'node')} unreachable, and left out: {listed}."
        )

    arcs = arcs[np.argsort(row[arcs])]
    routes = Nodes(tail[arcs], head[arcs], nodes.names)
    if destinations is not None:
        goals = nodes.find([str(name).strip() for name in destinations], "destination", origin)
        arcs = arcs[_towards(routes, goals, start, origin)]
        routes = Nodes(tail[arcs], head[arcs], nodes.names)
    chosen = replace(links.take(row[arcs]), stated_roots=())
    return Routes(assemble(default_name(source), chosen, routes), unreachable)


def _shortest_arcs(tail: Ints, head: Ints, weight: Floats, count: int, start: int) -> Ints:
    """The arcs of the tree. Of parallel arcs the lightest is used, and of those the first."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    by_weight = np.argsort(weight, kind="stable")
    arcs = by_weight[np.unique((tail * count + head)[by_weight], return_index=True)[1]]
    # SciPy takes a stored zero for an arc of no length, which is what we need.
    graph = csr_array((weight[arcs], (tail[arcs], head[arcs])), shape=(count, count))
    reached_from = dijkstra(graph, indices=start, return_predecessors=True)[1]
    tree: Ints = arcs[reached_from[head[arcs]] == tail[arcs]]
    return tree


def _towards(routes: Nodes, goals: Ints, start: int, origin: str) -> Ints:
    """The edges on the routes to `goals`."""
    edge_to = np.full(len(routes.names), -1)
    edge_to[routes.child] = np.arange(len(routes.child))
    goals = np.unique(goals[goals != start])
    ends = edge_to[goals]
    if (ends < 0).all():
        raise InputError(f"{origin}: no destination can be reached from {routes.name(start)}.")
    marked = np.zeros(len(routes.child))
    marked[ends[ends >= 0]] = 1
    served = topology.subtree_sums(edge_to[routes.parent], marked)
    for chosen, remark in (
        (ends < 0, "cannot be reached"),
        ((ends >= 0) & (served[ends] > 1), "on the route to another, so not a leaf of the SRD"),
    ):
        if chosen.any():
            listed = some_of([routes.name(node) for node in goals[chosen]])
            notes.warning(
                f"{origin}: {counted(int(chosen.sum()), 'destination')} {remark}: {listed}."
            )
    return np.flatnonzero(served)
