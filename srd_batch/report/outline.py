"""A drawing of a tree: distance from the root across, one leaf per line down.

A large tree is reduced to the routes to some of its leaves and to the edges that plans raise, and
a stretch with no junction becomes one line.
"""

from typing import Any

import numpy as np

from srd_batch.networks.tree import Tree
from srd_batch.wording import spread
from srd_workers.core.routing import topology

_LEAVES = 120
_MARKED = 400


def outline(tree: Tree, raised: list[int]) -> dict[str, Any]:
    """The kept edges' `position`, `above` (among them), `x` and `y`. `raised` is by importance."""
    above = tree.names.above
    leaves = np.flatnonzero(topology.is_leaf(above))
    wanted = np.array(raised[:_MARKED], np.int64)
    kept = np.zeros(len(tree) + 1, np.bool_)  # the spare entry takes the root's -1
    kept[wanted] = kept[above[wanted]] = kept[leaves[spread(range(len(leaves)), _LEAVES)]] = True
    on_route = topology.subtree_sums(above, kept[:-1].astype(np.float64)) > 0
    kept = kept[:-1] | (np.bincount(above[on_route] + 1, minlength=len(tree) + 1)[1:] > 1)

    position = np.flatnonzero(kept)
    nearest = topology.nearest_marked(above, kept)[position]
    parent = np.where(nearest < 0, -1, position.searchsorted(nearest))
    length = tree.w if tree.baseline_srd > 0 else np.ones(len(tree))
    lines, root_line = _lines(parent.tolist(), tree.leaves_below[position].tolist())
    return {
        "position": position.tolist(),
        "above": parent.tolist(),
        "x": topology.path_sums(above, length)[position].tolist(),
        "y": lines,
        "rootY": root_line,
        "reduced": len(leaves) > _LEAVES,
    }


def _lines(parent: list[int], weight: list[float]) -> tuple[list[float], float]:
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
    return [line[node] for node in range(len(parent))], line[-1]
