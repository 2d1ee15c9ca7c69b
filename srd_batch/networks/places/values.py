"""What the tables say of each node, once their rows have found their nodes."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.inputs.node_table import NodeTable, Use
from srd_batch.networks.nodes import Nodes
from srd_workers.core.arrays import Floats, Ints


class Matched(NamedTuple):
    table: NodeTable
    node: Ints
    """For each row, or -1."""
    by_place: bool


@dataclass
class NodeValues:
    """One entry per node. NaN and "" stand for what no table says."""

    nodes: Nodes
    demand: Floats | None = None
    cost: Floats | None = None
    labels: dict[str, pa.Array] = field(default_factory=dict)


def node_values(matched: list[Matched], nodes: Nodes, named_by_place: bool) -> NodeValues:
    """Where two tables speak of the same thing, the later one counts."""
    values = NodeValues(nodes, _demand(matched, len(nodes.names)))
    for table, node, by_place in matched:
        rows, labels = np.flatnonzero(node >= 0), table.labels
        row_of = np.full(len(nodes.names), -1)
        row_of[node[rows[::-1]]] = rows[::-1]
        if "node_c" in table.numbers:
            values.cost = np.append(table.numbers["node_c"], np.nan)[row_of]
        if by_place and table.name is not None and named_by_place:
            values.nodes = _renamed(values.nodes, as_text(table.name), row_of)
        elif by_place and table.name is not None:
            labels = {table.headers["node"]: as_text(table.name), **labels}
        positions = pa.array(row_of, mask=row_of < 0)
        for name, cells in labels.items():
            earlier = values.labels.get(name, pa.scalar("", cells.type))
            values.labels[name] = pc.coalesce(cells.take(positions), earlier)
    return values


def _demand(matched: list[Matched], count: int) -> Floats | None:
    """Layers of destinations come first, unless they state no demand and the user's `nodes` do."""
    stating = [x for x in matched if "demand" in x.table.numbers]
    demand = _summed([(x.node, x.table.numbers["demand"]) for x in stating[-1:]], count)
    layers = [x for x in matched if x.table.use is Use.DESTINATIONS]
    if not layers or (stating and stating[-1].table.use is Use.NODES):
        return demand
    return _summed([(x.node, x.table.demand) for x in layers], count)


def _summed(parts: list[tuple[Ints, Floats]], count: int) -> Floats | None:
    if not parts:
        return None
    node, demand = map(np.concatenate, zip(*parts, strict=True))
    stated = (node >= 0) & ~np.isnan(demand)
    total = np.bincount(node[stated], demand[stated], count)
    return np.where(np.bincount(node[stated], minlength=count), total, np.nan)


def _renamed(nodes: Nodes, given: pa.Array, row_of: Ints) -> Nodes:
    """A node that is called by its coordinates takes the name of its first point, if it is free."""
    names, offered = nodes.names.to_pylist(), given.to_pylist()
    taken, blank = set(names), is_blank(given)
    for node in np.flatnonzero((row_of >= 0) & ~blank[row_of]).tolist():
        if (name := offered[row_of[node]]) not in taken:
            names[node] = name
            taken.add(name)
    return nodes._replace(names=pa.array(names, pa.large_string()))
