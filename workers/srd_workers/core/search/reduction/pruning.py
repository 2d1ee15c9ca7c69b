"""The part of a network that any plan can matter on, with each chain of links as one arc."""

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.trips import TripGraph
from srd_workers.core.routing.arcs import Arcs
from srd_workers.core.search.reduction.chains import Contracted, contracted
from srd_workers.core.search.reduction.copies import stacked, with_empty_row
from srd_workers.core.search.reduction.reduced import Reduced

_LATE = 1 + 1e-9
"""An arc may be late by this factor of the longest route, so that ties survive rounding."""


def reduce(case: Case, graph: Graph, longest: float = np.inf) -> Reduced:
    """`graph` has the case's ways as its links, and the case's measure as its SRD.

    With `longest`, it keeps only arcs on routes that are no longer than that today.
    """
    if isinstance(graph, TripGraph):
        return _for_trips(case, graph, longest)
    ends = np.flatnonzero(graph.is_destination)
    arcs = _with_cutoff(graph, ends)
    length, room = np.append(graph.weight, graph.cutoff), np.append(graph.room, 0.0)
    useful = _that_can_be_used(arcs, length[arcs.link], room[arcs.link], ends, longest)
    arcs = arcs.only(useful)
    chains, node = contracted(case, graph, arcs, length[arcs.link])
    return _reduced(case, chains, graph.demand[node], node.searchsorted(ends))


def _for_trips(case: Case, graph: TripGraph, longest: float) -> Reduced:
    """A copy of the network for each origin. The copies share nothing but their links."""
    shared, node = contracted(case, graph, graph.arcs, graph.weight[graph.arcs.link])
    arcs, demand = stacked(graph, shared.arcs, node)
    length = np.append(shared.length, graph.cutoff)
    room = np.append(shared.terms @ case.items.room[shared.item], 0.0)
    useful = _that_can_be_used(
        arcs, length[arcs.link], room[arcs.link], np.flatnonzero(demand), longest
    )
    arcs, node = arcs.only(useful).without_lone_nodes()
    terms = with_empty_row(shared.terms)[arcs.link]
    chains = shared._replace(arcs=arcs, length=length[arcs.link], terms=terms)
    return _reduced(case, chains, demand[node], np.flatnonzero(demand[node]))


def _reduced(case: Case, chains: Contracted, demand: Floats, destinations: Ints) -> Reduced:
    arcs, length, terms, item, chain = chains
    distance, arrival = arcs.routes(length)
    if case.units is not None:  # a unit is all or nothing, so each term can be capped on its own
        room = case.items.room[item]
        usable = usable_length(arcs, length, distance, terms @ room)
        most = np.repeat(usable, np.diff(terms.indptr)) / room[terms.indices]
        terms.data = np.minimum(terms.data, most)
        terms.eliminate_zeros()
    return Reduced(
        arcs=arcs,
        length=length,
        terms=terms,
        item=item,
        chain=chain,
        demand=demand,
        distance=distance,
        arrival=arrival,
        destinations=destinations,
        floor=-np.inf if case.question.floor is None else case.question.floor,
        has_units=case.units is not None,
    )


def usable_length(arcs: Arcs, length: Floats, today: Floats, room: Floats) -> Floats:
    """What can usefully be added to each arc, as no node gets farther than with all the room."""
    farthest = arcs.distances(length + room)
    usable = farthest[arcs.head] - today[arcs.tail] - length
    return np.where(usable > 0, usable + 1e-12 * farthest[arcs.head], 0.0)


def _with_cutoff(graph: Graph, ends: Ints) -> Arcs:
    """The graph's arcs and, for a cutoff, one of that length from a root to each destination."""
    arcs = graph.arcs
    if np.isinf(graph.cutoff):
        return arcs
    link = np.append(arcs.link, np.full(len(ends), -1))
    tail = np.append(arcs.tail, np.full(len(ends), arcs.roots[0]))
    return Arcs.of(link, tail, np.append(arcs.head, ends), arcs.nodes, arcs.roots)


def _that_can_be_used(arcs: Arcs, length: Floats, room: Floats, ends: Ints, longest: float) -> Ints:
    """The arcs by which some plan could make a shortest route to a destination run."""
    today = arcs.distances(length)
    at_worst = np.full(arcs.nodes, longest)
    if np.isinf(longest):
        at_worst = arcs.distances(length + room)
    latest = np.minimum(at_worst, -lead(arcs, length, ends, at_worst))
    soonest = today[arcs.tail] + length
    margin = (_LATE - 1) * at_worst[ends].max()
    in_time = (soonest <= latest[arcs.head] + margin) | ((arcs.link < 0) & np.isfinite(longest))
    return np.flatnonzero(np.isfinite(soonest) & in_time)


def lead(arcs: Arcs, length: Floats, ends: Ints, due: Floats) -> Floats:
    """For each node, the least of: its distance to one of the `ends`, less the time `due` there."""
    top, start = due[ends].max(), arcs.nodes
    tail, head = np.append(arcs.head, np.full(len(ends), start)), np.append(arcs.tail, ends)
    back = Arcs.of(np.arange(len(tail)), tail, head, start + 1, np.array([start]))
    lead: Floats = back.distances(np.append(length, top - due[ends])[back.link])[:-1] - top
    return lead
