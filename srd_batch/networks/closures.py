"""What `closures` comes to once the network is known: which links stay open, and the cutoff."""

from dataclasses import replace

import numpy as np

from srd_batch.errors import InputError
from srd_batch.wording import notes, number
from srd_workers.core.model.graph import Graph

CUTOFF_FACTOR = 3
"""By default, the cutoff is so many times today's longest distance to a destination."""


def with_closures(graph: Graph, origin: str) -> Graph:
    """A link at a node that no route may pass, such as a TNTP zone, is no road, and stays open."""
    is_connector = ~(graph.through[graph.tail] & graph.through[graph.head])
    if np.isinf(graph.cutoff):
        if not (longest := graph.today[graph.is_destination].max()):
            raise InputError(f"{origin}: every distance is 0 today, so give a --cutoff.")
        graph = replace(graph, cutoff=float(f"{CUTOFF_FACTOR * longest:.14g}"))
        notes.warning(
            f"{origin}: a destination that is cut off counts as {number(graph.cutoff, 10)} away, "
            f"which is {CUTOFF_FACTOR} times the longest distance today. To choose that cutoff "
            "yourself, give --cutoff X (in a study, `cutoff: X`)."
        )
    return graph.holding(is_connector)
