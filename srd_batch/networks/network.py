"""A checked network, with its roots and destinations, or with its trips."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.inputs.lines.misses import Misses
from srd_batch.networks.events import EventSet
from srd_batch.networks.hashing import content_digest
from srd_batch.networks.left_out import LeftOut, Lost
from srd_batch.networks.locations import Locations
from srd_batch.networks.routes import deciding_columns, shortest_routes, ties_of
from srd_batch.networks.view import View
from srd_batch.notebook import card
from srd_batch.wording import counted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.basis import BasisMeasure
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure
from srd_workers.core.routing import topology
from srd_workers.names import Names


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(View):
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
    has_usual_routes: bool = False
    """Whether traffic diverts only for lack of any word on it."""
    graph: Graph
    nodes: pa.Array
    """Their names."""
    arrival: Ints
    """The last link of each node's route today. -1 at a root, with no route, and with trips."""
    edge_names: pa.Array | None = None
    labels: dict[str, pa.Array] = field(default_factory=dict)
    node_labels: dict[str, pa.Array] = field(default_factory=dict)
    node_cost: Floats | None = None
    locations: Locations | None = None
    roles: dict[str, str] = field(default_factory=dict)
    """Where each role's values came from, in words."""
    measure: Measure = SRD
    closures: bool = False
    has_costs: bool = True
    """False if every c is 1 for lack of any."""
    left_out: LeftOut = field(default_factory=LeftOut)
    """The places that count in no answer: their `.demand`, its `.share` and a `.sentence()`."""
    lost: Sequence[Lost] = ()
    misses: Misses | None = None
    """For a map of what was read. An output folder does not keep these two."""
    events: EventSet | None = None
    shown_labels: tuple[str, ...] = ()
    """The columns that a page may hold, beside those that name links and places."""

    def __len__(self) -> int:
        return len(self.graph)

    def __repr__(self) -> str:
        about = f"routes {self.routes!r}" if self.measure.has_routes else f"for {self.measure.name}"
        return f"<Network {self.name!r}: {len(self):,} links, {about}>"

    def _repr_html_(self) -> str:
        size = f"{counted(len(self), 'link')} and {counted(len(self.nodes), 'node')}"
        if (trips := self.graph.trips) is not None:
            size += f", with trips between {counted(len(trips), 'pair')} of zones"
        elif self.measure.has_roots:
            roots = counted(len(self.graph.roots), "root")
            size += f", with {roots} and {counted(self.destinations, 'destination')}"
        how = {"divert": "Traffic diverts.", "fixed": "Routes are fixed."}.get(str(self.routes), "")
        said = [f"{size}. {how * self.measure.has_routes}".strip(), self._levels_in_words()]
        return card(f"Network {self.name}", [*said, self.left_out.sentence(with_examples=False)])

    @property
    def roots(self) -> list[str]:
        return self.node_names(self.graph.roots)

    @property
    def is_destination(self) -> Flags:
        return self.graph.is_destination

    @property
    def cutoff(self) -> float | None:
        """No destination counts as farther than this."""
        return self.graph.cutoff if np.isfinite(self.graph.cutoff) else None

    @property
    def destinations(self) -> int:
        return int(self.is_destination.sum())

    @property
    def counts_cut_off(self) -> bool:
        """Whether its answers say what a plan takes to the cutoff."""
        return (self.closures or self.graph.trips is not None) and self.cutoff is not None

    @cached_property
    def is_reached(self) -> Flags:
        """For each node, whether it is a root or an origin, or a route from one leads to it."""
        graph = self.graph
        if not self.measure.has_roots:
            return np.ones(len(self.nodes), np.bool_)
        if graph.trips is None:
            reached, starts = self.arrival >= 0, graph.roots
        else:
            nearest = graph.arcs.distances(graph.weight[graph.arcs.link])
            reached, starts = np.isfinite(nearest[: len(self.nodes)]), graph.trips.origin
        reached[starts] = True
        return reached

    @property
    def has_no_cycle(self) -> bool:
        """Whatever the links' directions."""
        if len(self) >= len(self.nodes):
            return False
        pieces = topology.components(self.graph.tail, self.graph.head, len(self.nodes)).max() + 1
        return bool(len(self) == len(self.nodes) - pieces)

    @property
    def unreachable(self) -> list[str]:
        """The nodes to which no route leads."""
        return self.node_names(np.flatnonzero(~self.is_reached))

    def distances(self) -> dict[str, float]:
        """From the nearest root to each destination, as the network is."""
        if not self.measure.has_routes:
            raise InputError(f"It was read for the {self.measure.noun}, and so has no routes.")
        if self.graph.trips is not None:
            raise InputError("It has trips in place of a root. `.trips()` gives their distances.")
        node = np.flatnonzero(self.is_destination)
        return dict(zip(self.node_names(node), self.graph.today[node].tolist(), strict=True))

    def trips(self) -> pa.Table:
        """The trips that count: `origin, destination, trips`, and their `distance` today."""
        if (trips := self.graph.trips) is None:
            raise InputError("It has no trips. Give `trips` to `read_network`, in place of a root.")
        names, distance = (
            as_text(self.nodes),
            np.minimum(self.graph.journeys_today, self.graph.cutoff),
        )
        ends = {"origin": trips.origin_of_each, "destination": trips.destination}
        columns = {key: names.take(number_column(node)) for key, node in ends.items()}
        return pa.table(columns | {"trips": trips.amount, "distance": distance})

    def shapes(self, link: Ints) -> np.ndarray:
        """These links' Shapely lines, and None for each whose place is not known."""
        if self.locations is None:
            return np.full(len(link), None)
        return self.locations.shapes(link, self.graph.tail[link], self.graph.head[link])

    def node_names(self, node: Ints) -> list[str]:
        return list(as_text(self.nodes.take(number_column(node))).to_pylist())

    @property
    def solved(self) -> Graph:
        return self.graph if self._needs_every_link else self.tree

    @property
    def edge_links(self) -> Ints:
        """The link that each edge of `solved` is."""
        return np.arange(len(self)) if self._needs_every_link else self.arrival[self.tree_nodes]

    @cached_property
    def edge_of_link(self) -> Ints:
        edge = np.full(len(self), -1)
        edge[self.edge_links] = np.arange(len(self.edge_links))
        return edge

    @property
    def _needs_every_link(self) -> bool:
        """If not, its routes are a tree."""
        return self.routes == "divert" or self.graph.trips is not None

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

    def with_graph(self, graph: Graph) -> "Network":
        """The same links with other numbers, as a sample has them."""
        if graph.trips is not None or not self.measure.has_routes:
            return replace(self, graph=graph)
        links = [number_column(graph.weight)]
        arrival = shortest_routes(graph.arcs, graph.weight, self.nodes, links).link
        return replace(self, graph=graph, arrival=arrival)

    def with_ties(self) -> "Network":
        """With the fixed routes of its trips, if it has such. Names decide where those tie."""
        if self.graph.trips is None or self.routes == "divert":
            return self
        about_links = deciding_columns(self.graph, self.edge_names, self.labels)
        return replace(
            self, graph=self.graph.with_ties(ties_of(self.graph, self.nodes, about_links))
        )

    @cached_property
    def content_hash(self) -> str:
        """A hash of all that the answers depend on, with detours or with trips."""
        fixed = ("fixed",) * self.graph.has_fixed_routes
        default = ("default cutoff",) * self.graph.cutoff_is_default
        return content_digest((self._links_hash, self.graph.cutoff, *fixed, *default))

    @cached_property
    def _links_hash(self) -> str:
        graph, trips = self.graph, self.graph.trips
        return content_digest(
            [*self.labels],
            *(graph.weight, graph.full_weight, graph.cost, graph.tail, graph.head, graph.both_ways),
            *(graph.roots, graph.through, graph.demand),
            *(self.nodes, self.edge_names, *self.labels.values()),
            *((trips.origin, trips.first, trips.destination, trips.amount) if trips else ()),
        )

    @cached_property
    def before(self) -> Ints:
        """For each node, the one before it on its route today, or -1."""
        return nodes_before(self.graph.tail, self.graph.head, self.arrival)

    @cached_property
    def tree_nodes(self) -> Ints:
        """Where each edge of `tree` leads. The edges are in the order of their links."""
        node_of, is_kept = np.full(len(self), -1), self.arrival >= 0
        if self.routes and not self.is_destination[is_kept & topology.is_leaf(self.before)].all():
            is_kept &= topology.any_below(self.before, self.is_destination)
        node_of[self.arrival[is_kept]] = np.flatnonzero(is_kept)
        return node_of[node_of >= 0]

    @cached_property
    def tree(self) -> Graph:
        """Today's routes to the destinations. A file that was read as a tree keeps every edge."""
        graph, link = self.graph, self.arrival[child := self.tree_nodes]
        edge_to = np.full(len(self.arrival), -1)
        edge_to[child] = np.arange(len(child))
        return Graph.tree(
            above=edge_to[self.before[child]],
            weight=graph.weight[link],
            full_weight=graph.full_weight[link],
            cost=graph.cost[link],
            is_destination=graph.is_destination[child],
            demand=graph.demand[child],
            lowers=graph.lowers,
        )

    @cached_property
    def traffic(self) -> Floats:
        """What each link carries today. Demand that is cut off already takes no route."""
        if isinstance(self.measure, BasisMeasure):
            return self.measure.load(self.case)
        if self.graph.trips is not None:
            return self.graph.load() if self.graph.traffic is None else self.graph.traffic
        tree, traffic = self.tree, np.zeros(len(self))
        served = np.where(tree.today < self.graph.cut_off_from, tree.demand, 0.0)
        traffic[self.arrival[self.tree_nodes]] = topology.subtree_sums(tree.tail - 1, served[1:])
        return traffic

    @cached_property
    def full_hash(self) -> str:
        """A hash of all that is known of the links and the nodes, whatever form the files had."""
        places = self.locations
        return content_digest(
            (self._links_hash, [*self.node_labels], places and places.crs),
            *(self.is_destination, self.node_cost, *self.node_labels.values()),
            *((places.x, places.y, places.lines) if places else ()),
        )


def nodes_before(tail: Ints, head: Ints, arrival: Ints) -> Ints:
    """The other end of the link by which each node is reached, or -1."""
    return np.where(arrival < 0, -1, (tail + head)[arrival] - np.arange(len(arrival)))
