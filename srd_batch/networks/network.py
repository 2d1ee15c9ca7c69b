"""A checked network: the one type for all that is read. A tree is one whose routes are fixed.

Its *links* are the rows that were read. Its *edges* are those that the solvers are given: all the
links or, if it `has_tree`, those on today's routes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import parse_norm
from srd_batch.inputs.cells.text import as_text, is_blank
from srd_batch.inputs.cells.weight_unit import UNIT_OF_W
from srd_batch.inputs.links.lines.misses import Misses
from srd_batch.inputs.links.prices import Prices
from srd_batch.inputs.remembering import remembered
from srd_batch.networks import hashing
from srd_batch.networks.events import EventSet
from srd_batch.networks.left_out import LeftOut, Lost
from srd_batch.networks.link_names import link_names
from srd_batch.networks.locations import Locations
from srd_batch.networks.routes import deciding_columns, shortest_routes, ties_of
from srd_batch.notebook import card
from srd_batch.vocabulary import Words, with_trips
from srd_batch.wording import counted, number
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.model.measure import Direction, Measure
from srd_workers.core.model.question import Question
from srd_workers.core.model.trips import TripGraph
from srd_workers.core.routing import topology
from srd_workers.names import Names


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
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
    """None if the file was read as a tree."""
    is_plain: bool = False
    """Whether it is a tree with one root, its leaves for destinations, and no table of nodes or
    map. Its `graph` then has the form of `Graph.tree`, and a run stores it in `trees` alone."""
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
    prices: Prices = field(default_factory=Prices)
    locations: Locations | None = None
    roles: dict[str, str] = field(default_factory=dict)
    """Where each role's values came from, in words."""
    measure: Measure = SRD
    """What it was read for. The SRD stands for any measure that has routes."""
    closures: bool = False
    towards: bool = False
    """Whether routes run to the roots. Each link of its `graph` is then turned round."""
    is_one_way_unsaid: bool = False
    """As `Tables` has it. An output folder does not keep this."""
    has_costs: bool = True
    """False if every c is 1 for lack of any."""
    left_out: LeftOut = field(default_factory=LeftOut)
    """The places that count in no answer: their `.demand`, its `.share` and a `.sentence()`."""
    lost: Sequence[Lost] = ()
    misses: Misses | None = None
    """For a map of what was read. An output folder does not keep these two."""
    events: EventSet | None = None
    event_options: Mapping[str, Any] = field(default_factory=dict)
    """The `depth`, `bridges` and `outlines` that it was read with. They hold for later events."""
    unlimited: float = np.inf
    """The capacity that stands for no limit. An output folder does not keep these two."""
    shown_labels: tuple[str, ...] = ()
    """The columns that a page may hold, beside those that name links and places."""
    is_pool: bool = False
    """Whether it is several networks side by side. See `pool`."""

    @classmethod
    def plain(cls, graph: Graph, **fields: Any) -> "Network":
        arrival = np.arange(-1, len(graph))
        return cls(routes=None, is_plain=True, graph=graph, arrival=arrival, **fields)

    def __len__(self) -> int:
        return len(self.graph)

    def __repr__(self) -> str:
        about = f"routes {self.routes!r}" if self.measure.has_routes else f"for {self.measure.name}"
        return f"<Network {self.name!r}: {len(self):,} links, {about}>"

    def _repr_html_(self) -> str:
        size = f"{counted(len(self), 'link')} and {counted(len(self.nodes), 'node')}"
        if pairs := self.graph.pairs:
            size += with_trips(pairs)
        elif self.measure.has_roots:
            roots = counted(len(self.graph.roots), "root")
            size += f", with {roots} and {counted(self.destinations, 'destination')}"
        how = {"divert": "Traffic diverts.", "fixed": "Routes are fixed."}.get(str(self.routes), "")
        said = [f"{size}. {how * self.measure.has_routes}".strip(), self.levels_in_words()]
        return card(f"Network {self.name}", [*said, self.left_out.sentence(with_examples=False)])

    def levels_in_words(self) -> str:
        today, limit = (number(x) for x in (self.case.baseline, self.case.extreme))
        return (
            f"The {self.measure.noun} is {today} today, and {limit} with everything at its bound."
        )

    @property
    def noun(self) -> str:
        """What it is called in all that is printed."""
        return "network" if self.routes else "tree"

    def words(self, question: Question) -> Words:
        """With no unit but that which the file itself gives."""
        kind, unit = Words.kind(question.measure, self.graph.pairs), self.roles.get(UNIT_OF_W, "")
        diverts = self.routes == "divert"
        return kind(question, unit, closes=self.closures, source=self.noun, diverts=diverts)

    @property
    def direction(self) -> Direction:
        """The one that it was read for."""
        return Direction.LOWER if self.graph.lowers else Direction.RAISE

    @cached_property
    def case(self) -> Case:
        """Its measure, with edges that are moved one by one in the direction that was read."""
        question = Question(measure=self.measure, direction=self.direction)
        events = None if self.events is None else self.events.on_edges(self.edge_of_link)
        return Case(self.solved, question, events=events)

    @property
    def edges(self) -> Items:
        return self.case.items

    @property
    def baseline_srd(self) -> float:
        """w(T): the SRD as it is."""
        return self._with_routes("SRD").case.baseline

    @property
    def upper_srd(self) -> float:
        """u(T), or l(T): the SRD with every edge at its bound."""
        return self._with_routes("SRD").case.extreme

    @property
    def srd_span(self) -> tuple[float | None, float | None]:
        return (self.baseline_srd, self.upper_srd) if self.measure.has_routes else (None, None)

    def _with_routes(self, wanted: str) -> "Network":
        if not self.measure.has_routes:
            raise InputError(f"It was read for the {self.measure.noun}, and so has no {wanted}.")
        return self

    def full_budget(self, norm: str) -> float:
        """The cost of raising every edge to its upper bound: what `K: 100%` means."""
        return parse_norm(norm).full_budget(self.edges)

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
        return (self.closures or self.graph.pairs > 0) and self.cutoff is not None

    @cached_property
    def is_reached(self) -> Flags:
        """For each node, whether it is a root or an origin, or a route from one leads to it."""
        graph = self.graph
        if not self.measure.has_roots:
            return np.ones(len(self.nodes), np.bool_)
        if isinstance(graph, TripGraph):
            nearest = graph.arcs.distances(graph.weight[graph.arcs.link])
            reached, starts = np.isfinite(nearest[: len(self.nodes)]), graph.trips.origin
        else:
            reached, starts = self.arrival >= 0, graph.roots
        reached[starts] = True
        return reached

    @property
    def can_move(self) -> Flags:
        """For each link."""
        return np.asarray(self.graph.full_weight != self.graph.weight)

    @property
    def states_losses(self) -> bool:
        """Whether its events cost more than their gains, or less: by their days, or by repairs."""
        events = self.events
        return events is not None and (events.days is not None or "repair" in self.prices.numbers)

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
        if self._with_routes("routes").graph.pairs:
            raise InputError("It has trips in place of a root. `.trips()` gives their distances.")
        node = np.flatnonzero(self.is_destination)
        return dict(zip(self.node_names(node), self.graph.today[node].tolist(), strict=True))

    def trips(self) -> pa.Table:
        """The trips that count: `origin, destination, trips`, and their `distance` today."""
        if not (graph := self.graph).pairs:
            raise InputError("It has no trips. Give `trips` to `read_network`, in place of a root.")
        origin, destination = (
            as_text(self.nodes).take(number_column(x)) for x in graph.journey_ends
        )
        numbers = {
            "trips": graph.amounts,
            "distance": np.minimum(graph.journeys_today, graph.cutoff),
        }
        return pa.table({"origin": origin, "destination": destination, **numbers})

    @property
    def ends(self) -> tuple[Ints, Ints]:
        """Where each link leads from and to, as its file has it."""
        graph = self.graph
        return (graph.head, graph.tail) if self.towards else (graph.tail, graph.head)

    def shapes(self, link: Ints) -> np.ndarray:
        """These links' Shapely lines, and None for each whose place is not known."""
        if self.locations is None:
            return np.full(len(link), None)
        return self.locations.shapes(link, *(node[link] for node in self.ends))

    def node_names(self, node: Ints) -> list[str]:
        return list(as_text(self.nodes.take(number_column(node))).to_pylist())

    @property
    def has_tree(self) -> bool:
        """Whether its routes are one fixed tree, which is then all that the solvers are given."""
        return self.routes != "divert" and self._has_arrivals

    @property
    def _has_arrivals(self) -> bool:
        """Whether today's routes come from its roots."""
        return self.measure.has_routes and not self.graph.pairs

    def as_tree(self) -> "Network":
        """Raises `InputError` unless it `has_tree`, or lacks one only by default."""
        if not self.measure.has_routes:
            raise InputError(f"The {self.measure.noun} takes every link. Use `read_network`.")
        if self.graph.pairs:
            raise InputError("Trips between many zones form no tree. Use `read_network`.")
        if not (self.has_tree or self.has_usual_routes):
            raise InputError(
                "Where traffic diverts there is no tree. Use `read_network`, or give "
                "routes='fixed'."
            )
        return self if self.has_tree else replace(self, routes="fixed")

    @property
    def solved(self) -> Graph:
        """The graph of its edges."""
        return self.tree if self.has_tree else self.graph

    @property
    def has_unused_links(self) -> bool:
        """Whether some are no edges, since no fixed route runs on them."""
        return len(self.solved) < len(self)

    @property
    def edge_links(self) -> Ints:
        """The link that each edge is."""
        return self.arrival[self.tree_nodes] if self.has_tree else np.arange(len(self))

    @cached_property
    def edge_of_link(self) -> Ints:
        """-1 for a link on which no fixed route runs."""
        edge = np.full(len(self), -1)
        edge[self.edge_links] = np.arange(len(self.solved))
        return edge

    @cached_property
    def link_names(self) -> Names:
        if self.is_plain:
            return self.names
        return link_names(self.ends, self.nodes, self.edge_names, self.labels)

    @cached_property
    def names(self) -> Names:
        """Of its edges. On a tree, one with no id is called by its child."""
        if not self.has_tree:
            return self.link_names
        nodes, edge, labels, parents = self.nodes, self.edge_names, self.labels, None
        if not self.is_plain:
            child, link, roots = self.tree_nodes, number_column(self.edge_links), self.graph.roots
            nodes = self.nodes.take(number_column(np.append(roots[:1], child)))
            edge = None if edge is None else edge.take(link)
            labels = {name: values.take(link) for name, values in labels.items()}
            parents = self.nodes.take(number_column(self.before[child])) if len(roots) > 1 else None
        if edge is not None and (has_no_id := is_blank(edge)).any():
            edge = pc.if_else(has_no_id, as_text(nodes[1:]).cast(edge.type), edge)
        return Names(nodes, self.tree.tail - 1, edge, labels, parents)

    def with_graph(self, drawn: Graph) -> "Network":
        """With other numbers for its edges, as a sample has them."""
        if self.is_plain or not self._has_arrivals:
            return replace(self, graph=drawn)
        if not self.has_tree:
            links = [number_column(drawn.weight)]
            arrival, _ = shortest_routes(drawn.arcs, drawn.weight, self.nodes, links)
            return replace(self, graph=drawn, arrival=arrival)
        numbers = {x: getattr(self.graph, x).copy() for x in ("weight", "full_weight", "cost")}
        for name, values in numbers.items():
            values[self.edge_links] = getattr(drawn, name)
        numbers["demand"] = self.graph.demand.copy()
        numbers["demand"][self.tree_nodes] = drawn.demand[1:]
        return replace(self, graph=replace(self.graph, **numbers))

    def with_ties(self) -> "Network":
        """With the fixed routes of its trips, if it has such. Names decide where those tie."""
        if not isinstance(self.graph, TripGraph) or self.routes == "divert":
            return self
        graph = self.graph
        ties = ties_of(graph, self.nodes, deciding_columns(graph, self.edge_names, self.labels))
        traffic = remembered(
            lambda: ("traffic", hashing.of_routing(graph, graph.amounts, *ties)),
            lambda: graph.with_ties(ties).traffic,
        )
        return replace(self, graph=replace(graph, ties=ties, traffic=traffic))

    @cached_property
    def content_hash(self) -> str:
        """A hash of all that the answers depend on, whatever form the file had."""
        if self.has_tree:
            return hashing.of_tree(self.tree, self.names)
        return hashing.with_routing(self._links_hash, self.graph)

    @cached_property
    def full_hash(self) -> str:
        """A hash of all that is known of the links and the nodes, whatever form the files had."""
        about_nodes = self.is_destination, self.node_cost, self.node_labels, self.locations
        return hashing.with_nodes(self._links_hash, *about_nodes)

    @cached_property
    def _links_hash(self) -> str:
        return hashing.of_links(self.graph, self.nodes, self.edge_names, self.labels, self.towards)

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
        if self.is_plain:
            return self.graph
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
        if not self._has_arrivals:
            return self.case.evaluator.load
        tree, traffic = self.tree, np.zeros(len(self))
        served = np.where(tree.today < self.graph.cut_off_from, tree.demand, 0.0)
        traffic[self.arrival[self.tree_nodes]] = topology.subtree_sums(tree.tail - 1, served[1:])
        return traffic


def nodes_before(tail: Ints, head: Ints, arrival: Ints) -> Ints:
    """The other end of the link by which each node is reached, or -1."""
    return np.where(arrival < 0, -1, (tail + head)[arrival] - np.arange(len(arrival)))
