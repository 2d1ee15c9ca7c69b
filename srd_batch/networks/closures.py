"""What `closures` comes to once the network is known: which links stay open, and the cutoff."""

import numpy as np

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.vocabulary import Words
from srd_batch.wording import notes, number
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import CUTOFF_FACTOR, Measure
from srd_workers.core.threads import using_cores


def with_closures(graph: Graph, measure: Measure, origin: str) -> Graph:
    """A link at a node that no route may pass, such as a TNTP zone, is no road, and stays open."""
    graph = graph.holding(~(graph.through[graph.tail] & graph.through[graph.head]))
    with using_cores(allowance().cores):
        if np.isfinite(graph.cutoff) or (longest := measure.longest(graph)) is None:
            return graph
    if not longest.length:
        raise InputError(f"{origin}: every {longest.noun} is 0 today, so give a --cutoff.")
    cutoff = float(f"{CUTOFF_FACTOR * longest.length:.14g}")
    counts = Words.kind(measure, graph.pairs).counts_as.format(number(cutoff, 10))
    notes.warning(
        f"{origin}: {counts}, which is {CUTOFF_FACTOR} times the longest {longest.noun} "
        f"{longest.which}. To choose that cutoff yourself, give --cutoff X (in a study, "
        "`cutoff: X`)."
    )
    return graph.with_same_routes(cutoff=cutoff, cutoff_is_default=longest.only_routeless)
