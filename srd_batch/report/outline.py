"""A drawing of a tree: distance from the root across, one leaf per line down.

A large tree is reduced to the routes to some of its leaves and to the edges that plans raise, and
a stretch with no junction becomes one line.
"""

import numpy as np

from srd_batch.networks.network import Network
from srd_batch.report.maps import lines_of
from srd_batch.report.views import GRID, Drawing, Layer, Mark
from srd_batch.wording import some_of, spread
from srd_workers.core.arrays import Ints
from srd_workers.core.routing import topology

_LEAVES = 120
_MARKED = 600


def outline(network: Network, wanted: Ints) -> Drawing:
    """For a network that `has_tree`. The `wanted` links are in the order of their importance."""
    tree, edge = network.tree, network.edge_of_link[wanted]
    above, edge = tree.tail - 1, edge[edge >= 0][:_MARKED]
    leaves = np.flatnonzero(topology.is_leaf(above))
    kept = np.zeros(len(tree) + 1, np.bool_)  # the spare entry takes the root's -1
    kept[edge] = kept[above[edge]] = kept[leaves[spread(range(len(leaves)), _LEAVES)]] = True
    on_route = topology.subtree_sums(above, kept[:-1].astype(np.float64)) > 0
    kept = kept[:-1] | (np.bincount(above[on_route] + 1, minlength=len(tree) + 1)[1:] > 1)

    position = np.flatnonzero(kept)
    nearest = topology.nearest_marked(above, kept)[position]
    parent = np.where(nearest < 0, -1, position.searchsorted(nearest))
    length = tree.weight if tree.weight.any() else np.ones(len(tree))
    assert tree.traffic is not None
    # The root comes last, where a parent of -1 finds it.
    x = np.append(topology.path_sums(above, length)[position], 0.0)
    y = np.array(_lines(parent.tolist(), tree.traffic[position].tolist()))
    lines = int(y.max()) + 1
    x, y = np.rint(GRID * x / (x.max() or 1)), np.rint(GRID * (1 - (y + 0.5) / lines))
    elbows = np.stack([x[parent], y[parent], x[parent], y[:-1], x[:-1], y[:-1]], 1).reshape(-1, 2)
    row = np.arange(len(position))
    drawing = lines_of(network, network.edge_links[position], row, row.repeat(3), elbows)
    root = Mark(0, int(y[-1]), f"Root {some_of(network.roots)}")
    note = "Across is the distance from the root."
    note += " The drawing is reduced to the routes to some destinations." * (len(leaves) > _LEAVES)
    return drawing._replace(rows=lines, layers=[Layer("root", "Root", marks=[root])], note=note)


def _lines(parent: list[int], weight: list[float]) -> list[float]:
    """Each end gets a line of its own, and a junction lies midway between its branches."""
    children: dict[int, list[int]] = {}
    for node in sorted(range(len(parent)), key=lambda node: -weight[node]):
        children.setdefault(parent[node], []).append(node)
    order, stack = [], [-1]
    while stack:
        order.append(node := stack.pop())
        stack += children.get(node, [])
    line: dict[int, float] = {}
    ends = 0
    for node in reversed(order):
        if node in children:
            line[node] = (line[children[node][0]] + line[children[node][-1]]) / 2
        else:
            line[node], ends = ends, ends + 1
    return [line[node] for node in (*range(len(parent)), -1)]
