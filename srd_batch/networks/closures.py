"""What `closures` comes to once the network is known: which links stay open, and the cutoff."""

import numpy as np

from srd_batch.errors import InputError
from srd_batch.wording import cut_off_counts, notes, number
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure

CUTOFF_FACTOR = 3
"""By default, the cutoff is so many times today's longest distance or, with no routes, link."""


def with_closures(graph: Graph, measure: Measure, origin: str) -> Graph:
    """A link at a node that no route may pass, such as a TNTP zone, is no road, and stays open."""
    is_connector = ~(graph.through[graph.tail] & graph.through[graph.head])
    if np.isinf(graph.cutoff) and not measure.has_capacities:
        what = "distance" if measure.has_routes else "link"
        if not (longest := _longest_today(graph) if measure.has_routes else graph.weight.max()):
            raise InputError(f"{origin}: every {what} is 0 today, so give a --cutoff.")
        graph = graph.with_same_routes(cutoff=float(f"{CUTOFF_FACTOR * longest:.14g}"))
        counts = cut_off_counts(
            number(graph.cutoff, 10), graph.trips is not None, measure.has_routes
        )
        notes.warning(
            f"{origin}: {counts}, which is {CUTOFF_FACTOR} times the longest {what} today. To "
            "choose that cutoff yourself, give --cutoff X (in a study, `cutoff: X`)."
        )
    return graph.holding(is_connector)


def _longest_today(graph: Graph) -> float:
    """To a destination, whatever its demand, or of a trip."""
    return float((graph.journeys_today if graph.trips else graph.today[graph.is_destination]).max())
