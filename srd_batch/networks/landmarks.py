"""Where along its street an edge or a road lies, told by the streets that cross it."""

import numpy as np
import pyarrow as pa

from srd_batch.networks.network import Network
from srd_batch.wording import shortened
from srd_workers.core.arrays import Ints, order_within

_LONGEST = 40
_MOST_STEPS = 200
_MOST_LINKS_AT_NODE = 20


class Landmarks:
    def __init__(self, source: Network, label: str) -> None:
        self._link, ends = source.edge_links, (source.graph.tail, source.graph.head)
        coded = source.labels[label].cast(pa.string()).dictionary_encode()
        self._street, self._names, self._ends = coded.indices.to_numpy(), coded.dictionary, ends
        node = np.concatenate(ends)
        self._touching = order_within(node, np.tile(np.arange(len(ends[0])), 2))
        self._first = np.append(0, np.cumsum(np.bincount(node, minlength=len(source.nodes))))

    def of(self, edges: Ints) -> str:
        """For edges that form one stretch: such as "between High Street and Mill Lane".

        Nothing if no street crosses.
        """
        links = self._link[edges]
        pairs = np.unique(np.sort([end[links] for end in self._ends], axis=0), axis=1)
        nodes, neighbours = np.unique(pairs, return_counts=True)
        own = {*self._street[links].tolist()}
        found = (self._crossing(end, own, {*nodes.tolist()}) for end in nodes[neighbours == 1][:2])
        crossing = sorted({*filter(None, found)})
        if len(crossing) == 2:
            return f"between {crossing[0]} and {crossing[1]}"
        return f"near {crossing[0]}" if crossing else ""

    def corner(self, node: int) -> str:
        """Such as "High Street/Mill Lane". Nothing if no street leads to the node."""
        names = {self._names[x].as_py() for x in self._street[self._links_at(node)]}
        return "/".join(shortened(name, _LONGEST) for name in sorted(filter(None, names))[:2])

    def _links_at(self, node: int) -> Ints:
        return self._touching[self._first[node] : self._first[node + 1]][:_MOST_LINKS_AT_NODE]

    def _crossing(self, node: int, own: set[int], seen: set[int]) -> str:
        """The first other street that is met on a walk along the `own` ones."""
        for _ in range(_MOST_STEPS):
            seen.add(node)
            links = self._links_at(node)
            is_own = np.array([x in own for x in self._street[links].tolist()], np.bool_)
            others = (self._names[x].as_py() for x in self._street[links[~is_own]])
            if names := sorted(filter(None, others)):
                return shortened(names[0], _LONGEST)
            onward = (self._ends[0][links] + self._ends[1][links] - node)[is_own].tolist()
            if not (unseen := [x for x in onward if x not in seen]):
                break
            node = unseen[0]
        return ""
