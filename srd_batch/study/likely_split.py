"""Whether a table holds many networks, and which column tells them apart."""

import re

import numpy as np

from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.cells.text import is_blank
from srd_batch.networks.network import Network
from srd_workers.core.arrays import Ints
from srd_workers.core.routing.topology import components

_NAMES_A_NETWORK = re.compile(
    r"(feeder|network|net|circuit|system|grid|tree|scheme|catchment)(id|name|code|no|nr)?"
)
_NEARLY_ALL = 0.9


def likely_split(links: Network) -> str | None:
    """A label whose values each make one connected piece, while all the links together do not.

    One that is called like a network comes first. Its networks may share a node, as feeders do at
    their substation, or use the same names for theirs. Those of any other label may not.
    """
    graph, nodes = links.graph, len(links.nodes)
    piece = components(graph.tail, graph.head, nodes)[graph.tail]
    is_in_pieces = np.bincount(piece).max() < _NEARLY_ALL * len(links)
    found = []
    for label, values in links.labels.items():
        group = values.dictionary_encode().indices.to_numpy().astype(np.int64)
        if not 2 <= (count := int(group.max()) + 1) <= len(links) / 2:
            continue
        ends, node = np.unique(
            np.stack([graph.tail, graph.head]) * count + group, return_inverse=True
        )
        tail, head = node.reshape(2, -1)
        is_sound = _pieces(tail, head) * _NEARLY_ALL <= count and is_blank(values).mean() < 0.1
        is_named = bool(_NAMES_A_NETWORK.fullmatch(plain(label)))
        repeats_names = len(ends) - nodes > count  # more than meeting at one node each
        if is_sound and (
            is_in_pieces or repeats_names if is_named else is_in_pieces and len(ends) == nodes
        ):
            found.append((not is_named, label))
    return min(found, key=lambda x: x[0])[1] if found else None


def _pieces(tail: Ints, head: Ints) -> int:
    return int(components(tail, head, int(max(tail.max(), head.max())) + 1).max()) + 1
