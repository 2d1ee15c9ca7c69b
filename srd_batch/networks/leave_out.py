"""`leave_out`: how much of the demand may count in no answer before the source is refused."""

import math
from dataclasses import replace

import numpy as np

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.links.direction import WITH_A_WAY_BACK, one_way_unsaid
from srd_batch.networks.destinations import Destinations
from srd_batch.networks.junctions import twins
from srd_batch.networks.left_out import LeftOut, Lost, Reason
from srd_batch.networks.places.placing import Placed
from srd_workers.core.arrays import Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.routing.topology import components

OF_STATED_DEMAND = 0.05
OF_NODES = 0.5
"""The default where no demand is stated. A map that is cut out of a larger one has loose ends."""
_LOOSE_ENDS = 5
"""So many nodes may always be out of reach, where nobody has asked for them."""

_REMEDIES = {
    **dict.fromkeys((Reason.UNKNOWN, Reason.UNKNOWN_ZONE), "Check the spelling of those names."),
    **dict.fromkeys(
        (Reason.FAR, Reason.FAR_ZONE),
        f"To take places from farther away, give {how_to_set('attach_within', 'METRES')}.",
    ),
}


def of_destinations(found: Destinations, placed: Placed, graph: Graph) -> LeftOut:
    """Once it is checked. Where some take any amount, each is judged as 1, and no share is told."""
    judged = told = LeftOut.of(found.lost, found.served)
    if np.isinf(found.served + told.demand):
        ones = [x._replace(demand=np.ones(len(x.names))) for x in found.lost]
        judged = LeftOut.of(ones, float(found.chosen.sum()))
        told = LeftOut.of([x._replace(demand=0 * x.demand) for x in ones], 0.0)
    both_ways_help = may_be_two_way(placed, graph, found.unreached, graph.roots)
    default = _default_for(found, both_ways_help)
    check_left_out(judged, placed.options, placed.origin, default, both_ways_help)
    return told


def _default_for(found: Destinations, both_ways_help: bool) -> float:
    if _has_lost_name(found.lost):
        return 0.0
    if found.is_made_up and len(found.unreached) <= _LOOSE_ENDS:
        return 1.0
    return OF_NODES if found.is_made_up and not both_ways_help else OF_STATED_DEMAND


def check_trips(
    left_out: LeftOut, unserved: Ints, origin: str, placed: Placed, graph: Graph
) -> None:
    """`unserved` is as `with_served_trips` gives it. Only a table names its zones."""
    if placed.tables.trips is not None:
        has_lost_name = left_out.has(Reason.UNKNOWN_ZONE)
    else:
        has_lost_name = _has_lost_name(placed.lost) or bool(np.isin(unserved, placed.named).any())
    default = 0.0 if has_lost_name else OF_STATED_DEMAND
    both_ways_help = may_be_two_way(placed, graph, *unserved)
    check_left_out(left_out, placed.options, origin, default, both_ways_help)


def _has_lost_name(lost: list[Lost]) -> bool:
    return any(x.are_named and x.names for x in lost)


def check_left_out(
    left_out: LeftOut, options: ReadOptions, origin: str, default: float, both_ways_help: bool
) -> None:
    """`both_ways_help` if nothing says that links run one way, and less would be lost if not."""
    limit = default if options.leave_out is None else options.leave_out
    lost = replace(
        left_out, omissions=tuple(x for x in left_out.omissions if x.reason is not Reason.WITHIN)
    )
    if not lost.demand or lost.share <= limit * (1 + 1e-12):
        return
    enough = enough_for(lost.share)
    said = f"{origin}: {lost.sentence(verb='would be')}"
    remedies = dict.fromkeys(text for reason, text in _REMEDIES.items() if lost.has(reason))
    accepting = f"To answer for the rest, give {how_to_set('leave_out', enough)}."
    message = " ".join([said, *remedies, accepting])
    if both_ways_help:
        raise one_way_unsaid(message)
    raise AmbiguityError(message, {"leave_out": enough}, lost.sentence(with_examples=False))


def enough_for(share: float) -> str:
    """The least whole percentage that allows it."""
    return f"{math.ceil(100 * share * (1 - 1e-12))}%"


def may_be_two_way(placed: Placed, graph: Graph, one: Ints, other: Ints) -> bool:
    """Whether nothing says that links run one way, and both ways they would join these nodes."""
    if not (placed.tables.is_one_way_unsaid and len(one)):
        return False
    there, _ = twins(graph.tail, graph.head, graph.weight, graph.tail != graph.head)
    if 2 * len(there) >= WITH_A_WAY_BACK * len(graph):
        return False
    piece = components(graph.tail, graph.head, len(graph.through))
    return bool(np.isin(piece[one], piece[other]).any())
