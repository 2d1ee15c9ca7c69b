"""Seeded synthetic trees."""

from collections.abc import Callable

import numpy as np

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.question import parse_direction
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree
from srd_batch.wording import quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Direction
from srd_workers.core.routing import topology

# The parent of each of the nodes 1 to n. Node 0 is the root.
SHAPES: dict[str, Callable[[Ints, np.random.Generator], Ints]] = {
    "random": lambda node, random: random.integers(node),
    "balanced": lambda node, _: (node - 1) // 2,
    "path": lambda node, _: node - 1,
    "star": lambda node, _: node * 0,
    "caterpillar": lambda node, _: np.maximum((node - 1) // 2 * 2 - 1, 0),
}


def check_shape(shape: str) -> str:
    if shape.strip().lower() not in SHAPES:
        raise InputError(f"unknown shape {quoted(shape)}. {suggestion(shape, SHAPES)}")
    return shape.strip().lower()


def generate_tree(
    shape: str = "random", edges: int = 1000, seed: int = 0, *, direction: str = "raise"
) -> Tree:
    """A tree whose w, u − w and c are uniform on [1, 20], to three decimals.

    Args:
        shape: in a `"random"` tree each node picks its parent among the earlier ones. A
            `"balanced"` tree is binary, and a `"caterpillar"` is a path with a leaf on each node.
            There are also `"path"` and `"star"`.
        edges: how many.
        seed: the same seed gives the same tree.
        direction: with `"lower"`, l is uniform between 0 and 95% of w.

    Returns:
        The `Tree`.

    >>> tree = generate_tree("balanced", 14, seed=1)
    >>> tree.leaves, tree.depth
    (8, 3)
    """
    shape = check_shape(shape)
    if edges < 1 or seed < 0:
        raise InputError("A generated tree needs 1 edge or more, and a seed of 0 or more.")
    limits.check_edge_count(edges, "generate")
    random = np.random.Generator(np.random.PCG64(seed))
    nodes = np.arange(edges + 1)
    above = SHAPES[shape](nodes[1:], random) - 1
    weight, room, cost = (random.integers(1000, 20001, edges) for _ in range(3))
    leaf = topology.is_leaf(above)
    lowers = parse_direction(direction) is Direction.LOWER
    bound = weight - weight * room // 20000 if lowers else weight + room
    graph = Graph.tree(
        above=above,
        weight=weight / 1000,
        full_weight=bound / 1000,
        cost=cost / 1000,
        is_destination=leaf,
        demand=leaf.astype(np.float64),
        lowers=lowers,
    )
    return Tree(Network.plain(graph, name=shape, nodes=number_column(nodes)))
