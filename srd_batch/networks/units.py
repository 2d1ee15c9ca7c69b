"""The nodes or the groups of a tree or a network, as units that are raised as one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.cells.text import as_text, is_blank
from srd_batch.networks.network import Network
from srd_batch.networks.pool import MEMBER, in_pool
from srd_batch.wording import quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.units import Units


class Named(NamedTuple):
    units: Units
    names: Callable[[], pa.Array]
    node: Ints | None = None
    """For nodes: each one's number in the network."""


def node_units(network: Network) -> Named:
    """A node raises all the links that leave it. Of a two-way link, that is one direction."""
    graph, names, cost = network.solved, network.nodes, network.node_cost
    back = np.flatnonzero(graph.both_ways)
    if not network.has_tree:
        leaves, enters = network.ends
        parent = np.append(leaves, enters[back])
    elif network.towards:
        parent = network.tree_nodes
    else:
        parent = network.before[network.tree_nodes]
    node, of_way = numbered(parent, len(names))
    own = np.ones(len(node)) if cost is None else np.nan_to_num(cost[node], nan=1.0)
    return Named(
        Units(of_way, own, adds_links=False, back=back),
        lambda: names.take(number_column(node)),
        node,
    )


def group_units(source: Network, label: str) -> Named:
    """A group costs the c of all its links, also those on which no fixed route runs."""
    values = source.labels[find_label(source, label)]
    if source.is_pool and values is not source.labels[MEMBER]:  # no group spans two networks
        values = pc.if_else(is_blank(values), values, in_pool(source.labels[MEMBER], values))
    coded = values.dictionary_encode()
    code, words = coded.indices.to_numpy(), as_text(coded.dictionary)
    own = code[source.edge_links]
    alone = np.flatnonzero(is_blank(words)[own]) if is_blank(words).any() else np.arange(0)
    own = own.astype(np.int64)
    own[alone] = len(words) + np.arange(len(alone))
    group, of_way = numbered(own, len(words) + len(alone))
    beside = unused_cost(source, code, group)

    def names() -> pa.Array:
        named = words.take(number_column(group[: len(group) - len(alone)])).cast(pa.string())
        return pa.concat_arrays([named, _own_names(source, alone, named)])

    return Named(Units(of_way, beside, adds_links=True), names)


def unused_cost(network: Network, of_link: Ints, chosen: Ints) -> Floats:
    """For the `chosen` among some groups of links: the c of those on which no fixed route runs."""
    if not network.has_unused_links:
        return np.zeros(len(chosen))
    coin = Coin.dividing(cost := network.graph.cost)
    unused = coin.count(cost).copy()
    unused[network.edge_links] = 0
    total = np.bincount(of_link, unused, chosen.max() + 1).astype(np.float64)
    return np.asarray(coin.value(total[chosen]))


def find_label(source: Network, label: str) -> str:
    labels = list(source.labels)
    found = [x for x in labels if x == label] or [x for x in labels if plain(x) == plain(label)]
    if not found:
        remedy = suggestion(label, labels) if labels else "Its file has no further columns."
        raise InputError(
            f"{quoted(source.name)} has no label {quoted(label)} to group by. {remedy}"
        )
    return found[0]


def numbered(member_of: Ints, count: int) -> tuple[Ints, Ints]:
    """Those of `count` things that have a member, and each member's place among them."""
    used = np.zeros(count, np.bool_)
    used[member_of] = True
    if used.all():
        return np.arange(count), member_of
    return np.flatnonzero(used), (np.cumsum(used) - 1)[member_of]


def _own_names(source: Network, edge: Ints, taken: pa.Array) -> pa.Array:
    """An edge with no label goes by its name, and by its ends too where that is not enough."""
    columns = source.names.columns(edge)
    name = columns["edge"]
    both = pa.concat_arrays([name, taken]).dictionary_encode().indices.to_numpy()
    shared = np.bincount(both)[both[: len(edge)]] > 1
    ends = pc.binary_join_element_wise(columns["parent"], columns["child"], "→")
    return pc.if_else(shared, pc.binary_join_element_wise(name, " (", ends, ")", ""), name)
