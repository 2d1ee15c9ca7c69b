"""The keys by which a source's links, nodes and units draw their noise. These must never change."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.inputs.cells.text import as_text, text_bytes
from srd_batch.networks.network import Network
from srd_batch.networks.pool import MEMBER, networks_of_events, own_event_names, own_names
from srd_batch.networks.routes import deciding_columns, in_order
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints
from srd_workers.core.model.draws import DrawKeys, Keys, joined, key_of_text, scrambled
from srd_workers.core.model.units import Units
from srd_workers.core.threads import sliced

_NAMES_AT_ONCE = 2**16


def draw_keys(name: str, source: Network, units: Units | None, unit_nodes: Ints | None) -> DrawKeys:
    """`unit_nodes` are the units, if those are nodes. Any other goes by its links.

    In a pool, each link, node and event has the key that it has in its own network.
    """
    own: Any = key_of_text(name)
    graph, events = source.solved, source.events
    of_events = None if events is None else joined(_hashed(events.names), own)
    of_links = of_nodes = of_units = own
    if source.is_pool:
        members = source.node_labels[MEMBER].dictionary_encode()
        own = np.array([*map(key_of_text, members.dictionary.to_pylist())])[members.indices]
        of_links, of_nodes = own[source.graph.tail[source.edge_links]], own[solved_nodes(source)]
        if events is not None:
            owners = np.array([*map(key_of_text, networks_of_events(source).to_pylist())])
            of_events = joined(_hashed(own_event_names(source)), owners)
        of_units, source = own[unit_nodes], replace(source, nodes=own_names(source))
    if not source.has_tree:
        nodes, edge = _hashed(source.nodes), source.edge_names
        tail, head = nodes[graph.tail], nodes[graph.head]
    else:
        nodes, edge, parents = _hashed(source.names.nodes), source.names.edges, source.names.parents
        tail, head = nodes[graph.tail] if parents is None else _hashed(parents), nodes[1:]
    is_turned = graph.both_ways & (tail > head)  # a two-way link has no first end
    links = joined(
        joined(np.where(is_turned, head, tail), np.where(is_turned, tail, head)), of_links
    )
    if edge is not None:  # an edge with no id of its own is called by its child, or by nothing
        ids = _hashed(edge)
        links = np.where((ids == head) | (ids == 0), links, joined(links, ids))
    if not source.has_tree:
        links = _told_apart(links, source)
    if unit_nodes is not None:
        of_units = joined(_hashed(source.nodes.take(number_column(unit_nodes))), of_units)
    elif units is not None:
        np.add.at(of_units := np.zeros(len(units), np.uint64), units.of_way, links)
    return DrawKeys(links, joined(nodes, of_nodes), None if units is None else of_units, of_events)


def solved_nodes(source: Network) -> Ints:
    """For each node of the solvers' graph. Of a tree's roots, the first stands for all."""
    if source.is_plain or not source.has_tree:
        return np.arange(len(source.nodes))
    return np.append(source.graph.roots[:1], source.tree_nodes)


def _hashed(names: pa.Array) -> Keys:
    """Each byte is hashed with its place in its name, and those add up. No name gives 0."""
    keys = np.empty(len(names), np.uint64)
    for some in sliced(len(names), _NAMES_AT_ONCE):
        text = as_text(names[some.start : some.stop])
        ends = np.frombuffer(text.buffers()[1], np.int64)[text.offset :][: len(text) + 1]
        ends = ends - ends[0]
        place = np.arange(ends[-1]) - np.repeat(ends[:-1], np.diff(ends))
        terms = scrambled(((place + 1) << 8 | text_bytes(text)).view(np.uint64))
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(terms)])
        keys[some.start : some.stop] = np.diff(sums[ends])
    return keys


def _told_apart(keys: Keys, network: Network) -> Keys:
    """Parallel links of one name are numbered by their values, so that row order has no say."""
    _, same, count = np.unique(keys, return_inverse=True, return_counts=True)
    if not len(link := np.flatnonzero(count[same] > 1)):
        return keys
    about = deciding_columns(network.graph, network.edge_names, network.labels)
    link = link[in_order([number_column(same[link]), *(x.take(link) for x in about)])]
    rank = (np.arange(len(link)) - same[link].searchsorted(same[link])).astype(np.uint64)
    keys[link] = np.where(rank == 0, keys[link], joined(keys[link], rank))
    return keys
