"""Nodes that we add for places, each joined to the network by links that no plan can move."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.coordinates import NOWHERE
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.networks.locations import Locations
from srd_batch.networks.nodes import Nodes
from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints


@dataclass
class Spurs:
    """A network as it grows by them. Its earlier nodes and links keep their numbers."""

    links: EdgeList
    nodes: Nodes
    locations: Locations | None
    ends: dict[int, set[int]] = field(default_factory=dict)
    """For each added node, the nodes that it is joined to."""

    def add_places(self, names: list[str], at: np.ndarray, ends: list[set[int]]) -> Ints:
        """Their nodes. A connector has no length, and no limit."""
        if (self.nodes.lookup(pa.array(names, pa.large_string())) >= 0).any():
            names = [f"zone {name}" for name in names]  # both are often numbered from 1
        free = 0.0 if self.links.has_lengths else np.inf
        return self._add(names, at, ends, np.full(sum(map(len, ends)), free))

    def add_zones(self, names: pa.Array, members: Mapping[int, set[int]]) -> Ints:
        """For the zones that have several nodes. No route could pass a member that we added."""
        ends = [{end for x in own for end in self.ends.get(x, [x])} for own in members.values()]
        middles = np.array([self._at(np.array([*own])).mean() for own in ends])
        return self.add_places(names.take([*members]).to_pylist(), middles, ends)

    def add_supplies(self, roots: Ints, names: pa.Array, supply: Floats) -> Ints:
        """The roots in place of these: each that has a supply is fed by a link of that capacity."""
        is_limited, roots = ~np.isnan(supply[roots]), roots.copy()
        if len(fed := roots[is_limited]):
            own = [f"supply of {name}" for name in as_text(names).take(fed).to_pylist()]
            ends = [{root} for root in fed.tolist()]
            roots[is_limited] = self._add(own, self._at(fed), ends, supply[fed])
        return roots

    def _at(self, node: Ints) -> np.ndarray:
        return self.locations.at[node] if self.locations else np.full(len(node), NOWHERE)

    def _add(self, names: list[str], at: np.ndarray, ends: list[set[int]], weight: Floats) -> Ints:
        nodes, new = self.nodes, len(self.nodes.names) + np.arange(len(names))
        self.ends |= zip(new.tolist(), ends, strict=True)
        self.nodes = nodes._replace(
            parent=np.append(nodes.parent, np.repeat(new, [*map(len, ends)])),
            child=np.append(nodes.child, [end for own in ends for end in sorted(own)]),
            names=with_names(nodes.names, names),
        )
        self.links = _with_links(self.links, self.nodes, weight)
        if (places := self.locations) is not None:
            lines = places.lines
            if lines is not None:
                lines = pa.concat_arrays([lines, pa.nulls(len(weight), lines.type)])
            self.locations = Locations.of(np.append(places.at, at), lines, places.crs)
        return new


def _with_links(links: EdgeList, nodes: Nodes, weight: Floats) -> EdgeList:
    """With the last links of `nodes`, which have these weights and no labels."""
    count = len(links.child)
    links = links.take(np.append(np.arange(count), np.zeros(len(weight), np.int64)))
    is_new = np.arange(len(nodes.child)) >= count
    for role, values in links.numbers.items():
        values[count:] = {"c": 1.0, "demand": np.nan}.get(role, weight)
    return replace(
        links,
        parent=nodes.names.take(number_column(nodes.parent)),
        child=nodes.names.take(number_column(nodes.child)),
        edge=None if links.edge is None else pc.if_else(is_new, "", links.edge),
        labels={label: pc.if_else(is_new, "", cells) for label, cells in links.labels.items()},
        both_ways=links.both_ways | is_new,
        geometry=None if links.geometry is None else pc.if_else(is_new, None, links.geometry),
        is_destination=None if links.is_destination is None else links.is_destination & ~is_new,
    )


def with_names(names: pa.Array, new: list[str]) -> pa.Array:
    """A new node gets a mark if another has its name."""
    names, new = as_text(names), [*new]
    may_clash = pc.or_(pc.is_in(names, pa.array(new, names.type)), pc.ends_with(names, "'"))
    taken = set(names.filter(may_clash).to_pylist())
    for i in range(len(new)):
        while new[i] in taken:
            new[i] += "'"
        taken.add(new[i])
    return pa.concat_arrays([names, pa.array(new, names.type)])
