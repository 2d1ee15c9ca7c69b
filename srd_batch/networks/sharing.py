"""Which links, nodes or events of a network draw one factor together."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.cells.text import flags
from srd_batch.networks.draw_keys import solved_nodes
from srd_batch.networks.network import Network
from srd_batch.networks.pool import MEMBER, networks_of_events
from srd_batch.wording import quoted
from srd_workers.core.arrays import Ints
from srd_workers.core.model.draws import Sharing, key_of_text
from srd_workers.core.model.sampling import OF_ASSETS, OF_EVENTS, Factor

_OF_LINKS = ("w", "room", "c")


def sharing(
    name: str, source: Network, quantity: str, factor: Factor, unit_nodes: Ints | None
) -> Sharing:
    """`name` is the network's in its study. `unit_nodes` are its units, if those are nodes."""
    has_members = source.is_pool and quantity != "cutoff"
    label = MEMBER if factor.shared == "network" and has_members else factor.by
    count = _count(source, quantity)
    of_units = unit_nodes if quantity == "c" else None
    if label is None:
        key = key_of_text("" if factor.shared == "all" else name)
        units = None if of_units is None else 0 * of_units
        return Sharing(np.array([key]), (None,), np.zeros(count, np.int64), units)
    labels = _Labels(name, source, label, quantity)
    values = [labels.values(count), *([] if of_units is None else [labels.of_nodes(of_units)])]
    coded = pa.concat_arrays([x.cast(pa.large_string()) for x in values]).dictionary_encode()
    names, group = coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64)
    keys = [key_of_text(x if factor.by is None else f"by {x}") for x in names]
    units = None if of_units is None else group[count:]
    return Sharing(np.array(keys, np.uint64), tuple(names), group[:count], units)


def _count(source: Network, quantity: str) -> int:
    if quantity in OF_EVENTS:
        return len(source.events or ())
    if quantity in OF_ASSETS:
        return len(source)
    if quantity == "demand":
        return len(source.solved.through)
    return len(source.solved) if quantity in _OF_LINKS else 1


class _Labels:
    def __init__(self, name: str, source: Network, label: str, quantity: str) -> None:
        self._source, self._quantity, self._label = source, quantity, label
        self._lead = f"uncertainty.{quantity}: {quoted(name)}"
        self._of_links, self._of_nodes = (
            next((x for key, x in own.items() if plain(key) == plain(label)), None)
            for own in (source.labels, source.node_labels)
        )

    def values(self, count: int) -> pa.Array:
        source, events = self._source, self._source.events
        if self._quantity in _OF_LINKS:
            return self._links().take(source.edge_links)
        if self._quantity in OF_ASSETS:
            return self._links()
        if self._quantity == "demand":
            node = solved_nodes(source)
            if source.graph.pairs:
                return self.of_nodes(node)
            # Only the nodes with a demand need a group. The others join the first of those.
            has_demand = source.solved.demand > 0
            return self.of_nodes(np.where(has_demand, node, node[has_demand.argmax()]))
        is_hazard = self._quantity in OF_EVENTS and plain(self._label) == "hazard"
        if is_hazard and self._of_links is None:
            return pa.array(
                events.hazards if events and events.hazards else [""] * count, pa.string()
            )
        if self._quantity in OF_EVENTS and (source.is_pool or self._of_links is not None):
            return self._of_events() if events else pa.array([], pa.string())
        return pa.repeat(self._of_the_network(), count)

    def _of_events(self) -> pa.Array:
        """Each has the label of the links that it hits."""
        if self._label == MEMBER and self._source.is_pool:
            return networks_of_events(self._source)
        events, labels = self._source.events, self._links()
        assert events is not None
        first = np.append(events.link, 0)[events.event.searchsorted(np.arange(len(events)))]
        differs = flags(pc.not_equal(labels.take(events.link), labels.take(first[events.event])))
        if differs.any():
            name = quoted(events.names[events.event[differs.argmax()]])
            raise InputError(
                f"{self._lead}{', the pool,' * self._source.is_pool} has one event {name}, which "
                f"hits more than one {quoted(self._label)}. Share the factor by `all` or by "
                "`hazard`."
            )
        return labels.take(first)

    def of_nodes(self, node: Ints) -> pa.Array:
        """A node has its own label or, if nodes have none, that of the link that leads to it."""
        if self._of_nodes is not None:
            return self._of_nodes.take(node)
        if (arrival := self._source.arrival[node]).min() >= 0:
            return self._links().take(arrival)
        graph, link = self._source.graph, np.zeros(len(self._source.nodes), np.int64)
        if graph.pairs and not self._source.is_pool:  # whose networks are checked by themselves
            return pa.repeat(self._of_the_network(), len(node))
        link[graph.head] = np.arange(len(graph))
        link[graph.tail[::-1]] = np.arange(len(graph))[::-1]  # a root has that of its first link
        return self._links().take(np.where(arrival < 0, link[node], arrival))

    def _links(self) -> pa.Array:
        if self._of_links is None:
            known = [*self._source.labels]
            remedy = suggestion(self._label, known) if known else "It has no further columns."
            raise InputError(f"{self._lead} has no label {quoted(self._label)}. {remedy}")
        return self._of_links

    def _of_the_network(self) -> pa.Scalar:
        if len(values := pc.unique(self._links())) > 1:
            raise InputError(
                f"{self._lead} has more than one {quoted(self._label)}, and this needs one for the "
                "whole network. Share it by a label that is the same in all its rows."
            )
        return values[0]
