"""A checked network, with its roots and destinations."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.amounts import parse_norm
from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.networks.hashing import content_digest
from srd_batch.networks.locations import Locations
from srd_batch.networks.routes import shortest_routes
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing import topology
from srd_workers.names import Names


class RouteTree(NamedTuple):
    """Today's routes, one entry per link that they use, in the order of the file."""

    link: Ints
    parent: Ints
    child: Ints
    above: Ints
    edges: Edges


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Get one from `read_network`. `solve` and a `Study` take it as they take a tree.

    >>> from srd_batch import read_network
    >>> links = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2], "u": 9, "c": 1}
    >>> network = read_network(links, "r", routes="fixed")
    >>> network.distances(), network.baseline_srd
    ({'a': 1.0, 'b': 3.0}, 4.0)
    """

    name: str
    routes: str | None
    """None if the file was read as a tree, whose nodes or geometry this then holds."""
    graph: Graph
    nodes: pa.Array
    """Their names."""
    arrival: Ints
    """For each node, the last link of its route today. -1 at a root, and where no route leads."""
    is_destination: Flags
    edge_names: pa.Array | None = None
    labels: dict[str, pa.Array] = field(default_factory=dict)
    node_labels: dict[str, pa.Array] = field(default_factory=dict)
    node_cost: Floats | None = None
    locations: Locations | None = None
    roles: dict[str, str] = field(default_factory=dict)
    """Where each role's values came from, in words."""

    def __len__(self) -> int:
        return len(self.graph)

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {len(self):,} links, routes {self.routes!r}>"

    @property
    def roots(self) -> list[str]:
        return self.node_names(self.graph.roots)

    @property
    def destinations(self) -> int:
        return int(self.is_destination.sum())

    @property
    def unreachable(self) -> list[str]:
        """The nodes to which no route leads."""
        return self.node_names(np.setdiff1d(np.flatnonzero(self.arrival < 0), self.graph.roots))

    @property
    def baseline_srd(self) -> float:
        """The SRD as it is."""
        return self.edges.baseline_srd

    @property
    def upper_srd(self) -> float:
        """The SRD with every link at its bound."""
        return self.edges.upper_srd

    def full_budget(self, norm: str) -> float:
        """The cost of raising every edge to its upper bound: what `K: 100%` means."""
        return parse_norm(norm).full_budget(self.edges)

    def distances(self) -> dict[str, float]:
        """From the nearest root to each destination, as the network is."""
        node = np.flatnonzero(self.is_destination)
        distance = self.graph.distances(self.graph.weight)[node]
        return dict(zip(self.node_names(node), distance.tolist(), strict=True))

    def shapes(self, link: Ints) -> np.ndarray:
        """These links' Shapely lines, and None for each whose place is not known."""
        if self.locations is None:
            return np.full(len(link), None)
        return self.locations.shapes(link, self.graph.tail[link], self.graph.head[link])

    def node_names(self, node: Ints) -> list[str]:
        return list(as_text(self.nodes.take(number_column(node))).to_pylist())

    @property
    def edges(self) -> Edges | Graph:
        """What the solvers are given."""
        return self.graph if self.routes == "divert" else self.route_tree.edges

    @property
    def edge_links(self) -> Ints:
        """The link that each of `edges` is."""
        return np.arange(len(self)) if self.routes == "divert" else self.route_tree.link

    @property
    def network(self) -> "Network":
        """Itself, as a tree has the network that it came from."""
        return self

    @cached_property
    def names(self) -> Names:
        """Each link has a name that is its own among those with the same ends."""
        graph = self.graph
        tail, head = (as_text(self.nodes).take(number_column(x)) for x in (graph.tail, graph.head))
        edge = pc.binary_join_element_wise(tail, head, pa.scalar("→", tail.type))
        if self.edge_names is not None:
            edge = pc.if_else(is_blank(self.edge_names), edge, self.edge_names)
        ends = graph.tail * len(self.nodes) + graph.head
        _, pair, count = np.unique(ends, return_inverse=True, return_counts=True)
        if len(parallel := np.flatnonzero(count[pair] > 1)):
            taken, renamed = set(), []
            for key, name in zip(
                ends[parallel].tolist(), edge.take(parallel).to_pylist(), strict=True
            ):
                tries = (name if n == 1 else f"{name} #{n}" for n in itertools.count(1))
                renamed.append(next(x for x in tries if (key, x) not in taken))
                taken.add((key, renamed[-1]))
            edge = pc.replace_with_mask(edge, count[pair] > 1, pa.array(renamed, edge.type))
        children = pa.concat_arrays([tail[:1], head])
        return Names(children, np.full(len(self), -1), edge, self.labels, tail)

    def with_edges(self, graph: Graph) -> "Network":
        """The same links with other numbers, as a sample has them."""
        links = [number_column(graph.weight)]
        arrival = shortest_routes(graph.arcs, graph.weight, self.nodes, links).link
        return replace(self, graph=graph, arrival=arrival)

    @cached_property
    def content_hash(self) -> str:
        """A hash of all that the answers with detours depend on."""
        return content_digest((self._links_hash, self.graph.cutoff))

    @cached_property
    def _links_hash(self) -> str:
        graph = self.graph
        return content_digest(
            [*self.labels],
            *(graph.weight, graph.upper, graph.cost, graph.tail, graph.head, graph.both_ways),
            *(graph.roots, graph.through, graph.demand),
            *(self.nodes, self.edge_names, *self.labels.values()),
        )

    @cached_property
    def route_tree(self) -> RouteTree:
        """The routes to the destinations. A file that was read as a tree keeps all its edges."""
        graph, node_of = self.graph, np.full(len(self), -1)
        reached = np.flatnonzero(self.arrival >= 0)
        node_of[self.arrival[reached]] = reached
        link = np.flatnonzero(node_of >= 0)
        child = node_of[link]
        parent = graph.tail[link] + graph.head[link] - child
        above = _edges_above(parent, child, len(self.arrival))
        if (
            self.routes
            and not (wanted := self.is_destination[child])[topology.is_leaf(above)].all()
        ):
            used = np.flatnonzero(topology.subtree_sums(above, wanted.astype(np.float64)))
            link, parent, child = link[used], parent[used], child[used]
            above = _edges_above(parent, child, len(self.arrival))
        below = topology.subtree_sums(above, graph.demand[child])
        edges = Edges(
            graph.weight[link], graph.upper[link], graph.cost[link], below, lowers=graph.lowers
        )
        return RouteTree(link, parent, child, above, edges)

    @cached_property
    def full_hash(self) -> str:
        """A hash of all that is known of the links and the nodes, whatever form the files had."""
        places = self.locations
        return content_digest(
            (self._links_hash, [*self.node_labels], places and places.crs),
            *(self.is_destination, self.node_cost, *self.node_labels.values()),
            *((places.x, places.y, places.lines) if places else ()),
        )


def _edges_above(parent: Ints, child: Ints, nodes: int) -> Ints:
    edge_to = np.full(nodes, -1)
    edge_to[child] = np.arange(len(child))
    return edge_to[parent]
