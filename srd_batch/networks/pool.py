"""Several networks side by side as one, in which they share each budget.

Each node is called `NETWORK: NODE`, and each node and link has its network in a label.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.links.prices import Prices
from srd_batch.networks.events import CurvePoint, EventSet
from srd_batch.networks.left_out import EXAMPLES, LeftOut, Omission
from srd_batch.networks.locations import Locations
from srd_batch.networks.network import Network
from srd_batch.wording import quoted
from srd_workers.core.arrays import Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.trips import TripGraph, Trips

POOL = "all"
MEMBER = "network"
"""The label."""
_BETWEEN = ": "
_MUST_AGREE: dict[str, Callable[[Network], object]] = {
    "`routes`": lambda x: x.routes == "divert",
    "`closures`": lambda x: x.closures,
    "`towards`": lambda x: x.towards,
    "`trips`": lambda x: x.graph.pairs > 0,
    "`cutoff`": lambda x: (x.cutoff, x.graph.cutoff_is_default),
}


def pooled(members: Mapping[str, Network]) -> Network:
    _check_agreement(members)
    networks, first = [*members.values()], next(iter(members.values()))
    nodes, links = [len(x.nodes) for x in networks], [len(x) for x in networks]
    first_node, first_link = (np.cumsum([0, *counts[:-1]]) for counts in (nodes, links))
    names = pa.array([*members], pa.large_string())
    of_node, of_link = (names.take(np.repeat(np.arange(len(x)), x)) for x in (nodes, links))
    own_names = pa.concat_arrays([as_text(x.nodes) for x in networks])
    arrival = np.concatenate([x.arrival for x in networks])
    ids = _texts([x.edge_names for x in networks], links)
    costs = [
        np.full(len(x.nodes), np.nan) if x.node_cost is None else x.node_cost for x in networks
    ]
    return Network(
        name=POOL,
        is_pool=True,
        routes=next(filter(None, (x.routes for x in networks)), None),
        graph=_graph([x.graph for x in networks], first_node),
        nodes=in_pool(of_node, own_names),
        arrival=np.where(arrival < 0, -1, arrival + np.repeat(first_link, nodes)),
        edge_names=ids if any(x.edge_names is not None for x in networks) else None,
        labels=_labels([x.labels for x in networks], links, of_link),
        node_labels=_labels([x.node_labels for x in networks], nodes, of_node),
        node_cost=np.concatenate(costs) if any(x.node_cost is not None for x in networks) else None,
        prices=Prices.joined([x.prices for x in networks], links),
        locations=_locations(networks),
        roles=first.roles,
        closures=first.closures,
        towards=first.towards,
        has_costs=any(x.has_costs for x in networks),
        left_out=_left_out(networks),
        events=_events(members, first_link),
    ).with_ties()


def in_pool(members: pa.Array, names: pa.Array) -> pa.Array:
    """Names that mean something only within their networks, as the pool has them."""
    return pc.binary_join_element_wise(members, names, pa.scalar(_BETWEEN, names.type))


def own_names(pool: Network) -> pa.Array:
    """What each node is called in its own network."""
    pairs = zip(pool.nodes.to_pylist(), pool.node_labels[MEMBER].to_pylist(), strict=True)
    return pa.array([x[len(member) + len(_BETWEEN) :] for x, member in pairs], pa.large_string())


def own_event_names(pool: Network) -> pa.Array:
    """What each event is called in its own network."""
    assert pool.events is not None
    pairs = zip(pool.events.names.to_pylist(), networks_of_events(pool).to_pylist(), strict=True)
    return pa.array([x.removeprefix(member + _BETWEEN) for x, member in pairs], pa.large_string())


def networks_of_events(pool: Network) -> pa.Array:
    """For each event, the one network that it hits, or else the pool."""
    assert pool.events is not None
    members, hit = pool.labels[MEMBER].dictionary_encode(), pool.events
    member = members.indices.to_numpy()[hit.link]
    lowest, highest = np.full(len(hit), len(members.dictionary)), np.full(len(hit), -1)
    np.minimum.at(lowest, hit.event, member)
    np.maximum.at(highest, hit.event, member)
    return members.dictionary.take(pa.array(highest, mask=lowest != highest)).fill_null(POOL)


def _check_agreement(members: Mapping[str, Network]) -> None:
    (name, first), *others = members.items()
    for key, value_of in _MUST_AGREE.items():
        if unlike := [other for other, network in others if value_of(network) != value_of(first)]:
            raise InputError(
                f"pool: {quoted(name)} and {quoted(unlike[0])} differ in their {key}, of which one "
                "network can have only one. Give them all the same."
            )


def _graph(graphs: Sequence[Graph], first_node: Ints) -> Graph:
    def joined(field: str, are_nodes: bool = False) -> Any:
        values = [getattr(graph, field) for graph in graphs]
        return np.concatenate([*map(np.add, values, first_node)] if are_nodes else values)

    numbers = ("both_ways", "weight", "full_weight", "cost", "through", "is_destination", "demand")
    graph = Graph(
        **{field: joined(field) for field in numbers},
        **{field: joined(field, are_nodes=True) for field in ("tail", "head", "roots")},
        **{x: getattr(graphs[0], x) for x in ("cutoff", "cutoff_is_default", "lowers")},
    )
    if not graphs[0].pairs:
        return graph
    ends = np.hstack([np.add(x.journey_ends, n) for x, n in zip(graphs, first_node, strict=True)])
    origin, destination = ends.astype(np.int32)
    return TripGraph.of(graph, Trips.of(origin, destination, joined("amounts")))


def _texts(columns: Sequence[pa.Array | None], sizes: Sequence[int]) -> pa.Array:
    blank = pa.repeat(pa.scalar("", pa.large_string()), max(sizes))
    own = (blank[:n] if x is None else x for x, n in zip(columns, sizes, strict=True))
    return pa.concat_arrays([x if x.type == blank.type else as_text(x) for x in own])


def _labels(
    each: Sequence[Mapping[str, pa.Array]], sizes: Sequence[int], member: pa.Array
) -> dict[str, pa.Array]:
    """A label that the files call `network` becomes `label_network`."""
    keys = dict.fromkeys(key for labels in each for key in labels)
    own = {
        f"label_{k}" if k == MEMBER else k: _texts([x.get(k) for x in each], sizes) for k in keys
    }
    return {MEMBER: member} | own


def _locations(networks: Sequence[Network]) -> Locations | None:
    """Only if all lie in one known place."""
    every = [x.locations for x in networks if x.locations]
    if len(every) < len(networks) or len({x.crs for x in every}) > 1:
        return None
    lines = None
    if any(x.lines is not None for x in every):
        own = zip((x.lines for x in every), map(len, networks), strict=True)
        lines = pa.concat_arrays(
            [pa.nulls(n, pa.large_binary()) if x is None else x for x, n in own]
        )
    return Locations.of(np.concatenate([x.at for x in every]), lines, every[0].crs)


def _left_out(networks: Sequence[Network]) -> LeftOut:
    merged: dict[object, Omission] = {}
    for omission in (x for network in networks for x in network.left_out.omissions):
        if known := merged.get(omission.reason):
            omission = replace(
                known,
                count=known.count + omission.count,
                demand=known.demand + omission.demand,
                examples=(*known.examples, *omission.examples)[:EXAMPLES],
            )
        merged[omission.reason] = omission
    served = sum(x.left_out.served or float(x.graph.amounts.sum()) for x in networks)
    return LeftOut(tuple(merged.values()), served) if merged else LeftOut()


def _with_own_events(name: str, events: EventSet, unlike: Container[str]) -> EventSet:
    """Some of a network's events are its own in the pool, and are called so: a link or a unit that
    fails alone, and those of a hazard whose curve has other points in another network."""
    hazards, lead = events.hazards or ("",) * len(events), f"{name}{_BETWEEN}"
    is_apart = [
        x in unlike and period > 0
        for x, period in zip(hazards, events.return_period.tolist(), strict=True)
    ]
    if not (events.each or any(is_apart)):
        return events
    names = [
        lead * bool(own or events.each) + x
        for own, x in zip(is_apart, events.names.to_pylist(), strict=True)
    ]
    hazards = tuple(lead * own + x for own, x in zip(is_apart, hazards, strict=True))
    return replace(events, names=pa.array(names, pa.large_string()), hazards=hazards)


def _unlike_hazards(every: Iterable[EventSet]) -> set[str]:
    curves = defaultdict(set)
    for events in (x for x in every if not np.isnan(x.return_period).all()):
        points = CurvePoint.all_of(events)
        for hazard in {point.hazard for point in points}:
            curves[hazard].add(frozenset(x.return_period for x in points if x.hazard == hazard))
    return {hazard for hazard, periods in curves.items() if len(periods) > 1}


def _events(members: Mapping[str, Network], first_link: Ints) -> EventSet | None:
    """Events of one name are one event, which hits each of their networks."""
    known: dict[str, tuple[int, tuple[float, float, str, float]]] = {}
    hits, every = [], [x.events for x in members.values() if x.events is not None]
    unlike = _unlike_hazards(every)
    for (name, network), offset in zip(members.items(), first_link, strict=True):
        if (events := network.events) is None:
            continue
        events = _with_own_events(name, events, unlike)
        chances = (
            np.nan_to_num(x, nan=-1).tolist() for x in (events.probability, events.return_period)
        )
        about = zip(
            *chances, events.hazards or [""] * len(events), events.lasting.tolist(), strict=True
        )
        numbers = []
        for event, own in zip(events.names.to_pylist(), about, strict=True):
            number, stated = known.setdefault(event, (len(known), own))
            if stated != own:
                raise InputError(
                    f"pool: the event {quoted(event)} is not as likely in {quoted(name)} as in "
                    "another network, or not as long. If they are two events, give each a name of "
                    "its own."
                )
            numbers.append(number)
        hits.append(
            (np.array(numbers, np.int64)[events.event], events.link + offset, events.factor)
        )
    if not known:
        return None
    event, link, factor = map(np.concatenate, zip(*hits, strict=True))
    probability, period, hazards, days = zip(*(about for _, about in known.values()), strict=True)
    order = np.argsort(event, kind="stable")
    return EventSet(
        names=pa.array([*known], pa.large_string()),
        probability=np.where(np.less(probability, 0), np.nan, probability),
        return_period=np.where(np.less(period, 0), np.nan, period),
        hazards=hazards if any(hazards) else (),
        days=np.array(days) if any(x.days is not None for x in every) else None,
        event=event[order],
        link=link[order],
        factor=factor[order],
    )
