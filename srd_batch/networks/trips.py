"""From pairs of zones to the trips that a network serves, and an account of all the others."""

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.remembering import remembered
from srd_batch.inputs.side_tables.trip_table import TripTable
from srd_batch.networks import hashing
from srd_batch.networks.left_out import EXAMPLES, LeftOut, Lost, Omission, Reason
from srd_batch.networks.places.zones import FAR, UNKNOWN
from srd_batch.wording import counted, notes
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Indices, Ints, largest
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.trips import TripGraph, Trips
from srd_workers.core.threads import using_cores


def between_all(
    demand: Floats, names: pa.Array, lost: list[Lost], source: str
) -> tuple[TripTable, Ints]:
    """`trips: all`, from the demand of each node: the table, and the node of each of its zones."""
    node = np.flatnonzero(demand)
    zones = [as_text(names.take(number_column(node)))]
    zones += [pa.array(x.names, pa.large_string()) for x in lost]
    size = np.concatenate([demand[node], *(x.demand for x in lost)])
    missing = [np.full(len(x.names), FAR if x.reason is Reason.FAR else UNKNOWN) for x in lost]
    if len(node) < 2:
        raise InputError(f"{source}: `trips: all` needs two destinations with demand at least.")
    remedy = "Choose fewer destinations with --destinations, or with the demand in --nodes."
    limits.check_pair_count(len(size) * (len(size) - 1), source, remedy)
    zone, is_pair = np.arange(len(size), dtype=np.int32), ~np.eye(len(size), dtype=np.bool_)
    origin, destination = (x[is_pair] for x in np.broadcast_arrays(zone[:, None], zone))
    amount = np.outer(size, size)[is_pair]
    table = TripTable(source, pa.concat_arrays(zones), origin, destination, amount)
    return table, np.concatenate([node, *missing])


def with_served_trips(
    graph: Graph, table: TripTable, zone_node: Ints, names: pa.Array
) -> tuple[Graph, LeftOut, Ints]:
    """The graph has no cutoff yet, so that no route is too long to be found.

    Last come the origins and, in a second row, the destinations of the pairs with no route.
    """
    origin, destination = (zone_node.astype(np.int32)[x] for x in (table.origin, table.destination))
    omissions = _lost_zones(table, zone_node)
    is_known = (origin >= 0) & (destination >= 0)
    is_within = is_known & (origin == destination)
    omissions += _lost_pairs(Reason.WITHIN, table, is_within)
    kept = is_known & ~is_within
    origin, destination, amount = _each_once(
        *(_only(kept, x) for x in (origin, destination, table.amount))
    )
    if (repeats := int(kept.sum()) - len(amount)) and len(np.unique(zone_node)) == len(zone_node):
        notes.warning(
            f"{table.source}: {counted(repeats, 'row')} with an earlier pair, and added to it."
        )

    distance = np.zeros(0)
    if len(amount):
        every = TripGraph.of(graph, Trips.of(origin, destination, amount))
        with using_cores(allowance().cores):
            distance = remembered(
                lambda: ("journeys", hashing.of_routing(every)), lambda: every.journeys_today
            )
    is_served = np.isfinite(distance)
    between_nodes = TripTable(table.source, as_text(names), origin, destination, amount)
    omissions += _lost_pairs(Reason.NO_ROUTE, between_nodes, ~is_served)
    left_out = LeftOut(tuple(omissions), float(amount[is_served].sum())) if omissions else LeftOut()
    if not is_served.any():
        raise InputError(
            f"{table.source}: the network serves no trip. {left_out.sentence()}"
            + " Links run one way, unless you give --undirected."
            * (len(amount) > 0 and not graph.both_ways.any())
        )
    trips = Trips.of(*(_only(is_served, x) for x in (origin, destination, amount)))
    unserved = np.array([origin[~is_served], destination[~is_served]], np.int64)
    return TripGraph.of(graph, trips, _only(is_served, distance)), left_out, unserved


def _only(kept: Flags, values: np.ndarray) -> np.ndarray:
    """With millions of pairs, a copy is worth sparing."""
    return values if kept.all() else values[kept]


def _each_once(
    origin: Indices, destination: Indices, amount: Floats
) -> tuple[Indices, Indices, Floats]:
    """Sorted by origin and destination, with the trips of equal pairs added up."""
    pair = origin.astype(np.int64) << 32 | destination
    if (pair[1:] > pair[:-1]).all():
        return origin, destination, amount
    pair = pair[order := np.argsort(pair, kind="stable")]
    first = np.flatnonzero(np.append(True, pair[1:] != pair[:-1]))
    return origin[order[first]], destination[order[first]], np.add.reduceat(amount[order], first)


def _lost_zones(table: TripTable, zone_node: Ints) -> list[Omission]:
    """A trip between two such zones is put down to its origin."""
    if (zone_node >= 0).all():
        return []
    zones = len(zone_node)
    blamed = np.where(zone_node[table.origin] < 0, table.origin, table.destination)
    trips = np.bincount(blamed, table.amount, zones)
    has_trips = np.bincount(np.append(table.origin, table.destination), minlength=zones) > 0
    omissions = []
    for reason, mark in ((Reason.UNKNOWN_ZONE, UNKNOWN), (Reason.FAR_ZONE, FAR)):
        if len(zone := np.flatnonzero((zone_node == mark) & has_trips)):
            chief = zone[np.argsort(-trips[zone], kind="stable")[:EXAMPLES]]
            examples = tuple(name[:100] for name in table.zones.take(chief).to_pylist())
            omissions.append(Omission(reason, len(zone), float(trips[zone].sum()), examples))
    return omissions


def _lost_pairs(reason: Reason, table: TripTable, is_lost: Flags) -> list[Omission]:
    if not len(pair := np.flatnonzero(is_lost)):
        return []
    chief = pair[largest(table.amount[pair], EXAMPLES)]
    chief = chief[np.argsort(-table.amount[chief], kind="stable")]
    ends = (table.zones.take(x[chief]).to_pylist() for x in (table.origin, table.destination))
    examples = tuple(f"{a[:48]} → {b[:48]}" for a, b in zip(*ends, strict=True))
    return [Omission(reason, len(pair), float(table.amount[pair].sum()), examples)]
