"""The most that each item can add to a plan, whichever few others are raised with it.

Charge each destination's delay to the last raised arc on its present route. Below that arc the
route is whole, so the destination is delayed no more than any node on that stretch is. A node is
never farther than with every item raised, nor than its spare routes allow. Summed up the tree of
routes, that gives each arc its ceiling. An arc also adds no more than its traffic × its rise.
"""

from typing import NamedTuple

from srd_workers.core.arrays import Floats, Indices
from srd_workers.core.routing.compiling import kernel
from srd_workers.core.routing.repair import Raises, Routes, Scratch, Wiring
from srd_workers.core.search.enumeration.spares import BUCKETS, MOST_ROUTES, Spares, find_spares

_TELLING = 1 / 8
"""Spare routes are found well before a node could matter alone, since the ceilings add up."""


class Stakes(NamedTuple):
    """An entry per node."""

    demand: Floats
    farthest: Floats
    """With every item raised."""
    traffic: Floats
    at_risk: Floats
    """What the destinations below it can lose, if the routes from it to them stay whole."""


class Outlook(NamedTuple):
    """Where the search stands."""

    routes: Routes
    plan: Indices
    """The items that are raised already."""
    slots: int
    missing: float
    """So many more may be raised, and would have to add this much."""


@kernel
def weigh(
    wiring: Wiring,
    raises: Raises,
    spares: Spares,
    stakes: Stakes,
    outlook: Outlook,
    allowed: int,
    scratch: Scratch,
) -> int:
    """Fill in `traffic` and `at_risk`. Returns the work spent on finding spare routes.

    If that is more than `allowed`, the job is unfinished, and is to be started again.
    """
    demand, farthest, traffic, at_risk = stakes
    routes, plan, slots, missing = outlook
    distance, arrival, order = routes.distance, routes.arrival, routes.order
    tail, first_in, row_of = wiring.tail, wiring.first_in, spares.row
    lengths, spoilt_by, work = spares.distance, spares.spoilt_by, 0
    for node in range(len(demand)):
        traffic[node] = demand[node]
        at_risk[node] = demand[node] * (farthest[node] - distance[node])
    for place in range(len(order) - 1, -1, -1):
        node = order[place]
        if traffic[node] == 0 or arrival[node] < 0:
            continue
        if row_of[node] < 0 and slots > 1 and slots * at_risk[node] >= _TELLING * missing:
            has_enough_arcs = first_in[node + 1] - first_in[node] > slots
            if has_enough_arcs and spares.rows_used[0] < len(lengths):
                work += find_spares(wiring, raises, spares, node, farthest[node], scratch)
                if work > allowed:
                    return work
        worst, row = farthest[node], row_of[node]
        if row >= 0:
            spoilt, whole = 0, 0
            for at in range(len(plan)):
                spoilt |= spoilt_by[row, plan[at] % BUCKETS]
            for route in range(MOST_ROUTES):
                whole += 1 - (spoilt >> route & 1)
                if whole > slots:
                    worst = min(worst, lengths[row, route])
                    break
        at_risk[node] = min(at_risk[node], traffic[node] * max(worst - distance[node], 0.0))
        parent = tail[arrival[node]]
        traffic[parent] += traffic[node]
        at_risk[parent] += at_risk[node]
    return work
