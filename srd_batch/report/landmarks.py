"""Where along its street an edge lies, told by the streets that cross it."""

import numpy as np
import pyarrow as pa

from srd_batch.networks.read import Solvable
from srd_workers.core.arrays import Ints, order_within

_MOST_STEPS = 200


class Landmarks:
    def __init__(self, source: Solvable, label: str) -> None:
        network, graph = source.network, (source.network or source).graph
        self._link = np.arange(len(source)) if network is None else network.edge_links
        labels, ends = (network or source.names).labels, (graph.tail, graph.head)
        coded = labels[label].cast(pa.string()).dictionary_encode()
        self._street, self._names, self._ends = coded.indices.to_numpy(), coded.dictionary, ends
        node = np.concatenate(ends)
        self._touching = order_within(node, np.tile(np.arange(len(ends[0])), 2))
        self._first = np.append(0, np.cumsum(np.bincount(node)))

    def of(self, edge: int) -> str:
        """Such as "piece 2 of 5, High Street to Mill Lane". Nothing if no street crosses."""
        link = self._link[edge]
        tail, head = (int(end[link]) for end in self._ends)
        before, earlier = self._crossing(link, tail, head)
        after, later = self._crossing(link, head, tail)
        if not (before or after):
            return ""
        piece = f"piece {earlier + 1} of {earlier + later + 1}, " if earlier + later else ""
        if before and after:
            return f"{piece}{before} to {after}"
        return f"{piece}{'from' if before else 'up to'} {before or after}"

    def _crossing(self, link: int, node: int, behind: int) -> tuple[str, int]:
        street, seen = self._street[link], {behind}
        for step in range(_MOST_STEPS):
            seen.add(node)
            links: Ints = self._touching[self._first[node] : self._first[node + 1]][:20]
            others = (self._names[x].as_py() for x in self._street[links] if x != street)
            if names := sorted(filter(None, others)):
                return names[0][:40], step
            links = links[self._street[links] == street]
            onward = (self._ends[0][links] + self._ends[1][links] - node).tolist()
            if not (unseen := [x for x in onward if x not in seen]):
                break
            node = unseen[0]
        return "", step
