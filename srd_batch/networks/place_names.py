"""What the table `impacts` calls a network's places."""

import pyarrow.compute as pc

from srd_batch.inputs.cells.text import as_text
from srd_batch.networks.draw_keys import solved_nodes
from srd_batch.networks.network import Network
from srd_workers.columns import number_column
from srd_workers.names import Places


def places_of(source: Network) -> Places:
    """A place has its node's labels. On a tree it also has those of the edge that leads to it."""
    node = solved_nodes(source)
    labels = {name: as_text(x.take(node)) for name, x in source.node_labels.items()}
    if source.has_tree:
        arrival = number_column(source.arrival[node], source.arrival[node] >= 0)
        of_edges = {k: pc.fill_null(as_text(x).take(arrival), "") for k, x in source.labels.items()}
        labels |= {name: x for name, x in of_edges.items() if name not in labels}
    return Places(source.nodes.take(node), labels)
