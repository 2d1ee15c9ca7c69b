"""What `closures` comes to once the network is known: which links stay open, and the cutoff."""

import numpy as np

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.wording import cut_off_counts, notes, number
from srd_workers.core.measures.one_closure import longest_way_left
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.measure import Measure
from srd_workers.core.threads import using_cores

CUTOFF_FACTOR = 3
"""By default, the cutoff is so many times the longest way or, with no routes, link."""


def with_closures(graph: Graph, measure: Measure, origin: str) -> Graph:
    """A link at a node that no route may pass, such as a TNTP zone, is no road, and stays open."""
    graph = graph.holding(~(graph.through[graph.tail] & graph.through[graph.head]))
    if np.isfinite(graph.cutoff) or measure.has_capacities:
        return graph
    longest, what = (
        _longest_way(graph) if measure.has_routes else (graph.weight.max(), "link today")
    )
    if not longest:
        every = "distance" if measure.has_routes else "link"
        raise InputError(f"{origin}: every {every} is 0 today, so give a --cutoff.")
    cutoff = float(f"{CUTOFF_FACTOR * longest:.14g}")
    counts = cut_off_counts(number(cutoff, 10), graph.trips is not None, measure.has_routes)
    notes.warning(
        f"{origin}: {counts}, which is {CUTOFF_FACTOR} times the longest {what}. To choose that "
        "cutoff yourself, give --cutoff X (in a study, `cutoff: X`)."
    )
    return graph.with_same_routes(cutoff=cutoff, cutoff_is_default=measure.has_routes)


def _longest_way(graph: Graph) -> tuple[float, str]:
    """To a destination, whatever its demand, or of a trip; and what it is, in words."""
    ways = graph.journeys_today if graph.trips else graph.today[graph.is_destination]
    today = float(ways.max())
    usual = CUTOFF_FACTOR * today
    with using_cores(allowance().cores):
        left = longest_way_left(graph, today, above=usual)
    if left > usual * (1 + TARGET_TOLERANCE):
        return left, "way that one closure leaves"
    return today, "distance today"
