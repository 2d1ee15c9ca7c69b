"""Where a traveller has a choice, and which rows are the two directions of one street."""

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure


def junctions(graph: Graph, measure: Measure, ways_back: tuple[Ints, Ints]) -> Flags:
    """All nodes but those where one street simply goes on to another neighbour.

    So the ends of a crescent are junctions, though each has only two neighbours. So are dead ends,
    and nodes that no route may pass. `ways_back` are the pairs of links that are one street.

    So is a root of routes. That of a flow only feeds the road that it lies on.
    """
    streets = streets_at(graph, np.append(ways_back[1], np.flatnonzero(graph.tail == graph.head)))
    is_junction: Flags = (streets != 2) | (neighbours(graph) != 2) | ~graph.through
    is_junction[measure.road_ends(graph)] = True
    return is_junction


def streets_at(graph: Graph, uncounted: Ints) -> Ints:
    """How many links end at each node, but for the `uncounted` ones, such as ways back."""
    ends = np.delete([graph.tail, graph.head], uncounted, axis=1)
    return np.bincount(ends.ravel(), minlength=len(graph.through))


def neighbours(graph: Graph) -> Ints:
    """How many other nodes each has a link with."""
    low, high = np.minimum(graph.tail, graph.head), np.maximum(graph.tail, graph.head)
    pairs = np.unique((low * (nodes := len(graph.through)) + high)[low != high])
    return np.bincount(np.concatenate(np.divmod(pairs, nodes)), minlength=nodes)


def twins(tail: Ints, head: Ints, weight: Floats, among: Flags) -> tuple[Ints, Ints]:
    """Links between the same nodes pair off, the shortest there with the shortest back."""
    link = np.flatnonzero(among)
    tail, head = tail[link], head[link]
    # A lane is one direction between two nodes. That of the way back has the next number.
    lane = np.minimum(tail, head) << 32 | np.maximum(tail, head) << 1 | (tail > head)
    if not (np.diff(np.sort(lane >> 1)) == 0).any():  # which is far quicker to find out
        return link[:0], link[:0]
    order = np.lexsort((weight[link], lane))
    link, lane = link[order], lane[order]
    there = np.flatnonzero(lane % 2 == 0)
    rank_in_lane = there - lane.searchsorted(lane[there])
    back = lane.searchsorted(lane[there] + 1) + rank_in_lane
    has_twin = np.append(lane, -1).take(back, mode="clip") == lane[there] + 1
    return link[there[has_twin]], link[back[has_twin]]
